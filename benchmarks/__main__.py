"""Run benchmark suites, and keep their rows in `benchmarks/results/`.

A module here lists its suites in `SUITES`. A suite is a function of `quick` that yields rows.
"""

import argparse
import importlib
import pkgutil
from collections.abc import Callable, Iterable

import pandas as pd

import benchmarks
from benchmarks.harness import ROOT, Row, hardware


def _suites() -> dict[str, Callable[[bool], Iterable[Row]]]:
    names = [module.name for module in pkgutil.iter_modules(benchmarks.__path__) if module.name != "__main__"]
    modules = [importlib.import_module(f"benchmarks.{name}") for name in names]
    return {name: suite for module in modules for name, suite in getattr(module, "SUITES", {}).items()}


def main() -> None:
    suites = _suites()
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suite", nargs="*", help=f"any of {', '.join(suites)}; all by default")
    parser.add_argument("--quick", action="store_true", help="a small subset, printed and not kept")
    arguments = parser.parse_args()
    if unknown := set(arguments.suite) - set(suites):
        parser.error(f"no such suite: {', '.join(sorted(unknown))}")
    for name in arguments.suite or suites:
        rows = []
        for row in suites[name](arguments.quick):
            print(name, *(f"{key}={value}" for key, value in row.items()), flush=True)
            rows.append(row | {"hardware": hardware()})
        if rows and not arguments.quick:
            (ROOT / "benchmarks" / "results").mkdir(exist_ok=True)
            pd.DataFrame(rows).to_csv(ROOT / "benchmarks" / "results" / f"{name}.csv", index=False)


if __name__ == "__main__":
    main()

"""What every benchmark shares: a measured run in a fresh process, and the table of results."""

import multiprocessing
import os
import platform
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from engine.solving import all_cores

ROOT = Path(__file__).resolve().parents[1]
INSTANCES = Path(os.environ.get("FRESHROUTE_INSTANCES", ROOT.parent / "shared" / "benchmarks"))
"""The public instance sets, in the folders `irp`, `cvrp` and `lrp`, each with its `best_known.csv`."""

Row = dict[str, Any]


@dataclass(frozen=True)
class Measured:
    """What a call returned, with its seconds from start to finish and its process's peak memory."""

    value: Any
    wall_seconds: float
    peak_mb: float

    @property
    def spent(self) -> Row:
        return {"wall_seconds": round(self.wall_seconds, 1), "peak_mb": round(self.peak_mb)}


def measure(function: Callable[..., Any], *args: Any, **kwargs: Any) -> Measured:
    """Call an importable function in a process of its own."""
    began = time.perf_counter()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        value, peak = pool.submit(_call, function, args, kwargs).result()
    return Measured(value, time.perf_counter() - began, peak)


def _call(function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]) -> tuple[Any, float]:
    return function(*args, **kwargs), _peak_mb()


def _peak_mb() -> float:
    """On Linux `ru_maxrss` starts at the parent's peak, so the process's own is read from its status."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def best_known(folder: str, table: str = "best_known.csv") -> dict[str, float]:
    """The best known cost of each instance in a set; none if the set is absent."""
    path = INSTANCES / folder / table
    if not path.exists():
        print(f"Skipped: no '{folder}' instances. Point FRESHROUTE_INSTANCES at them.", file=sys.stderr)
        return {}
    rows = (line.split(",") for line in path.read_text().splitlines()[1:])
    return {row[0]: float(row[1]) for row in rows}


def best_dimacs() -> dict[str, float]:
    """The best values of the challenge and of later work, up to 2025."""
    return best_known("irp", "best_known_2025.csv")


def gap(cost: float, reference: float) -> float:
    """Percent by which a cost is above its reference."""
    return round(100 * (cost - reference) / abs(reference), 3)


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    names = [line for line in info.read_text().splitlines() if "model name" in line] if info.exists() else []
    processor = names[0].partition(":")[2].strip() if names else platform.processor()
    return f"{processor}; {all_cores()} cores; Python {platform.python_version()}"

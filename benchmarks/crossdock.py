"""The cross-dock study: the exact method's time and gap, and the two genetic algorithms over ten seeds."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from benchmarks.harness import Row, gap, measure
from engine import load
from engine.solving import Budget
from engine.studies import run_study

OPTIMUM = 23_372.22
"""The proven centralized cost of `crossdock_markets`."""


def _solve(sample: str, method: str, mode: str | None, seconds: float, seed: int) -> list[Row]:
    results = run_study(
        "crossdock", load(sample), mode=mode, method=method, budget=Budget(seconds), seed=seed, workers=1
    )
    return [
        {
            "sample": sample,
            "method": method,
            "mode": result.mode,
            "seed": seed,
            "time_limit": seconds,
            "feasible": result.feasible,
            "vendor": round(result.accounts.vendor_cost, 2),
            "buyer": round(result.accounts.buyer_cost, 2),
            "cost": round(result.cost, 2),
            "optimal": result.optimal,
            "gap": round(100 * result.details["gap"], 3) if method == "auto" else gap(result.cost, OPTIMUM),
            "seconds": round(result.seconds, 1),
        }
        | {name: result.details[name] for name in ("generations", "evaluations") if name in result.details}
        for result in results.values()
    ]


def _rows(sample: str, method: str, mode: str | None, seconds: float, seed: int = 0) -> list[Row]:
    measured = measure(_solve, sample, method, mode, seconds, seed)
    return [row | {"peak_mb": round(measured.peak_mb)} for row in measured.value]


def exact(quick: bool) -> Iterator[Row]:
    """The three modes share each time limit. `gap` is proven, in percent of the cost that the mode minimises."""
    yield from _rows("crossdock_markets", "auto", None, 20)
    if not quick:
        yield from _rows("crossdock_england", "auto", None, 60)


def genetic(quick: bool) -> Iterator[Row]:
    """`gap` is percent above the optimum. Each run takes one core, and two go side by side."""
    methods, seconds = ("genetic", "plain-genetic"), 5 if quick else 60
    runs = [(method, seed) for seed in range(1 if quick else 10) for method in methods]
    with ThreadPoolExecutor(2) as pool:
        for rows in pool.map(
            lambda run: _rows("crossdock_markets", run[0], "centralized", seconds, run[1]), runs
        ):
            yield from rows


SUITES = {"crossdock-exact": exact, "crossdock-genetic": genetic}

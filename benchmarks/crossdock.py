"""The cross-dock study: the exact method's time and gap."""

from collections.abc import Iterator

from benchmarks.harness import Row, measure
from engine import load
from engine.solving import Budget
from engine.studies import run_study


def _solve(sample: str, seconds: float) -> list[Row]:
    results = run_study("crossdock", load(sample), budget=Budget(seconds), workers=1)
    return [
        {
            "sample": sample,
            "method": result.method,
            "mode": result.mode,
            "seed": result.seed,
            "time_limit": seconds,
            "feasible": result.feasible,
            "vendor": round(result.accounts.vendor_cost, 2),
            "buyer": round(result.accounts.buyer_cost, 2),
            "cost": round(result.cost, 2),
            "optimal": result.optimal,
            "gap": round(100 * result.details["gap"], 3),
            "seconds": round(result.seconds, 1),
        }
        for result in results.values()
    ]


def _rows(sample: str, seconds: float) -> list[Row]:
    measured = measure(_solve, sample, seconds)
    return [row | {"peak_mb": round(measured.peak_mb)} for row in measured.value]


def exact(quick: bool) -> Iterator[Row]:
    """The three modes share each time limit. `gap` is proven, in percent of the cost that the mode minimises."""
    yield from _rows("crossdock_markets", 20)
    if not quick:
        yield from _rows("crossdock_england", 60)


SUITES = {"crossdock-exact": exact}

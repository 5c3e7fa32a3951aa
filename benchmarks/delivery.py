"""The delivery study on its reference scenarios, and on Park's 27 cases."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

import engine
from benchmarks.harness import Row, gap, measure
from benchmarks.recipes import park
from benchmarks.records import keep_if_record
from engine.api import Source


def _solve(scenario: Source, method: str, seconds: float, workers: int | None, seed: int) -> Row:
    result = engine.solve("delivery", scenario, method=method, time_limit=seconds, workers=workers, seed=seed)
    if isinstance(scenario, Path):
        keep_if_record(scenario, result)
    bound = result.profit_bound
    return {
        "feasible": result.feasible,
        "optimal": result.optimal,
        "cost": round(result.cost, 2),
        "profit": round(result.profit, 2),
        "bound": None if bound is None else round(bound, 2),
        "seconds": round(result.seconds, 1),
    }


def timed(scenario: Source, method: str, seconds: float, workers: int | None = None, seed: int = 0) -> Row:
    """One method in a fresh process. The figures are the ledger's."""
    measured = measure(_solve, scenario, method, seconds, workers, seed)
    return {"method": method, "limit": seconds, "seed": seed} | measured.value | measured.spent


def reference(quick: bool) -> Iterator[Row]:
    """The gap is to the proven or best known figure. The papers' methods use one core, so they run side by side."""
    cases = [("supermarkets_small", "auto", 5), ("bakery", "direct", 1), ("bakery", "daily", 2)]
    cases += [] if quick else [("bakery", "auto", 20), ("supermarkets_small", "exact", 60)]
    rows: list[Row] = [{"scenario": name} | timed(name, method, seconds) for name, method, seconds in cases]
    with ThreadPoolExecutor(2) as pool:
        papers = [("bakery", "tabu"), ("supermarkets_small", "genetic")]
        rows += pool.map(
            lambda case: {"scenario": case[0]} | timed(case[0], case[1], 2 if quick else 20), papers
        )
    for row in rows:
        behind = gap(row["cost"], 7503.56) if row["scenario"] == "bakery" else -gap(row["profit"], 5184.56)
        yield row | {"gap": behind + 0.0}


def _park_case(stores: int, days: int, seed: int, seconds: float) -> Row:
    scenario = park(stores, days, seed)
    rows = {
        method: _solve(scenario, method, seconds, 1, 0)
        for method in ("auto", "genetic", "tabu", "daily", "exact")
    }
    profits: Row = {method: row["profit"] if row["feasible"] else None for method, row in rows.items()}
    bound = rows["exact"]["bound"]
    gaps: Row = {f"{method}_gap": -gap(profits[method], bound) + 0.0 for method in ("auto", "genetic")}
    case: Row = {"stores": stores, "days": days, "draw": seed, "limit": seconds}
    return case | profits | {"bound": bound} | gaps


def park_cases(quick: bool) -> Iterator[Row]:
    """Each method has the same time on one core. Gaps are percent of profit below the bound."""
    cases = [(6, 6, 1), (12, 12, 1)] if quick else product((6, 9, 12), (6, 9, 12), (1, 2, 3))
    with ThreadPoolExecutor(2) as pool:
        yield from pool.map(lambda case: measure(_park_case, *case, 1 if quick else 8).value, cases)


SUITES = {"delivery": reference, "delivery-park": park_cases}

"""`auto` on the public instances, beside what a user would do instead, and at scale."""

import time
from collections.abc import Iterator
from itertools import chain, product
from pathlib import Path

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

import engine
from benchmarks.delivery import timed
from benchmarks.harness import INSTANCES, Row, best_known, gap, measure
from benchmarks.recipes import park, region
from engine.delivery.auto import warm_up
from engine.delivery.baselines import just_in_time, route_quantities
from engine.delivery.exact import size_problem
from engine.delivery.fleet import largest_truck
from engine.delivery.ledger import ledger
from engine.scenario import Floats, Scenario
from engine.solving import Budget, Run
from engine.studies import all_cores

_SMALL = [
    f"S_abs3n{stores}_{2 + at % 4}_{kind}"
    for at, (kind, stores) in enumerate(product(("H3", "L3", "H6", "L6"), (5, 15, 25, 35, 50)))
]
_LARGE = [
    f"L_abs3n{n}_{trucks}_{kind}"
    for n in (50, 100, 200)
    for trucks, kind in ((2, "L"), (3, "H"), (4, "L"), (5, "H"))
]


def _order_up_to(scenario: Scenario) -> Floats:
    """A planner's rule: visit a store on the day that it would run out, and fill it as far as the fleet allows."""
    quantities, due = np.zeros(scenario.demand.shape), just_in_time(scenario).cumsum(axis=1)
    stores, [depot] = scenario.active("store"), scenario.active("depot")
    for day in range(scenario.days):
        brought = quantities.sum(axis=1)
        quantities[:, day] = np.maximum(due[:, day] - brought, 0.0)
        room = 0.9 * sum(truck.count * truck.capacity for truck in scenario.fleet) - quantities[:, day].sum()
        for store in (store for store in stores if quantities[store, day]):
            site = scenario.sites[store]
            stock = (site.initial_stock or 0.0) + brought[store] - scenario.demand[store, :day].sum()
            full = min(
                site.storage_capacity - stock, due[store, -1] - brought[store], largest_truck(scenario, depot)
            )
            extra = np.floor(max(min(full - quantities[store, day], room), 0.0))
            quantities[store, day] += extra
            room -= extra
    return quantities


def _rule(path: Path, seconds: float) -> Row:
    scenario, run = engine.load(path), Run(Budget(seconds), workers=all_cores())
    accounts = ledger(scenario, route_quantities(scenario, _order_up_to(scenario), run))
    return {"feasible": accounts.feasible, "cost": round(accounts.cost, 2), "seconds": round(run.elapsed, 1)}


def _dimacs(names: list[str], seconds: float, *, rivals: bool) -> Iterator[Row]:
    known = best_known("irp")
    for name in names if known else ():
        path = INSTANCES / "irp" / f"{name}.dat"
        methods = [
            "auto",
            *["genetic", "tabu"] * rivals,
            *["exact"] * (rivals and not size_problem(engine.load(path))),
        ]
        rows = [timed(path, method, seconds) for method in methods]
        rows += [{"method": "rule", "limit": seconds} | measure(_rule, path, seconds).value] if rivals else []
        yield from ({"instance": name} | row | {"gap": gap(row["cost"], known[name])} for row in rows)


def _pyvrp(path: Path, seconds: float) -> float:
    return pyvrp.solve(pyvrp.read(path, round_func="round"), MaxRuntime(seconds), collect_stats=False).cost()


def routing(quick: bool) -> Iterator[Row]:
    """One-day scenarios against PyVRP itself, which uses one core."""
    known, seconds = best_known("cvrp"), 3 if quick else 60
    for name in list(known)[1:2] if quick else known:
        path = INSTANCES / "cvrp" / f"{name}.vrp"
        row, theirs = timed(path, "auto", seconds), measure(_pyvrp, path, seconds).value
        yield (
            {"instance": name}
            | row
            | {"gap": gap(row["cost"], known[name]), "pyvrp_gap": gap(theirs, known[name])}
        )


def scale(quick: bool) -> Iterator[Row]:
    """Large and long plans, each beside the run that it must match or beat."""
    runs = [
        ("Park, 12 stores, 12 days", park(12, 12, 1), (("auto", 1), ("genetic", 60))),
        ("1,000 stores, 14 days", region(1000, 14), (("auto", 60), ("daily", 60))),
        ("100 stores, 28 days", region(100, 28), (("auto", 60), ("auto", 600))),
    ]
    for name, scenario, methods in runs[: 1 if quick else None]:
        yield from (
            {"scenario": name} | timed(scenario, method, min(s, 3) if quick else s) for method, s in methods
        )


def _microseconds_a_move(stores: int, days: int, moves: int) -> float:
    warm_up()
    scenario = region(stores, days)
    began = time.perf_counter()
    engine.solve("delivery", scenario, iterations=1, workers=1)
    overhead = time.perf_counter() - began
    engine.solve("delivery", scenario, iterations=moves, workers=1)
    return 1e6 * (time.perf_counter() - began - 2 * overhead) / moves


def growth(quick: bool) -> Iterator[Row]:
    for stores, days in ((100, 7), (300, 7), (1000, 7), (100, 28), (100, 70))[: 1 if quick else None]:
        measured = measure(_microseconds_a_move, stores, days, 60_000)
        yield {
            "stores": stores,
            "days": days,
            "microseconds_a_move": round(measured.value),
            "peak_mb": round(measured.peak_mb),
        }


SUITES = {
    "dimacs-small": lambda quick: _dimacs(
        _SMALL[1::7] if quick else _SMALL, 2 if quick else 10, rivals=False
    ),
    "dimacs-large": lambda quick: _dimacs(_LARGE[::6] if quick else _LARGE, 5 if quick else 60, rivals=False),
    "dimacs-rivals": lambda quick: (
        _dimacs(_SMALL[1:2], 2, rivals=True)
        if quick
        else chain(_dimacs(_SMALL, 10, rivals=True), _dimacs(_LARGE, 60, rivals=True))
    ),
    "routing": routing,
    "scale": scale,
    "growth": growth,
}

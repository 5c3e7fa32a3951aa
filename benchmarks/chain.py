"""The chain study: the reference figures of `farm_produce`, and larger made-up chains."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.harness import Row, measure
from engine.files.reading import load
from engine.scenario import Overrides, Scenario, Site, apply_overrides
from engine.solving import Budget
from engine.studies import run_study

BEST_KNOWN: dict[str, tuple[Overrides, float, float]] = {
    "as printed": ({}, 10_349.11, 12_398.09),
    "owned_order_cost=20": ({"owned_order_cost": 20}, 10_349.11, 12_298.09),
    "no order costs": ({"store.order_cost": 0}, 9_906.46, 12_398.09),
    "stagger=yes": ({"stagger": "yes"}, 10_405.27, 12_398.09),
}
"""Changes to `farm_produce`, with the chain's best known profit as a franchise and as a regular chain."""

_SETTINGS: dict[str, Overrides] = {
    "paper's rules": {},
    "staggered, any day": {"stagger": "yes", "depot_orders": "any_day"},
}


def made_up_chain(stores: int, seed: int = 1) -> Scenario:
    """`farm_produce` with stores drawn from the ranges of the paper's table 1, on a square of 60 by 60."""
    paper, random = load("farm_produce"), np.random.default_rng(seed)
    sites = [Site(id="0", role="depot", x=30, y=30, holding_cost=0.05, order_cost=200)]
    for number in range(1, stores + 1):
        x, y = random.uniform(0, 60, 2).round(1).tolist()
        sites.append(
            Site(
                id=str(number),
                x=x,
                y=y,
                demand=int(random.integers(20, 151)),
                holding_cost=round(random.uniform(0.1, 0.25), 2),
                display_effect=round(random.uniform(0.05, 0.2), 2),
                order_cost=20,
                shortage_cost=0.6,
            )
        )
    settings = replace(paper.settings, title=f"{stores} made-up stores", description="Made up.")
    return Scenario(tuple(sites), paper.vehicles, settings)


def mixed_chain(stores: int, seed: int = 1) -> Scenario:
    """A made-up chain whose stores' holding costs differ so much that no one cycle suits them all."""
    chain, random = made_up_chain(stores, seed), np.random.default_rng(seed)
    sites = [
        replace(site, display_effect=0.0, holding_cost=float(random.choice([0.05, 0.4, 1.5])), order_cost=60)
        for site in chain.sites[1:]
    ]
    settings = replace(chain.settings, owned_order_cost=None, spoilage_rate=0.01, depot_orders="any_day")
    return replace(chain, sites=(chain.sites[0], *sites), settings=settings)


def _compare(scenario: Scenario, method: str, seconds: float, seed: int) -> list[dict[str, Any]]:
    results = run_study("chain", scenario, method=method, budget=Budget(seconds=seconds), seed=seed)
    return [
        {
            "mode": mode,
            "feasible": result.feasible,
            "profit": round(result.profit, 2),
            "cost": round(result.cost, 2),
            "transport": round(result.costs["trucks"] + result.costs["driving"], 2),
            "distributor_profit": round(result.accounts.distributor_profit, 2),
            "cycle_days": result.plan.days,
            "seconds": round(result.seconds, 2),
        }
        for mode, result in results.items()
    ]


def _rows(case: str, scenario: Scenario, method: str, seconds: float, seed: int) -> list[Row]:
    """Both modes in one run. `wall_seconds` is that of the whole process, start-up included."""
    measured = measure(_compare, scenario, method, seconds, seed)
    run = {"case": case, "method": method, "seed": seed, "time_limit": seconds}
    process = {"wall_seconds": round(measured.wall_seconds, 2), "peak_mb": round(measured.peak_mb)}
    return [run | row | process for row in measured.value]


def _with_gap(row: Row, best: float) -> Row:
    return row | {"best_known": best, "gap": round(100 * (best - row["profit"]) / abs(best), 3)}


def farm_produce(quick: bool) -> Iterator[Row]:
    """`gap` is the percentage of the best known profit that is missed."""
    for case, (changes, *best) in list(BEST_KNOWN.items())[: 1 if quick else None]:
        scenario = apply_overrides(load("farm_produce"), changes)
        for seed in range(1 if quick else 3):
            yield from map(_with_gap, _rows(case, scenario, "auto", 5.0, seed), best)


def large(quick: bool) -> Iterator[Row]:
    """No best is known, so `gap` is against the better of the two methods."""
    stores, seconds = (50, 4.0) if quick else (200, 50.0)
    for name, changes in _SETTINGS.items():
        scenario = apply_overrides(made_up_chain(stores), changes)
        case = f"{stores} stores, {name}"
        rows = [row for method in ("auto", "genetic") for row in _rows(case, scenario, method, seconds, 0)]
        for row in rows:
            yield _with_gap(row, max(other["profit"] for other in rows if other["mode"] == row["mode"]))


SUITES = {"chain": farm_produce, "chain-large": large}

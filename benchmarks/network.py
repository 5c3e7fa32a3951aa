"""The network study on Prodhon's location-routing instances, and on its sample."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import INSTANCES, Row, best_known, gap, measure
from engine.files import load
from engine.scenario import InputError, Scenario, Settings, Site, Vehicle
from engine.solving import Budget
from engine.studies import run_study

SEED = 1
SECONDS = 30.0
WORKERS = {"auto": 2, "iterative": 1}
SAMPLE = "depot_network"
_LARGE = 100
"""The instances with this many stores or more are a suite of their own, so that each suite takes minutes."""


def read_prodhon(path: Path) -> Scenario:
    """An instance as a scenario of one day, with daily routes and no stock costs.

    The file holds: stores, depots, each depot's x y, each store's x y, truck capacity, each depot's capacity,
    each store's demand, each depot's opening cost, the cost of a route, and a flag that is 1 where arcs cost
    their exact length. With 0, an arc costs 100 times its length, rounded up.
    """
    try:
        numbers = np.array(path.read_text().split(), dtype=float)
        stores, depots = int(numbers[0]), int(numbers[1])
        sizes = [2, 2 * (depots + stores), 1, depots, stores, depots, 1]
        _, places, (truck,), capacities, demands, openings, (route,), (exact,) = np.split(
            numbers, np.cumsum(sizes)
        )
    except (ValueError, IndexError) as error:
        raise InputError(
            f"'{path.name}' is not a Prodhon instance: its numbers do not fit its counts."
        ) from error
    points = places.reshape(-1, 2)
    sites = [
        Site(
            f"D{n}", role="depot", x=x, y=y, daily_capacity=capacity, opening_cost=opening, status="optional"
        )
        for n, ((x, y), capacity, opening) in enumerate(
            zip(points.tolist(), capacities, openings, strict=False), 1
        )
    ]
    sites += [
        Site(f"S{n}", x=x, y=y, demand=demand)
        for n, ((x, y), demand) in enumerate(zip(points[depots:].tolist(), demands, strict=True), 1)
    ]
    lengths = np.sqrt(((points[:, None] - points) ** 2).sum(axis=2))
    return Scenario(
        tuple(sites),
        (Vehicle("truck", capacity=truck, fixed_cost=route, cost_per_distance=1.0),),
        Settings(title=path.stem, days=1, max_cycle=1),
        distance_table=lengths if exact else np.ceil(100 * lengths),
    )


def _solve(scenario: Scenario, method: str, seconds: float) -> dict[str, Any]:
    how: dict[str, Any] = {"budget": Budget(seconds), "seed": SEED, "workers": WORKERS[method]}
    result = run_study("network", scenario, method=method, **how)[None]
    return {"summary": result.summary(), "details": dict(result.details)}


def _instances(quick: bool, large: bool) -> Iterator[Row]:
    known = best_known("lrp")
    cases = [read_prodhon(INSTANCES / "lrp" / f"{name}.dat") for name in known]
    cases = [case for case in cases if large == (len(case.active("store")) >= _LARGE)]
    for scenario in cases[: 1 if quick else None]:
        run, name = measure(_solve, scenario, "auto", 2.0 if quick else SECONDS), scenario.settings.title
        summary, best = run.value["summary"], known[name]
        row = {"instance": name, "method": "auto", "best_known": best, "cost": summary["cost"]}
        row |= {"gap": gap(summary["cost"], best), "feasible": summary["feasible"]}
        row |= {"depots": " ".join(summary["open_depots"]), "seconds": summary["seconds"]}
        yield row | {"peak_mb": round(run.peak_mb), "seed": SEED}


def _sample(quick: bool) -> Iterator[Row]:
    for method in ("auto", "iterative"):
        run = measure(_solve, load(SAMPLE), method, 2.0 if quick else 10.0)
        summary, details = run.value["summary"], run.value["details"]
        yield {
            "instance": SAMPLE,
            "method": method,
            "cost": round(summary["cost"], 2),
            "network_cost": round(summary["network_cost"], 2),
            "today_network_cost": round(details["today"]["network_cost"], 2) if "today" in details else None,
            "feasible": summary["feasible"],
            "depots": " ".join(summary["open_depots"]),
            "seconds": summary["seconds"],
            "peak_mb": round(run.peak_mb),
            "seed": SEED,
        }


SUITES = {
    "network-small": lambda quick: _instances(quick, large=False),
    "network-large": lambda quick: _instances(quick, large=True),
    "network-sample": _sample,
}

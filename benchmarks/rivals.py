"""What a user would do instead of `auto`. Each plan is costed on the ledger."""

import math
from collections.abc import Callable
from itertools import groupby
from pathlib import Path

import numpy as np
import pyvrp
import vrplib  # type: ignore[import-untyped]
from pyvrp.stop import MaxRuntime

import engine
from benchmarks.harness import Row, measure
from engine.delivery.methods.baselines import just_in_time, route_quantities
from engine.delivery.methods.exact import solve_from
from engine.delivery.model.fleet import largest_truck
from engine.delivery.model.ledger import ledger
from engine.delivery.model.plan import Plan, Route, Stop
from engine.scenario import Floats, Scenario
from engine.solving import Budget, Run, all_cores


def _order_up_to(scenario: Scenario) -> Floats:
    """A planner's rule: visit a store on the day that it would run out, and fill it as far as the fleet allows."""
    quantities, due = np.zeros(scenario.demand.shape), just_in_time(scenario).cumsum(axis=1)
    stores, [depot] = scenario.active("store"), scenario.active("depot")
    for day in range(scenario.days):
        brought = quantities.sum(axis=1)
        quantities[:, day] = np.maximum(due[:, day] - brought, 0.0)
        room = (
            0.9 * sum(truck.fleet_size * truck.capacity for truck in scenario.fleet)
            - quantities[:, day].sum()
        )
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


def _rule(path: Path, scenario: Scenario, run: Run) -> Plan:
    return route_quantities(scenario, _order_up_to(scenario), run)


def _milp(path: Path, scenario: Scenario, run: Run) -> Plan:
    """The model of `exact`, without `auto`'s plan to start from."""
    return solve_from(scenario, run, Plan()).plan


def _solomon(path: Path) -> pyvrp.ProblemData:
    """Distances in thousandths, and times rounded up, so that a route that PyVRP accepts is on time."""
    instance, model = vrplib.read_instance(path, instance_format="solomon"), pyvrp.Model()
    places = [model.add_location(x, y) for x, y in instance["node_coord"].tolist()]
    (opens, closes), *windows = (1000 * instance["time_window"]).tolist()
    model.add_depot(places[0], tw_early=opens, tw_late=closes)
    model.add_vehicle_type(instance["vehicles"], instance["capacity"], tw_early=opens, tw_late=closes)
    for place, units, minutes, (early, late) in zip(
        places[1:],
        instance["demand"][1:].tolist(),
        instance["service_time"][1:].tolist(),
        windows,
        strict=True,
    ):
        model.add_client(place, delivery=units, service_duration=1000 * minutes, tw_early=early, tw_late=late)
    for (one, other), length in np.ndenumerate(1000 * instance["edge_weight"]):
        model.add_edge(places[one], places[other], round(length), math.ceil(length))
    return model.data()


def _pyvrp(path: Path, scenario: Scenario, run: Run) -> Plan:
    """PyVRP on its own reading of a VRPLIB or Solomon file."""
    rounding = "round" if scenario.one_wave else "dimacs"
    data = _solomon(path) if path.suffix == ".txt" else pyvrp.read(path, round_func=rounding)
    best = pyvrp.solve(data, MaxRuntime(run.remaining), seed=run.seed, collect_stats=False).best
    [depot], [truck] = scenario.active("depot"), scenario.fleet
    stops = [Stop(scenario.sites[store].id, scenario.demand[store, 0]) for store in scenario.active("store")]
    return Plan.of(
        Route(1, scenario.sites[depot].id, truck.name, tuple(stops[step.idx] for step in trip), f"T{number}")
        for number, route in enumerate(best.routes())
        for is_trip, trip in groupby(route.schedule(), lambda step: step.is_client())
        if is_trip
    )


_RIVALS: dict[str, Callable[[Path, Scenario, Run], Plan]] = {"rule": _rule, "milp": _milp, "pyvrp": _pyvrp}


def _costed(path: Path, name: str, seconds: float, seed: int) -> Row:
    scenario = engine.load(path)
    run = Run(Budget(seconds), seed, all_cores())
    accounts = ledger(scenario, _RIVALS[name](path, scenario, run))
    return {"feasible": accounts.feasible, "cost": round(accounts.cost, 2), "seconds": round(run.elapsed, 1)}


def rival(path: Path, name: str, seconds: float, seed: int = 0) -> Row:
    """`rule`, `milp` or `pyvrp` on a public instance, in a fresh process."""
    measured = measure(_costed, path, name, seconds, seed)
    return {"method": name, "limit": seconds, "seed": seed} | measured.value | measured.spent

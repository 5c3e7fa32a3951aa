"""A large day is routed a region at a time. Here the regions are made small."""

from collections import Counter
from dataclasses import replace

import pytest

from benchmarks.recipes import region
from engine import solve
from engine.solving import routing, routing_regions


def day_of(stores, *, windows=False, **truck):
    scenario = region(stores, 1)
    more = {"windows": ((360, 480), (600, 780))} if windows else {}
    sites = [replace(site, initial_stock=None, **more) for site in scenario.sites[1:]]
    vehicles = (replace(scenario.vehicles[0], **{"capacity": 100} | truck),)
    return replace(scenario, sites=(scenario.sites[0], *sites), vehicles=vehicles)


def daily(scenario):
    return solve("delivery", scenario, method="daily", iterations=90, workers=1)


@pytest.fixture
def sizes(monkeypatch):
    """The number of calls in each problem that PyVRP is given."""
    seen, problem = [], routing.RoutingProblem
    monkeypatch.setattr(routing_regions, "_SMALLEST", 20)
    monkeypatch.setattr(
        routing, "RoutingProblem", lambda calls, *rest: seen.append(len(calls)) or problem(calls, *rest)
    )
    return seen


@pytest.mark.parametrize("terms", [{}, {"count": 34}, {"max_trips": 3, "day_cost": 50}, {"windows": True}])
def test_regions_serve_every_store_once_at_about_the_cost_of_the_whole(terms, sizes, monkeypatch):
    scenario = day_of(130, **terms)
    by_region = daily(scenario)
    assert min(sizes) < 40
    assert by_region.feasible
    assert set(Counter(stop.site for r in by_region.plan.routes for stop in r.stops).values()) == {1}
    assert daily(scenario).plan == by_region.plan
    monkeypatch.setattr(routing, "has_regions", lambda *_: False)
    assert by_region.cost < 1.04 * daily(scenario).cost


def test_a_fleet_too_small_to_share_out_is_routed_whole(sizes):
    result = daily(day_of(130, count=3))
    assert set(sizes) == {130}
    assert len(result.plan.routes) == 3


def test_spare_trucks_of_many_small_types_are_not_all_rounded_away():
    assert routing_regions._shares([1, 1, 1, 1, float("inf")], 0.25).count(1) == 1

"""`daily` keeps the rules of the road, whatever the windows."""

import random

import pytest

from engine import load
from engine.scenario import Scenario, Settings, Site, Vehicle, apply_overrides
from engine.solving import Budget, Run
from engine.solving.routing import Call, Trucks, route_calls
from tests.delivery.cases import line, random_scenario, solved


def windows(seed):
    """Each store can be reached within the ride limit, and many open only after it."""
    chance = random.Random(seed)
    sites = [Site("D", role="depot", x=0, y=0)]
    for number in range(12):
        place = {"x": chance.uniform(-30, 30), "y": chance.uniform(-30, 30)}
        opens = chance.choice([None, 360 + chance.uniform(0, 70), 360 + chance.uniform(60, 300)])
        sites.append(
            Site(f"S{number}", **place, demand=10, earliest=opens, service_minutes=chance.randint(0, 9))
        )
    van = Vehicle("van", capacity=100, fixed_cost=50, cost_per_distance=1)
    return Scenario(sites, (van,), Settings(days=1, speed=(60,), max_ride_minutes=chance.uniform(45, 90)))


@pytest.mark.parametrize("iterations", [1, 100])
@pytest.mark.parametrize("seed", range(15))
def test_with_trucks_enough_every_store_is_served_within_the_ride_limit(seed, iterations):
    assert solved(windows(seed), "daily", iterations).violations == ()


@pytest.mark.parametrize("seed", range(40))
def test_with_too_few_trucks_stores_go_short_and_no_route_breaks_a_rule(seed):
    scenario = apply_overrides(random_scenario(seed, 7, 2), {"max_ride_minutes": 20 + seed})
    rules = {violation.rule for violation in solved(scenario, "daily", 1 + seed % 2 * 30).violations}
    assert rules <= {"shortage", "min_stock", "depot_stock"}


def test_the_router_itself_ends_a_route_at_a_store_that_opens_after_the_limit():
    scenario = line([[1], [1], [1]])
    calls = [Call(1, 1, 10, earliest=120, latest=60), Call(2, 1, 10, 240, 60), Call(3, 1, 0, 0, 60)]
    fleet, run = [Trucks(scenario.fleet[0], 0)], Run(Budget(iterations=300))
    tours = route_calls(calls, fleet, scenario.distance, run, minutes=scenario.minutes())
    assert sorted(tour.calls for tour in tours) == [(0,), (2, 1)]


def test_full_loads_do_not_go_where_the_ride_is_too_long():
    result = solved(line([[25]], truck={"capacity": 10}, max_ride_minutes=5), "daily", 10)
    assert [violation.rule for violation in result.violations] == ["shortage"]


@pytest.mark.parametrize(
    ("case", "changes", "cost", "starts"),
    [
        ("late-start", {"latest_departure": "18:00"}, 120, {"07:00", "16:00"}),
        ("depot-closing", {}, 180, {"06:40"}),
        ("two-windows", {}, 60, {"08:00"}),
        ("soft-late", {"store.lateness_cost": 12}, 61, {"06:30"}),
    ],
)
def test_the_cases_of_the_drivers_day(shared, case, changes, cost, starts):
    result = solved(apply_overrides(load(shared / "cases" / case), changes), "daily", 100)
    assert (result.feasible, result.cost) == (True, cost)
    assert set(result.tables()["route_sheet"]["unloading_starts"]) == starts


def test_a_multi_trip_instance_needs_its_reloads_and_gets_them(shared):
    result = solved(load(shared / "benchmarks" / "multitrip" / "R205R0.5.vrp"), "daily", 300)
    assert result.violations == ()
    assert result.accounts.peak_trucks <= 8 < len(result.plan.routes)
    assert 1332.3 <= result.cost < 1.15 * 1332.3

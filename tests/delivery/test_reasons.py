"""The reason for a shortage names its cause, and lifting that cause ends the shortage."""

from dataclasses import replace

import pytest

from engine.delivery.model.ledger import ledger
from engine.scenario import Scenario, Settings, Site, Vehicle, apply_overrides
from tests.delivery.cases import line, plan_of, solved


def reasons(scenario, method="daily"):
    return " ".join(violation.message for violation in solved(scenario, method, 300).violations)


def two_depots(near=None, vehicles=(("n", 1, "N"), ("f", 1, "F"))):
    sites = [Site("N", role="depot", x=0, y=0, **(near or {})), Site("F", role="depot", x=30, y=0)]
    sites += [Site("A", x=10, y=0, demand=9), Site("B", x=12, y=0, demand=9)]
    fleet = [Vehicle(name, count, 10, cost_per_distance=1, depot=depot) for name, count, depot in vehicles]
    return Scenario(sites, fleet, Settings(days=1))


@pytest.mark.parametrize("method", ["auto", "daily"])
@pytest.mark.parametrize(
    ("scenario", "cause"),
    [
        (two_depots(), "every truck of its depot, N, is out"),
        (two_depots(vehicles=[("f", 2, "F")]), "its depot, N, has no truck"),
        (two_depots({"closed_days": (1,)}, [("any", 2, "")]), "its depot is closed"),
    ],
)
def test_a_store_that_another_depot_could_serve_is_told_of_its_tie(scenario, cause, method):
    said = reasons(scenario, method)
    assert cause in said
    assert "served only from N, the nearest depot" in said
    assert "supplied_by to F" in said
    assert not reasons(apply_overrides(scenario, {"site[B].supplied_by": "F"}), method).count("B is")


def test_no_other_depot_is_offered_where_it_could_not_help():
    assert "supplied_by" not in reasons(two_depots(vehicles=[("n", 1, "N")]))
    assert "supplied_by" not in reasons(two_depots(vehicles=[("pooled", 1, "")]))


def test_a_named_depot_without_goods():
    scenario = apply_overrides(two_depots({"initial_stock": 0}), {"store.supplied_by": "N"})
    said = " ".join(violation.message for violation in ledger(scenario, plan_of()).violations)
    assert "N runs out of stock" in said
    assert "as its supplied_by says" in said


@pytest.mark.parametrize("method", ["auto", "daily"])
@pytest.mark.parametrize("unit", [1, 0.01])
def test_one_visit_a_day_is_named_only_where_a_split_would_do(method, unit):
    demand = [[10 * unit]] * 3
    assert "one visit a day" in reasons(line(demand, truck={"count": 2, "capacity": 15 * unit}), method)
    said = reasons(line(demand, truck={"count": 2, "capacity": 14 * unit}), method)
    assert "capacity is used up" in said
    assert "one visit" not in said


def test_a_need_above_the_largest_truck_is_put_down_to_one_visit_a_day():
    said = reasons(line([[9]], store={"min_stock": 4}, truck={"capacity": 10}))
    assert "it needs 13 that day, a store gets one visit a day, and the largest truck holds 10" in said


def test_waiting_is_named_only_where_it_is_the_cause():
    late = line([[5]], store={"earliest": 960}, truck={"max_shift_minutes": 480})
    assert "leaves at 06:00 and is waiting 590 minutes for the window of A to open at 16:00" in reasons(late)
    far = reasons(apply_overrides(late, {"vehicles.max_shift_minutes": 15}))
    assert "past the shift of 15" in far
    assert "waiting" not in far


@pytest.mark.parametrize("method", ["auto", "daily"])
def test_waiting_at_another_store_is_named(method):
    said = reasons(line([[5], [5]], store={"earliest": 480}, truck={"count": 1}, max_ride_minutes=60), method)
    assert "past the longest ride of 60, because" in said
    assert "is waiting" in said


def test_a_spare_truck_that_cannot_do_it_is_named():
    scenario = line([[10], [10]], truck={"count": 1, "capacity": 10})
    scenario = replace(scenario, vehicles=(*scenario.vehicles, Vehicle("bike", 1, 10, max_shift_minutes=25)))
    [violation] = ledger(scenario, plan_of((1, {"A": 10}))).violations
    assert "a spare bike takes 40 minutes, past the shift of 25" in violation.message


@pytest.mark.parametrize("plan", [plan_of((1, {"A": 5})), plan_of((1, {"A": 5, "B": 2}))])
def test_the_fleet_is_not_blamed_where_a_truck_has_room_and_time(plan):
    [violation] = ledger(line([[5], [5]], truck={"count": 1, "capacity": 10}), plan).violations
    assert "the plan brings it too little" in violation.message

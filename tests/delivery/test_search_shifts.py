"""`auto` with the driver's day: against brute force, against the ledger, and under locks."""

import random
from dataclasses import replace

import pytest

from benchmarks.recipes import region
from engine import load
from engine.delivery.analyses import overrule
from engine.delivery.methods.auto.encode import Encoding
from engine.delivery.model.ledger import ledger
from engine.delivery.model.plan import Locks, Plan, Route, Stop
from engine.scenario import Scenario, Settings, Site, Vehicle, apply_overrides
from tests.delivery.brute_force import best_profit
from tests.delivery.brute_force_shifts import day_costs, is_small
from tests.delivery.cases import annealed, drivers_day, every_input, line, solved


def tiny(seed):
    return every_input(seed, *((2, 3, 2), (3, 2, 2), (2, 2, 4), (3, 1, 4))[seed % 4])


@pytest.mark.parametrize("seed", [seed for seed in range(100) if is_small(tiny(seed))])
def test_auto_matches_brute_force_on_mixes_of_all_inputs(seed):
    best, result = best_profit(tiny(seed), day_costs), solved(tiny(seed), iterations=4000)
    assert result.feasible == (best is not None)
    if best is not None:
        assert result.profit == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("seed", range(40))
def test_the_ledger_times_the_searchs_plan_no_worse_than_the_search(seed):
    scenario = every_input(seed, 8, 3, 9) if seed % 2 else drivers_day(seed, 8, 3)
    scenario = apply_overrides(scenario, {"dock_gap_cost": 0})
    searcher, accounts, gained = annealed(Encoding(scenario, Locks()), seed)
    assert searcher.best_is_feasible() == accounts.feasible
    is_plain = all(site.lateness_cost is None for site in scenario.sites) and not any(
        vehicle.takes_breaks for vehicle in scenario.fleet
    )
    # Departures are whole seconds. With rests or soft deadlines, the ledger tries more timings.
    assert -0.2 <= gained <= (0.2 if is_plain else 0.02 * accounts.cost)


def test_a_tight_second_trip_is_not_lost_to_whole_seconds():
    sites = [Site("D", role="depot", x=0, y=0), Site("A", x=10.004, y=0), Site("B", x=10, y=0, latest=400)]
    sites += [Site("C", x=0, y=10, earliest=600)]
    scenario = Scenario(
        [site if site.role == "depot" else replace(site, demand=1) for site in sites],
        [Vehicle("van", max_trips=2, cost_per_hour=60)],
        Settings(days=1, speed=(60,), latest_departure=700),
    )
    trips = [Route(1, "D", "van", tuple(Stop(site, 1) for site in stops), "T") for stops in ("A", "BC")]
    assert ledger(scenario, Plan.of(trips)).feasible


@pytest.mark.parametrize(
    ("case", "changes", "cost"),
    [
        ("late-start", {"latest_departure": "18:00"}, 120),
        ("depot-closing", {}, 180),
        ("soft-late", {"store.lateness_cost": 12}, 61),
    ],
)
def test_the_cases(shared, case, changes, cost):
    result = solved(apply_overrides(load(shared / "cases" / case), changes))
    assert (result.feasible, result.cost) == (True, pytest.approx(cost))


def test_a_truck_waits_for_the_second_window(shared):
    [(_, trip)] = solved(load(shared / "cases/two-windows")).accounts.trips
    assert trip.departs + trip.arrivals[0].unloading_starts == 480


def test_a_lease_levels_the_work():
    free = apply_overrides(region(40, 7), {"vehicles.capacity": 300})
    leased = apply_overrides(free, {"vehicles.lease_cost": 40})
    uneven, level = (solved(each, iterations=20_000) for each in (free, leased))
    assert level.accounts.peak_trucks < uneven.accounts.peak_trucks
    assert level.cost < ledger(leased, uneven.plan).cost


def test_one_truck_reloads_for_full_loads():
    scenario = line([[25], [4]], truck={"count": 1, "capacity": 10, "max_trips": 3, "reload_minutes": 15})
    result = solved(scenario)
    assert (result.feasible, result.cost, result.accounts.peak_trucks) == (True, 80, 1)


@pytest.mark.parametrize("seed", range(16))
def test_a_locked_route_keeps_its_truck_and_its_departure(seed):
    scenario, chance = drivers_day(seed, 7, 3), random.Random(seed)
    plan, locks = solved(scenario, iterations=300).plan, Locks()
    for route in plan.routes:
        locks = overrule.toggle_route(locks, route) if chance.random() < 0.4 else locks
    changed = apply_overrides(scenario, {"vehicles.fixed_cost": 90, "store.holding_cost": 0.1})
    again = solved(changed, iterations=1000, seed=1, starts={None: plan}, options=locks.as_options())
    assert all(route in again.plan.routes for route in locks.routes)
    before = ledger(changed, plan)
    assert not before.feasible or (again.feasible and again.profit >= before.profit - 0.2)

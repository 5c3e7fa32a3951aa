"""The ledger's choice of departures and rests, against trying every one on a clock of whole minutes."""

import math
import random
from dataclasses import replace
from itertools import product

import pytest

from engine.delivery.model.faults import faults
from engine.delivery.model.plan import Route, Stop
from engine.delivery.model.shifts import shift_cost
from engine.delivery.model.trips import work
from tests.delivery.cases import drivers_day


def one_route(scenario, truck, stops, leaves, since, rests):
    """When the truck is back, its last rest's end, and the cost at the stops; None if a rule is broken."""
    rules, here, clock, cost = scenario.settings, 0, leaves, 0.0
    limit = truck.break_after_minutes
    for stop, (before, after) in zip(stops, rests, strict=True):
        there = scenario.index[stop.site]
        site = scenario.sites[there]
        clock = reached = clock + scenario.distance[here, there]
        clock += before * truck.break_minutes
        windows = site.windows or [(site.earliest or 0, site.latest or math.inf)]
        clock = min((max(clock, opens) for opens, closes in windows if clock <= closes), default=clock)
        late = max(clock - windows[-1][1], 0)
        if (late and site.lateness_cost is None) or reached - leaves > rules.max_ride_minutes:
            return None
        if reached - since > limit or leaves < (site.ready or 0):
            return None
        cost += late * (site.lateness_cost or 0) / 60
        cost += stop.quantity * max(reached - leaves - rules.fresh_minutes, 0) * rules.staleness_cost / 60
        since = clock if clock - reached >= truck.break_minutes else since
        clock += site.service_minutes + site.minutes_per_unit * stop.quantity
        if clock - since > limit:
            return None
        if after:
            since = clock = clock + truck.break_minutes
        here = there
    clock += scenario.distance[here, 0]
    return (
        None
        if clock - since > limit or clock > (scenario.sites[0].latest or math.inf)
        else (clock, since, cost)
    )


def cheapest(scenario, truck, trips):
    """The least cost that depends on the timing, or infinity."""
    first, last = int(max(360, scenario.sites[0].earliest or 0)), scenario.settings.latest_departure
    choices = list(product((0, 1), repeat=2)) if truck.break_minutes else [(0, 0)]
    known = {}

    def ends(number, leaves, since):
        since = since if truck.break_minutes else 0
        if (number, leaves, since) not in known:
            every = product(choices, repeat=len(trips[number]))
            found = (one_route(scenario, truck, trips[number], leaves, since, rests) for rests in every)
            known[number, leaves, since] = set(filter(None, found))
        return known[number, leaves, since]

    def second(back, since):
        if (back, since) not in known:
            free = back + truck.reload_minutes
            soonest = int(max(free, *(scenario.site(stop.site).ready or 0 for stop in trips[1])))
            times = range(soonest, last + 1) if last else {soonest, max(soonest, free + truck.break_minutes)}
            known[back, since] = found = {}
            for leaves in times:
                rested = since
                if leaves - free >= truck.break_minutes:
                    rested = leaves - truck.reload_minutes * (free - since > truck.break_after_minutes)
                for end, _, cost in ends(1, leaves, rested):
                    found[end] = min(cost, found.get(end, math.inf))
        return known[back, since].items()

    best = math.inf
    for start in range(first, (last or first) + 1):
        for back, since, cost in ends(0, start, start):
            for end, more in second(back, since) if len(trips) > 1 else [(back, 0)]:
                if end - start <= truck.max_shift_minutes:
                    overtime = max(end - start - truck.overtime_after_minutes, 0)
                    pay = (truck.cost_per_hour * (end - start) + truck.overtime_cost * overtime) / 60
                    best = min(best, cost + more + pay)
    return best


def case(seed):
    scenario = drivers_day(seed, 3, 1, 0.6)
    truck = replace(scenario.fleet[0], capacity=99, max_trips=2, depot="")
    sites = [replace(site, allowed_vehicles="") for site in scenario.sites]
    scenario = replace(scenario, sites=sites, vehicles=(truck,))
    stops = [
        Stop(site.id, site.demand)
        for site in sorted(sites[1:], key=lambda site: scenario.windows[scenario.index[site.id]])
    ]
    cut = random.Random(seed).randint(1, 3)
    return scenario, truck, [tuple(part) for part in (stops[:cut], stops[cut:]) if part]


@pytest.mark.parametrize("seed", range(100))
def test_no_other_departures_and_rests_are_better(seed):
    scenario, truck, trips = case(seed)
    shift = work(scenario, [Route(1, "D", truck.name, stops, "one") for stops in trips], truck)
    timed = sum(trip.costs[line] for trip in shift for line in ("hours", "overtime", "lateness", "staleness"))
    is_lawful = not any(faults(scenario, trip) for trip in shift)
    assert (timed if is_lawful else math.inf) == pytest.approx(cheapest(scenario, truck, trips))


@pytest.mark.parametrize("seed", range(30))
def test_the_chosen_departures_cost_the_same_when_they_are_given(seed):
    scenario, truck, trips = case(seed)
    scenario = replace(scenario, settings=replace(scenario.settings, round_distances=False))
    shift = work(scenario, [Route(1, "D", truck.name, stops, "one") for stops in trips], truck)
    again = work(scenario, [replace(trip.route, departs=trip.departs) for trip in shift], truck)
    assert shift_cost(again) == pytest.approx(shift_cost(shift), abs=1e-9)
    assert [faults(scenario, trip) for trip in again] == [faults(scenario, trip) for trip in shift]

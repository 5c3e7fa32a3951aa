"""The studies that route trucks describe one business."""

from dataclasses import replace

import numpy as np
import pytest

import engine
from engine.scenario import Scenario, Settings, Site, Vehicle
from engine.solving.standing import drive

HOURS = [((360, 600),), ((780, 960),), ((360, 420), (840, 900)), ()]


def business(seed, stores=7):
    """Steady demand, one depot, goods that keep a day, no stock costs, and morning and afternoon stores."""
    random = np.random.default_rng(seed)
    sites = [Site("D", role="depot", x=30, y=30, earliest=random.choice([None, 330]))]
    for number in range(stores):
        x, y = random.uniform(0, 60, 2)
        hours = {"windows": HOURS[random.integers(4)], "service_minutes": 12}
        sites.append(Site(f"S{number}", x=x, y=y, demand=int(random.integers(10, 60)), **hours))
    hours = {"max_shift_minutes": 400, "overtime_after_minutes": 180, "overtime_cost": 12}
    trucks = (
        Vehicle("lorry", 2, 150, 40, 0.6, 20, day_cost=15, **hours),
        Vehicle("van", 4, 70, 15, 0.3, 17, lease_cost=10, **hours),
    )
    prices = {"price": 12, "unit_cost": 6, "wholesale_price": 9}
    settings = Settings(days=2, shelf_life=1, departure=300, latest_departure=840, **prices)
    return Scenario(tuple(sites), trucks, settings)


@pytest.mark.parametrize("seed", range(5))
def test_three_studies_agree_on_the_profit_of_one_business(seed):
    scenario, how = business(seed), {"seed": seed, "workers": 1}
    delivery = engine.solve("delivery", scenario, iterations=3000, **how)
    # Goods that keep one day are delivered daily by any plan.
    daily = engine.solve("delivery", scenario, method="daily", iterations=300, **how)
    network = engine.solve("network", scenario, iterations=3000, **how)
    chain = engine.solve_modes("chain", scenario, iterations=60, **how)
    assert all(result.feasible for result in (delivery, daily, network, *chain.values()))
    profits = [daily.profit, network.profit, *(result.profit * scenario.days for result in chain.values())]
    assert profits == pytest.approx([delivery.profit] * 4, rel=0.01)


def by_the_minute(scenario, stores, departs):
    """The return after this departure, or None if a store's hours are missed."""
    clock, here = departs, 0
    for store in stores:
        clock += scenario.minutes()[here, store]
        starts = [max(clock, opens) for opens, closes in scenario.windows[store] if clock <= closes]
        if not starts:
            return None
        clock, here = starts[0] + scenario.sites[store].service_minutes, store
    return clock + scenario.minutes()[here, 0]


@pytest.mark.parametrize("seed", range(25))
def test_no_departure_gives_a_shorter_trip(seed):
    scenario = business(seed, stores=3)
    trip = drive(scenario, 0, (1, 2, 3))
    departures = range(int(scenario.first_departure(0)), 841)
    lengths = [back - at for at in departures if (back := by_the_minute(scenario, (1, 2, 3), at))]
    assert any(trip.late) == (not lengths)
    if lengths:
        assert min(lengths) - 1 < trip.minutes <= min(lengths) + 1e-6
        assert by_the_minute(scenario, (1, 2, 3), trip.departs - 1e-9) == pytest.approx(trip.returns)


@pytest.mark.parametrize(("study", "mode"), [("chain", "regular"), ("network", None)])
def test_what_a_study_cannot_use_is_said_in_plain_words(study, mode):
    scenario = business(0, stores=2)
    assert engine.solve(study, scenario, mode=mode, iterations=1).summary()["left_out"] == ""
    trucks = [replace(v, max_trips=2, break_after_minutes=270, break_minutes=45) for v in scenario.fleet]
    result = engine.solve(study, replace(scenario, vehicles=trucks), mode=mode, iterations=1)
    assert result.summary()["left_out"] == (
        "This study leaves out: second trips (each route gets a truck of its own); drivers' breaks."
    )

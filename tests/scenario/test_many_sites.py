"""With many sites, distances come from the coordinates when they are read, and are those of the whole matrix."""

import numpy as np
import pytest

from engine import Scenario, solve
from engine.scenario import Settings, Site, Vehicle, roads
from engine.scenario.advice import likely_mistakes


@pytest.fixture(autouse=True)
def every_scenario_is_large(monkeypatch):
    monkeypatch.setattr(roads, "_ALWAYS_KEPT", 0)


def scattered(east, north, **settings):
    places = np.random.default_rng(0).uniform(50, 53, (40, 2)).tolist()
    sites = [
        Site(f"S{n}", role="store" if n > 1 else "depot", demand=3 if n > 1 else None, **{east: x, north: y})
        for n, (x, y) in enumerate(places)
    ]
    truck = Vehicle("truck", capacity=20, cost_per_distance=1, cost_per_hour=10)
    return Scenario(tuple(sites), (truck,), Settings(days=2, speed=(40, 55), **settings))


@pytest.mark.parametrize("rounded", [False, True])
@pytest.mark.parametrize("axes", [("x", "y"), ("lon", "lat")])
def test_cells_on_demand_are_those_of_the_matrix(axes, rounded):
    lazy, whole = (scattered(*axes, round_distances=rounded) for _ in range(2))
    block, path = np.ix_(range(3, 40), [7, 3, 3]), [0, 5, 39, 0]
    assert (lazy.lengths[block] == whole.distance[block]).all()
    assert ((lazy.times(1) * 2)[block] == 2 * whole.minutes(1)[block]).all()
    assert lazy.legs(path) == whole.distance[path[:-1], path[1:]].tolist()
    assert lazy.leg_minutes(1, 4, 9) == whole.minutes(1)[4, 9]
    assert lazy.depot_of == {store: whole.distance[:2, store].argmin() for store in range(2, 40)}
    assert "distance" not in vars(lazy)


def test_checks_a_daily_plan_and_its_tables_build_no_matrix():
    scenario = scattered("lon", "lat")
    list(likely_mistakes(scenario))
    result = solve("delivery", scenario, method="daily", iterations=5)
    assert result.feasible
    assert len(result.tables()["route_sheet"]) == 2 * 38
    assert "distance" not in vars(result.scenario)


def test_a_complete_table_is_not_held_twice():
    sites = tuple(Site(name, demand=1) for name in "AB")
    scenario = Scenario(sites, distance_table=[[0, 2], [3, 0]], time_table=[[0, 5], [6, 0]])
    assert scenario.distance is scenario.distance_table
    assert scenario.given_minutes is scenario.time_table

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import pairwise

import pytest

from engine import load
from engine.scenario import Key, apply_overrides
from engine.solving import Budget, Watch
from engine.whatif.differences import Difference, differences
from engine.whatif.executors import cluster_pool, local_pool, run_all
from engine.whatif.inputs import PRESETS, USUAL, is_filled
from engine.whatif.points import Search, solve_points
from engine.whatif.sweep import Axis, grid
from engine.whatif.tornado import swings, tornado_changes
from tests.delivery.cases import line, random_scenario

NOISY = Search("delivery", budget=Budget(iterations=5))


@contextmanager
def in_process():
    with ThreadPoolExecutor(1) as executor:
        yield executor, 1


def swept(scenario, axis, search=NOISY, **how):
    return solve_points(
        scenario, grid(scenario, [axis]), search, **{"watch": Watch(), "pool": in_process} | how
    )


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("key", "low", "high"),
    [
        ("vehicles.capacity", 9, 40),
        ("vehicles.count", 1, 6),
        ("store.storage_capacity", 9, 30),
        ("max_ride_minutes", 20, 90),
    ],
)
def test_relaxing_a_limit_never_lowers_the_profit(seed, key, low, high):
    # Space is charged on storage, and full loads depend on the truck, so neither may be in play.
    scenario = apply_overrides(
        random_scenario(seed, 8, 4),
        {"store.space_cost": 0, "lost_sales": "yes"}
        | ({} if "capacity" in key and "vehicles" in key else {"vehicles.capacity": 15}),
    )
    points = swept(scenario, Axis.between(key, low, high, 6))
    for tight, loose in pairwise(points):
        assert not tight.feasible or (loose.feasible and loose.profit >= tight.profit - 1e-9)


def test_points_that_are_infeasible_or_invalid_say_why():
    points = swept(line([[5, 5]], store={"min_stock": 1}), Axis.between("store.storage_capacity", 0, 8, 3))
    assert [point.feasible for point in points] == [False, False, True]
    assert "more than the storage holds" in points[0].reason
    assert "its storage holds 4" in points[1].reason


def test_an_interrupted_sweep_resumes(tmp_path):
    class Counting(Watch):
        def __init__(self, most):
            self.most, self.parts = most, []

        def deliver(self, part):
            self.parts.append(part)

        def stopped(self):
            return len(self.parts) >= self.most

    scenario, axis = load("bakery"), Axis.between("price", 1, 5, 5)
    assert len(swept(scenario, axis, watch=Counting(2), journal=tmp_path)) == 2
    written = {path: path.stat().st_mtime_ns for path in tmp_path.iterdir()}
    assert swept(scenario, axis, journal=tmp_path) == swept(scenario, axis)
    assert len(written) == 2
    assert all(path.stat().st_mtime_ns == stamp for path, stamp in written.items())


def test_a_call_that_fails_or_kills_its_process_costs_no_other():
    calls = {
        1: partial(abs, -1),
        "dies": partial(os._exit, 1),
        2: partial(abs, -2),
        "fails": partial(int, "x"),
        3: partial(abs, -3),
    }
    outcomes = {
        name: (value, error) for name, value, error in run_all(partial(local_pool, 2), calls, Watch())
    }
    assert [outcomes[name] for name in (1, 2, 3)] == [(1, None), (2, None), (3, None)]
    assert isinstance(outcomes["fails"][1], ValueError)
    assert "ended unexpectedly" in str(outcomes["dies"][1])


def test_a_dask_sweep_survives_the_end_of_a_worker():
    distributed = pytest.importorskip("distributed")
    scenario, axis = load("bakery"), Axis.between("price", 1, 8, 8)
    search = Search("delivery", method="daily", budget=Budget(iterations=100))
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster:
        doomed = [cluster.workers[0].pid]

        class Saboteur(Watch):
            def deliver(self, part):
                if doomed:
                    os.kill(doomed.pop(), 9)

        points = swept(
            scenario, axis, search, watch=Saboteur(), pool=partial(cluster_pool, cluster.scheduler_address)
        )
    assert not doomed
    assert [(point.overrides["price"], point.feasible) for point in points] == [
        (price, True) for price in range(1, 9)
    ]


@pytest.mark.parametrize(
    ("study", "sample"),
    [("chain", "farm_produce"), ("crossdock", "crossdock_markets"), ("network", "depot_network")],
)
def test_the_other_studies_sweep_too(study, sample):
    search = Search(study, {"crossdock": "buyer"}.get(study), budget=Budget(iterations=20))
    scenario = load(sample)
    if study == "network":  # Its search takes long however few the iterations.
        others = [site for site in scenario.sites if site.role != "store"]
        stores = [site for site in scenario.sites if site.role == "store"]
        scenario = replace(scenario, sites=(*others, *stores[:6]))
    points = swept(scenario, Axis.between("vehicles.fixed_cost", "-50%", "+50%", 2), search)
    assert all(point.feasible for point in points)
    assert all(cheap.profit > dear.profit for cheap, dear in zip(points[::2], points[1::2], strict=True))


def test_the_tornado_ranks_inputs_that_break_the_plan_first_and_the_rest_by_their_swing():
    scenario = line([[10]], price=5, unit_cost=1, truck={"count": 1})
    keys = ["unit_cost", "vehicles.count", "price", "vehicles.cost_per_distance"]
    ranked = swings(
        solve_points(scenario, tornado_changes(scenario, keys, 10), NOISY, watch=Watch(), pool=in_process)
    )
    assert [swing.key for swing in ranked] == [
        "vehicles.count",
        "price",
        "vehicles.cost_per_distance",
        "unit_cost",
    ]
    assert [swing.width for swing in ranked] == pytest.approx([0, 10, 4, 2])
    assert [swing.broken for swing in ranked] == [[ranked[0].low], [], [], []]


def test_each_preset_has_a_sample_and_each_usual_input_exists():
    scenarios = [load(name) for name in ("bakery", "supermarkets", "farm_produce")]
    for preset in PRESETS:
        scenario = next(s for s in scenarios if all(is_filled(s, Key.parse(key)) for key in preset.keys))
        assert len({apply_overrides(scenario, point) for point in grid(scenario, preset.axes(scenario))}) >= 7
    assert all(Key.parse(key).input.roles_in(study) for study, keys in USUAL.items() for key in keys.split())


def test_the_inputs_that_differ():
    bakery = load("bakery")
    changed = apply_overrides(bakery, {"shelf_life": None, "site[S03].order_cost": 1})
    assert differences(bakery, changed) == [
        Difference("settings", "", "Shelf life (days)", "3", "blank"),
        Difference("sites", "S03", "Order cost (per order)", "50", "1"),
    ]
    (choice,) = differences(bakery, apply_overrides(bakery, {"depot_orders": "whole_cycles"}))
    assert (choice.first, choice.second) == ("Any day", "Whole cycles")
    assert len(differences(bakery, apply_overrides(bakery, {"site[S01].demand": "+50%"}))) == 7

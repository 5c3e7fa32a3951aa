"""The shared kernels, against plain Python."""

import math
from collections import Counter

import numpy as np
import pytest
from numba import njit
from scipy import stats

from engine.kernels.penalties import new_penalties, register
from engine.kernels.rng import below, exponential, new_rng, uniform
from engine.kernels.strings import NONE, draw_order, draw_spared, pick_string, sort_in


@njit
def draws(rng, out):
    for row in out:
        row[0], row[1], row[2] = uniform(rng), below(rng, 7), exponential(rng, 3.0)


@njit
def string(rng, before, after, stop, length, split, picked):
    spared = draw_spared(rng, len(before), length) if split else 0
    return pick_string(rng, before, after, stop, length, spared, picked, 1), spared


@njit
def ordered(rng, stops, sizes, aways):
    order, keys = draw_order(rng, 4), np.zeros(len(stops))
    for position in range(len(stops)):
        sort_in(rng, order, stops, keys, position, sizes[stops[position]], aways[stops[position]])
    return stops


@njit
def steps(penalties, kept):
    return [register(penalties[0], feasible) for feasible in kept]


def test_the_generator_is_splitmix64_and_its_draws_have_their_distributions():
    out = np.zeros((5000, 3))
    draws(np.zeros(1, np.uint64), out)
    assert out[0, 0] == (0xE220A8397B1DCDAF >> 11) / 2**53  # SplitMix64's first output from a state of 0.
    draws(new_rng([1, 2]), out)
    assert stats.kstest(out[:, 0], "uniform").pvalue > 0.01
    assert set(out[:, 1]) == set(range(7))
    assert stats.kstest(out[:, 2], "expon", args=(0, 3)).pvalue > 0.01


@pytest.mark.parametrize("size", [1, 2, 5, 9])
def test_a_string_is_a_stretch_of_its_route_around_the_stop(size):
    rng, route = new_rng(size), np.random.default_rng(size).permutation(size).tolist()
    before, after = np.zeros((2, size), np.int64)
    before[route], after[route] = [NONE, *route[:-1]], [*route[1:], NONE]
    splits = 0
    for stop in route * 20:
        for length in range(1, size + 3):
            picked = np.full(size + 1, 99)
            count, spared = string(rng, before, after, stop, length, length <= size, picked)
            places = [route.index(each) for each in picked[1:count]]
            assert picked[0] == 99
            assert len(places) == min(length, size)
            assert places[0] <= route.index(stop) <= places[-1]
            assert [gap - 1 for gap in np.diff(places) if gap != 1] == [spared] * (spared > 0)
            splits += spared > 0
    assert bool(splits) == (size > 2)


def test_stops_go_back_in_the_papers_four_orders_at_its_odds():
    rng, (sizes, aways) = new_rng(0), np.random.default_rng(0).random((2, 9))
    found = Counter(tuple(ordered(rng, np.arange(9), sizes, aways)) for _ in range(2200))
    assert all(sorted(order) == list(range(9)) for order in found)
    counts = [found.pop(tuple(np.argsort(key))) for key in (-sizes, -aways, aways)]
    assert [len(found), *counts] == pytest.approx([800, 800, 400, 200], rel=0.15)


@pytest.mark.parametrize(("kept", "factor"), [(0, 2.0), (1, 1.25), (2, 1.25), (3, 0.9), (10, 0.9)])
def test_a_penalty_follows_the_share_of_feasible_steps_within_its_bounds(kept, factor):
    penalties = new_penalties([4.0], least=1, most=50, target=0.3, period=10, rise=1.25, steep_rise=2.0)
    period = np.arange(10) < kept
    assert steps(penalties, period) == [False] * 9 + [True]
    assert math.isclose(penalties["weight"][0], 4 * factor)
    steps(penalties, np.tile(period, 30))
    assert penalties["weight"][0] == (50 if factor > 1 else 1)

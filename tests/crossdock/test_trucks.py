import math
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.crossdock.model.trucks import cheapest_mix
from engine.scenario import Vehicle

PAPER = (
    Vehicle(name="full", capacity=250, fixed_cost=600),
    Vehicle(name="half", capacity=125, fixed_cost=400),
)


@pytest.mark.parametrize(
    ("quantity", "counts"),
    [
        (0, (0, 0)),
        (1, (0, 1)),
        (125, (0, 1)),
        (126, (1, 0)),
        (250.0000001, (1, 0)),
        (251, (1, 1)),
        (376, (2, 0)),
    ],
)
def test_one_full_truck_goes_where_the_papers_equations_send_two_halves(quantity, counts):
    assert cheapest_mix(PAPER, quantity, 10).counts == counts


def brute_force(fleet, quantity, distance):
    best = math.inf
    for counts in product(*(range(math.ceil(quantity / truck.capacity) + 1) for truck in fleet)):
        left, cost = quantity, 0.0
        for count, truck in sorted(
            zip(counts, fleet, strict=True), key=lambda p: p[1].cost_per_load_distance
        ):
            load = min(left, count * truck.capacity)
            left, cost = (
                left - load,
                cost + count * truck.fixed_cost + load * truck.cost_per_load_distance * distance,
            )
        best = min(best, cost) if left <= 0 else best
    return best


TRUCK = st.builds(
    Vehicle,
    capacity=st.sampled_from([12.5, 20, 33, 50, 100]),
    fixed_cost=st.sampled_from([0, 10, 20, 33, 45, 100]),
    cost_per_load_distance=st.sampled_from([0, 0.01, 0.05, 0.3]),
)


@given(st.lists(TRUCK, min_size=1, max_size=3), st.integers(1, 900), st.integers(0, 30))
def test_no_mix_is_cheaper(fleet, quarters, distance):
    mix = cheapest_mix(fleet, quarters / 4, distance)
    assert mix.cost == pytest.approx(brute_force(fleet, quarters / 4, distance))
    assert sum(mix.units) == pytest.approx(quarters / 4)
    assert all(
        u <= n * truck.capacity + 1e-9 for u, n, truck in zip(mix.units, mix.counts, fleet, strict=True)
    )


def test_a_huge_load_on_trucks_of_one_price_a_unit_leaves_no_room():
    fleet = [Vehicle(capacity=size, fixed_cost=2 * size) for size in (97, 250, 1013)]
    assert cheapest_mix(fleet, 100_000_003, 1).fixed_cost == 200_000_006


def test_a_truck_without_a_limit_takes_what_would_cost_more_on_others():
    fleet = [Vehicle(capacity=10, fixed_cost=4), Vehicle(fixed_cost=10)]
    assert [cheapest_mix(fleet, quantity, 1).counts for quantity in (20, 21)] == [(2, 0), (0, 1)]

"""The plans that beat a best known value, checked by the challenge's rules without the product's code."""

import math
import re
from itertools import pairwise
from pathlib import Path

import pytest

RECORDS = Path(__file__).parents[2] / "benchmarks" / "records"


def numbers(line):
    return [float(word) for word in line.split()]


def challenge_cost(instance, solution):
    (_, days, capacity, trucks), depot, *stores = map(numbers, instance.strip().splitlines())
    places, stock = [row[1:3] for row in (depot, *stores)], [row[3] for row in (depot, *stores)]
    parts, cost = solution.split("Day")[1:], 0.0
    assert len(parts) == days
    for part in parts:
        lines = [line for line in part.splitlines() if line.startswith("Route")]
        routes = [
            [tuple(map(int, stop)) for stop in re.findall(r"(\d+) \( (\d+) \)", line)] for line in lines
        ]
        visited = [store for route in routes for store, _ in route]
        assert (len(routes), len(visited)) == (trucks, len(set(visited)))
        for route in routes:
            assert sum(units for _, units in route) <= capacity
            path = [0, *(store for store, _ in route), 0]
            cost += sum(int(math.dist(places[a], places[b]) + 0.5) for a, b in pairwise(path))
            for store, units in route:
                stock[store] += units
                stock[0] -= units
        stock[0] += depot[4]
        assert stock[0] >= 0
        cost += depot[5] * stock[0]
        for store, (*_, most, least, demand, holding) in enumerate(stores, 1):
            assert least + demand <= stock[store] <= most
            stock[store] -= demand
            cost += holding * stock[store]
    return cost


def test_the_check_agrees_with_the_challenges_own_example(shared):
    folder = shared / "benchmarks" / "irp"
    texts = [(folder / name).read_text() for name in ("S_abs1n5_2_H3.dat", "out_S_abs1n5_2_H3.txt")]
    assert challenge_cost(*texts) == pytest.approx(2027.75)


@pytest.mark.parametrize("name", sorted(path.stem.removeprefix("out_") for path in RECORDS.glob("out_*.txt")))
def test_a_record_is_feasible_and_beats_the_best_known_value(shared, name):
    folder, solution = shared / "benchmarks" / "irp", (RECORDS / f"out_{name}.txt").read_text()
    known = dict(line.split(",")[:2] for line in (folder / "best_known_2025.csv").read_text().splitlines())
    cost = challenge_cost((folder / f"{name}.dat").read_text(), solution)
    assert cost == pytest.approx(float(solution.splitlines()[-3]), abs=0.005)
    assert cost < float(known[name])

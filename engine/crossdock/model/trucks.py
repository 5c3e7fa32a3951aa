"""The cheapest mix of trucks for one lane's load, in place of Dolgui's equations 19 to 22."""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from engine.scenario import Vehicle

_MOST_PART_MIXES = 20_000
"""Reached only by many types of one price per unit, whose sizes share no divisor."""


def slack(amount: float) -> float:
    """The rounding that is forgiven in a quantity of this size."""
    return 1e-6 + 1e-9 * abs(amount)


@dataclass(frozen=True)
class Mix:
    """The trucks on a lane and the units that they carry, for each of the fleet's types in order.

    `fixed_cost` is all that does not grow with the load.
    """

    counts: tuple[int, ...]
    units: tuple[float, ...]
    fixed_cost: float
    load_cost: float

    @property
    def cost(self) -> float:
        return self.fixed_cost + self.load_cost


def cheapest_mix(fleet: Sequence[Vehicle], quantity: float, distance: float) -> Mix:
    """The mix with the least fixed and load cost; of equals, one with few trucks.

    Some cheapest mix has every truck full but the last, and most of them of the type that is cheapest per
    unit when full. So the search is over the other full trucks, in order of what they cost above that rate.
    """
    if quantity <= 0:
        return _loaded(fleet, [0] * len(fleet), 0.0, distance)
    sizes = [min(vehicle.capacity, quantity) for vehicle in fleet]
    rates = [vehicle.cost_per_load_distance * distance for vehicle in fleet]
    per_unit = [v.fixed_cost / size + rate for v, size, rate in zip(fleet, sizes, rates, strict=True)]
    main = min(range(len(fleet)), key=lambda kind: (per_unit[kind], -sizes[kind], fleet[kind].capacity))
    floor, noise = per_unit[main] * quantity, 1e-12 * per_unit[main] * quantity
    best = _loaded(fleet, [0] * len(fleet), 0.0, distance)
    best_cost = math.inf
    queue = [(0.0, 0.0, (0,) * len(fleet))]
    least_filled: dict[float, float] = {}
    while queue and len(least_filled) < _MOST_PART_MIXES:
        premium, filled, others = heapq.heappop(queue)
        if floor + premium >= best_cost - noise:
            break
        # Two sets that differ by whole main trucks leave the same remainder; the cheaper came first.
        remainder = round(filled % sizes[main] / sizes[main], 9) % 1
        if least_filled.get(remainder, math.inf) <= filled:
            continue
        least_filled[remainder] = filled
        for counts in _completions(others, sizes, main, quantity - filled, slack(quantity)):
            mix = _loaded(fleet, counts, quantity, distance)
            tied = mix.cost <= best_cost + noise and sum(mix.counts) < sum(best.counts)
            if mix.cost < best_cost - noise or tied:
                best, best_cost = mix, mix.cost
        for kind, size in enumerate(sizes):
            if kind != main and filled + size < quantity:
                more = (*others[:kind], others[kind] + 1, *others[kind + 1 :])
                heapq.heappush(
                    queue, (premium + (per_unit[kind] - per_unit[main]) * size, filled + size, more)
                )
    return best


def _completions(
    others: tuple[int, ...], sizes: list[float], main: int, rest: float, forgiven: float
) -> Iterator[list[int]]:
    """Ways to carry the rest on full main trucks and one last truck, as full or as empty as it can be."""
    forgiven = min(forgiven, 1e-3 * min(sizes))
    most = max(math.ceil((rest - forgiven) / sizes[main]) - 1, 0)
    for last, size in enumerate(sizes):
        least = max(math.ceil((rest - forgiven - size) / sizes[main]), 0)
        for full in {least, most} if least <= most else ():
            counts = list(others)
            counts[main] += full
            counts[last] += 1
            yield counts


def _loaded(fleet: Sequence[Vehicle], counts: list[int], quantity: float, distance: float) -> Mix:
    """These trucks, filled from the lowest load cost up."""
    used = sorted((k for k, n in enumerate(counts) if n), key=lambda k: fleet[k].cost_per_load_distance)
    units = [0.0] * len(fleet)
    for kind in used:
        units[kind] = quantity if kind == used[-1] else min(quantity, counts[kind] * fleet[kind].capacity)
        quantity -= units[kind]
    return Mix(
        tuple(counts),
        tuple(units),
        sum(counts[kind] * fleet[kind].fixed_cost for kind in used),
        sum(units[kind] * fleet[kind].cost_per_load_distance for kind in used) * distance,
    )

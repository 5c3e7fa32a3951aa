"""Valid inequalities. They cut off no cheapest plan, only the fractions of orders and trucks that weaken the bound."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pulp

from engine.crossdock.methods.auto.store_model import Frame, StoreModel
from engine.scenario import Vehicle

_LONGEST_SPELL = 8
_LONGEST_WINDOW = 7
_MOST_SIZES = 3

Hired = list[tuple[pulp.LpVariable, float]]
"""Counts of trucks, or of working plants, each with the units that one of them brings."""


@dataclass(frozen=True)
class Spell:
    """A store receives on day `first`, and not again up to `last`. It must hold `needs` on those days."""

    first: int
    last: int
    needs: list[float]
    chosen: pulp.LpVariable


def add_spells(store: StoreModel) -> list[Spell]:
    """Write a store's orders as a path of spells, as in lot sizing's shortest-path form.

    During a spell all stock is at least as old as its receipt, which fixes the least that it can hold.
    """
    frame, spells = store.frame, list(_spells(store))
    first_need = frame.network.first_need[store.store]
    starting: list[list[Spell]] = [[] for _ in store.days]
    for spell in spells:
        starting[spell.first].append(spell)
    waiting: pulp.LpVariable | float = 1.0  # In no spell: before the first order, or after the longest spell.
    for day in store.days:
        recent = [spell for begun in starting[max(day - _LONGEST_SPELL, 0) : day + 1] for spell in begun]
        ended = [spell for spell in recent if spell.last == day - 1]
        unfinished = pulp.lpSum(spell.chosen for spell in ended if len(spell.needs) == _LONGEST_SPELL)
        still = frame.variable(f"waiting_{store.store}_{day}", 1)
        frame.require(pulp.lpSum(spell.chosen for spell in starting[day]) == store.ordered[day])
        frame.require(pulp.lpSum(spell.chosen for spell in ended) + waiting == store.ordered[day] + still)
        frame.require(still <= unfinished + (waiting if day != first_need else 0))
        waiting = still
        _hold_needs(store, day, [spell for spell in recent if spell.last >= day])
    return spells


def _spells(store: StoreModel) -> Iterator[Spell]:
    for first in store.days:
        for last in store.days[first : first + _LONGEST_SPELL]:
            needs = [store.safety[last]]
            for day in range(last, first, -1):
                kept, morning = 1 - store.share(day - 1 - first), needs[0] + store.demand[day]
                evening = morning / kept if kept else math.inf if morning else 0.0
                needs.insert(0, max(evening, store.safety[day - 1]))
            if needs[0] > min(
                store.storage * (1 + 1e-9), store.initial + sum(store.most[: first + 1]) + 1e-6
            ):
                break
            yield Spell(first, last, needs, store.frame.variable(f"spell_{store.store}_{first}_{last}", 1))


def _hold_needs(store: StoreModel, day: int, running: list[Spell]) -> None:
    held = store.held[day]
    for age in range(min(len(held), _LONGEST_SPELL)):
        # All of the stock is at least the safety stock, in a spell or not.
        base = 0.0 if age else store.safety[day]
        terms = [(s.chosen, s.needs[day - s.first] - base) for s in running if day - s.first >= age]
        if terms:
            store.frame.require(pulp.lpSum(held[age:]) >= base + pulp.LpAffineExpression(terms))


def add_truck_sizes(store: StoreModel, spells: list[Spell], hired: Sequence[Hired]) -> None:
    """An order takes a truck. One too large for a size takes a larger truck, a second, or yesterday's stock."""
    frame, kept = store.frame, 1 - store.share(0)
    sizes = sorted({vehicle.capacity / frame.unit for vehicle in frame.network.scenario.fleet})[:_MOST_SIZES]
    for day in store.days:
        frame.require(pulp.lpSum(count for count, _ in hired[day]) >= store.ordered[day])
        spare = kept * (pulp.lpSum(store.held[day - 1]) - store.safety[day - 1]) if day else 0.0
        opening = kept * store.safety[day - 1] if day else store.initial
        wanted = {s.chosen: s.needs[0] + store.demand[day] - opening for s in spells if s.first == day}
        for rank, size in enumerate(sizes):
            if large := {chosen: units - size for chosen, units in wanted.items() if units > size + 1e-6}:
                # The part of each such spell that makes do with one truck of at most this size.
                squeezed = {chosen: frame.variable(f"squeezed_{rank}_{chosen.name}", 1) for chosen in large}
                for chosen, part in squeezed.items():
                    frame.require(part <= chosen)
                frame.require(pulp.lpSum(part * large[chosen] for chosen, part in squeezed.items()) <= spare)
                weight = pulp.lpSum(count * (1 if room <= size else 2) for count, room in hired[day])
                frame.require(weight >= store.ordered[day] + pulp.lpSum(c - p for c, p in squeezed.items()))


def most_worth_hiring(fleet: Sequence[Vehicle], own: Vehicle, units: float) -> int:
    """The most trucks of a type on a lane of at most `units`, short of as many as one cheaper truck replaces."""
    most = max(math.ceil(units / own.capacity - 1e-9), 1) if units > 0 else 0
    for other in fleet if own.fixed_cost else ():
        dearer = math.floor(other.fixed_cost / own.fixed_cost + 1e-9) + 1
        holds_them = min(dearer * own.capacity, units) <= other.capacity
        if holds_them and other.cost_per_load_distance <= own.cost_per_load_distance:
            most = min(most, dearer - 1)
    return most


def add_covers(frame: Frame, stores: Sequence[StoreModel], hired: Sequence[Hired]) -> None:
    """Over any run of days, spare stock and whole trucks must cover demand: mixed-integer rounding of that."""
    days, kept = stores[0].days, 1 - stores[0].share(0)
    safety = [sum(store.safety[day] for store in stores) for day in days]
    demand = [sum(store.demand[day] for store in stores) for day in days]
    for first in days:
        opening = kept * safety[first - 1] if first else sum(store.initial for store in stores)
        spare = kept * pulp.lpSum(store.held[first - 1] for store in stores) - opening if first else 0.0
        used = 0.0
        supply: Hired = []
        for last in days[first : first + _LONGEST_WINDOW]:
            used += demand[last] + (1 - kept) * safety[last]
            needed = used + (kept * safety[last] - opening)
            supply += hired[last]
            rooms = sorted({room for _, room in supply if 0 < room < needed}, reverse=True)
            for size in rooms[:2] or [needed] if needed > 1e-6 else ():
                _round(frame, spare, supply, needed, size)


def _round(
    frame: Frame, spare: pulp.LpAffineExpression | float, supply: Hired, needed: float, size: float
) -> None:
    """Round `spare + Σ room × count ≥ needed` to whole loads of `size`."""
    loads = math.ceil(needed / size - 1e-7)
    rest = needed - (loads - 1) * size
    if rest > 1e-3 * size and loads < 1000:
        terms = [
            (count, min(room // size * rest + min(room % size, rest), loads * rest)) for count, room in supply
        ]
        frame.require(spare + pulp.LpAffineExpression(terms) >= loads * rest)

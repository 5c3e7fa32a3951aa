"""Park's start, crossover, mutation, repairs and improvement (sections 4.2 and 4.4 to 4.6)."""

import math
import random
from collections.abc import Sequence

from engine.delivery.methods.genetic.chromosome import Chromosome
from engine.delivery.model.fleet import TOLERANCE, round_down, round_up


def assign(chromosome: Chromosome) -> None:
    """Phase I, from daily deliveries: drop half of those that do not pay, then the routes that have no truck."""
    for day in chromosome.days:
        _cancel(chromosome, day, [store for store in _unprofitable(chromosome, day) if random.random() < 0.5])
        _fit_fleet(chromosome, day)


def _unprofitable(chromosome: Chromosome, day: int) -> list[int]:
    scenario = chromosome.ground.scenario
    if not scenario.settings.lost_sales:
        return []
    return [
        store
        for tour in chromosome.tours[day]
        for store, transport in chromosome.transport_costs(tour, day).items()
        if not scenario.sites[store].min_stock
        and (scenario.price(store) - scenario.settings.unit_cost + scenario.sites[store].shortage_cost)
        * chromosome.quantities[store][day]
        <= transport
    ]


def _cancel(chromosome: Chromosome, day: int, stores: list[int]) -> None:
    for store in stores:
        chromosome.quantities[store][day] = 0.0
    if stores:
        chromosome.revise(day)


def _fit_fleet(chromosome: Chromosome, day: int) -> None:
    while surplus := chromosome.surplus(day):
        _cancel(chromosome, day, [store for tour in surplus for store in tour])


def consolidate(chromosome: Chromosome, stores: Sequence[int]) -> None:
    """Phase II: bring deliveries forward to earlier visits where that is expected to pay, then drop the losers."""
    scenario = chromosome.ground.scenario
    for store in stores:
        row = chromosome.quantities[store]
        dearer = scenario.sites[store].holding_cost - scenario.sites[scenario.depot_of[store]].holding_cost
        for day in chromosome.days:
            for later in range(day + 1, len(row)) if row[day] else ():
                if not row[later]:
                    continue
                units = min(chromosome.truck_room(store, day), row[later])
                units = units > TOLERANCE and min(units, chromosome.storage_room(store, day, later))
                if units <= TOLERANCE:
                    break
                saved = chromosome.transport_costs(chromosome.tour_of(store, later), later)[store]
                if saved > (later - day) * dearer * units:
                    _bring_forward(chromosome, store, day, later, units)
    for day in chromosome.days:
        _cancel(chromosome, day, _unprofitable(chromosome, day))
        _fit_fleet(chromosome, day)


def _bring_forward(chromosome: Chromosome, store: int, day: int, later: int, units: float) -> None:
    row, before = chromosome.quantities[store], sum(chromosome.levels(store).wasted)
    old = row[day], row[later]
    row[day], row[later] = row[day] + units, row[later] - units
    if sum(chromosome.levels(store).wasted) > before + TOLERANCE:
        row[day], row[later] = old
    else:
        chromosome.revise(later)


def cross_rows(first: Chromosome, second: Chromosome, row_rate: float) -> tuple[Chromosome, Chromosome]:
    """Exchange some stores' whole rows, and repair the days that then need too many trucks."""
    for store in first.ground.stores:
        if random.random() < row_rate:
            first.quantities[store], second.quantities[store] = (
                second.quantities[store],
                first.quantities[store],
            )
    for child in (first, second):
        for day in child.days:
            child.revise(day)
        for day in child.days:
            stores = [store for tour in child.surplus(day) for store in tour]
            for store in stores:
                _spread(child, store, day)
            _cancel(child, day, stores)
    return first, second


def _spread(chromosome: Chromosome, store: int, crowded: int) -> None:
    """Move a delivery to the store's visits on days with lost sales, then to its visits on earlier days."""
    row, scenario = chromosome.quantities[store], chromosome.ground.scenario
    short = [(day, lost) for day, lost in enumerate(chromosome.levels(store).lost) if lost > TOLERANCE]
    left, row[crowded] = row[crowded], 0.0
    for day, most in (*short, *((day, math.inf) for day in reversed(range(crowded)))):
        if row[day]:
            room = chromosome.storage_room(store, day, crowded if most == math.inf else day)
            units = max(
                min(chromosome.truck_room(store, day), round_up(scenario, min(most, left)), room), 0.0
            )
            row[day] += units
            left -= units


def swap_columns(first: Chromosome, second: Chromosome) -> tuple[Chromosome, Chromosome]:
    """Exchange the days on one side of a cut, and repair overfull stores and stock that is left at the end."""
    count = len(first.days)
    cut = random.randrange(1, count) if count > 1 else 0
    side = random.choice((slice(cut), slice(cut, None)))
    for one, other in zip(first.quantities, second.quantities, strict=True):
        one[side], other[side] = other[side], one[side]
    for child in (first, second):
        for store in child.ground.stores:
            _trim(child, store)
        for day in child.days:
            child.revise(day)
            _fit_fleet(child, day)
    return first, second


def _trim(chromosome: Chromosome, store: int) -> None:
    scenario, row = chromosome.ground.scenario, chromosome.quantities[store]
    site = scenario.sites[store]
    for day in chromosome.days:
        over = chromosome.levels(store).after_delivery[day] - site.storage_capacity
        if over > TOLERANCE:
            row[day] = max(row[day] - round_up(scenario, over), 0.0)
    for day in reversed(chromosome.days):
        unsold = round_down(scenario, min(chromosome.levels(store).closing[day:]) - site.min_stock)
        if unsold > TOLERANCE:
            row[day] = max(row[day] - unsold, 0.0)


def improve(chromosome: Chromosome) -> None:
    """Win back lost sales by larger deliveries on that day or earlier ones, then consolidate again."""
    for store in chromosome.ground.stores:
        for day in chromosome.days if _may_lack(chromosome, store) else ():
            for source in range(day, -1, -1):
                if (lack := _lack(chromosome, store, day)) <= TOLERANCE:
                    break
                _top_up(chromosome, store, source, day, lack)
    consolidate(chromosome, chromosome.ground.stores)


def _may_lack(chromosome: Chromosome, store: int) -> bool:
    return any(chromosome.levels(store).lost) or chromosome.ground.scenario.sites[store].min_stock > 0


def _lack(chromosome: Chromosome, store: int, day: int) -> float:
    levels, site = chromosome.levels(store), chromosome.ground.scenario.sites[store]
    return levels.lost[day] + max(site.min_stock - levels.closing[day], 0.0)


def _top_up(chromosome: Chromosome, store: int, source: int, day: int, lack: float) -> None:
    row, scenario = chromosome.quantities[store], chromosome.ground.scenario
    room = min(chromosome.truck_room(store, source), chromosome.storage_room(store, source, day))
    units = min(round_up(scenario, lack), room)
    if units <= TOLERANCE:
        return
    before = row[source], chromosome.tours[source]
    row[source] += units
    if not before[0]:
        chromosome.revise(source)
    overfull = (
        max(chromosome.levels(store).after_delivery[source:])
        > scenario.sites[store].storage_capacity + TOLERANCE
    )
    if overfull or chromosome.surplus(source):
        row[source], chromosome.tours[source] = before

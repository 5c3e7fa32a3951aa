"""Fleets on offer: a size and a price for each type of truck, and nothing else about it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from engine.scenario import Problem, Scenario, Vehicle, inputs_of, refuse
from engine.scenario.values import Cell, as_text

Fleets = Mapping[str, tuple[Vehicle, ...]]

TODAY = "Today's trucks"
FLEET_COLUMNS = ("fleet", "name", "capacity", "fixed_cost", "cost_per_load_distance")
_MOST_FLEETS = 12
_OFFERS = {
    "Smaller trucks": (0.6, 0.75),
    TODAY: (1, 1),
    "Larger trucks": (1.4, 1.25),
    "Largest trucks": (1.8, 1.5),
}
"""Size and price against today's, in the proportions of the paper's table V."""


def suggested_fleets(scenario: Scenario) -> Fleets:
    """Today's trucks, and made-up offers of other sizes for the planner to correct."""
    return {
        name: tuple(
            replace(v, capacity=round(v.capacity * size, 6), fixed_cost=round(v.fixed_cost * price, 6))
            for v in scenario.fleet
        )
        if name != TODAY
        else scenario.fleet
        for name, (size, price) in _OFFERS.items()
    }


def read_fleets(rows: Sequence[Sequence[Cell]]) -> Fleets:
    """Fleets from a row of `FLEET_COLUMNS` for each type of truck. Raises `InputError` with every problem."""
    fleets: dict[str, tuple[Vehicle, ...]] = {}
    problems, declared = [], inputs_of(Vehicle)
    for number, (fleet, *cells) in enumerate(rows, 1):
        values = {}
        for column, cell in zip(FLEET_COLUMNS[1:], cells, strict=True):
            try:
                values[column] = declared[column].read(cell)
            except ValueError as error:
                problems.append(Problem(str(error), "trucks", number, declared[column].label))
        if name := as_text(fleet):
            before = fleets.get(name, ())
            if not values["name"] or any(values["name"] == other.name for other in before):
                values["name"] = f"{values['name'] or 'truck'} {number}"
            fleets[name] = (*before, Vehicle(**values))
        elif any(map(as_text, cells)):
            problems.append(
                Problem("The fleet is blank. Name the fleet that has this truck.", "trucks", number)
            )
    if not problems and not 1 <= len(fleets) <= _MOST_FLEETS:
        problems.append(Problem(f"List from 1 to {_MOST_FLEETS} fleets.", "trucks"))
    refuse(problems)
    return fleets


def likest_truck(scenario: Scenario, offered: Vehicle) -> Vehicle:
    """Today's truck of the same name, or else the nearest in size. Its size is in units, as an offer's is."""

    def unlikeness(truck: Vehicle) -> tuple[bool, float, float]:
        apart = 0.0 if truck.capacity == offered.capacity else abs(truck.capacity - offered.capacity)
        return truck.name != offered.name, apart, -truck.capacity

    return min(scenario.studied.fleet, key=unlikeness)


def with_fleet(scenario: Scenario, offer: Sequence[Vehicle]) -> Scenario:
    """The scenario with the trucks on offer. What an offer does not state stays as it is for the likest truck.

    Types that cannot carry the product are no part of this study, and stay.
    """
    named = {truck.name for truck in (*scenario.studied.fleet, *offer)}
    trucks = (
        *(_taken_on(scenario, offered) for offered in offer),
        *(truck for truck in scenario.vehicles if truck.name not in named),
    )
    return scenario if set(trucks) == set(scenario.fleet) else replace(scenario, vehicles=trucks)


def _taken_on(scenario: Scenario, offered: Vehicle) -> Vehicle:
    """An offer counts units. With products, a scenario's trucks count room and weight."""
    likest = likest_truck(scenario, offered)
    own = next((truck for truck in scenario.fleet if truck.name == likest.name), likest)
    stated = {name: getattr(offered, name) for name in FLEET_COLUMNS[1:]}
    if offered.capacity == likest.capacity:
        stated["capacity"] = own.capacity
    elif scenario.products:
        room, weight = scenario.blend(scenario.settings.product).unit
        stated["capacity"] = _rounded_up(offered.capacity * room)
        stated["max_weight"] = max(own.max_weight, _rounded_up(offered.capacity * weight) if weight else 0.0)
    return replace(own, **stated)


def _rounded_up(amount: float) -> float:
    """To six decimals, so that the last unit still fits."""
    return math.ceil(round(amount * 1e6, 5)) / 1e6 if math.isfinite(amount) else amount

"""The exact model while it is built: its variables, and what the routing and the stock share."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import numpy as np
import pulp

from engine.delivery.methods.groundwork import Quote
from engine.delivery.model.cargo import ROOM, limits, measures, spare_units, stop_of
from engine.delivery.model.packs import packs_down
from engine.delivery.model.plan import Stop
from engine.delivery.model.visits import visit_spans
from engine.scenario import NO_LIMIT, Floats, Scenario, Vehicle

Expression = Any
Drop = dict[int, Expression]
"""A stop's units, by the position of the product."""
Cell = tuple[int, int]
"""A site's position and a day, counted from 0."""

_PLAIN = 1.0, 1000.0
"""Where a day's usual demand is in this range, the solver counts in the scenario's own units."""
_LARGEST_WHOLE = 10_000
"""Above this usual demand, whole quantities are more than the solver's tolerances can tell apart."""


@dataclass
class Model:
    """The problem being built. The routing fills `brought` and `calls`, and adds to `costs`."""

    scenario: Scenario
    problem: pulp.LpProblem = field(default_factory=lambda: pulp.LpProblem("delivery", pulp.LpMaximize))
    costs: list[Expression] = field(default_factory=list)
    brought: dict[Cell, list[Drop]] = field(default_factory=dict)
    calls: dict[Cell, list[Expression]] = field(default_factory=dict)
    trucks: dict[tuple[str, int], list[Expression]] = field(default_factory=dict)
    """The routes of each vehicle type and day."""
    setups: dict[tuple[int, int, int], pulp.LpVariable] = field(default_factory=dict)
    made: dict[tuple[int, int, int], pulp.LpVariable] = field(default_factory=dict)
    """Both by product, depot and day."""
    details: list[pulp.LpVariable] = field(default_factory=list)
    units: dict[pulp.LpVariable, float] = field(default_factory=dict)
    """What the solver counts each quantity of goods in."""

    def __post_init__(self) -> None:
        self._numbers, scenario = count(), self.scenario
        demand = scenario.goods.demand
        self._aboard: dict[tuple[int, Vehicle], Floats] = {}
        usual = math.sqrt(demand[demand > 0].min() * demand.max()) if demand.any() else 1.0
        # With whole data and no shelf life, the quantities for given routes are a flow problem, and come out whole.
        whole_data = replace(scenario, settings=replace(scenario.settings, whole_units=None)).whole_units
        needs_whole = scenario.whole_units and not (
            whole_data
            and scenario.is_plain
            and scenario.settings.shelf_life == NO_LIMIT
            and not visit_spans(scenario)
        )
        self.relaxes_whole = needs_whole and usual > _LARGEST_WHOLE
        self._whole = needs_whole and not self.relaxes_whole and not scenario.products
        self._packs = scenario.goods.pack * bool(scenario.products)
        if scenario.products:
            too_fine = (self._packs > 0) & (demand.max(axis=(1, 2)) > _LARGEST_WHOLE * self._packs)
            self.relaxes_whole, self._packs = bool(too_fine.any()), self._packs * ~too_fine
        plain = self._whole or _PLAIN[0] <= usual <= _PLAIN[1]
        self._unit = 1.0 if plain else 2.0 ** round(math.log2(usual / 32))

    def amount(self, most: float = NO_LIMIT, *, whole: bool = False) -> pulp.LpVariable:
        kind = pulp.LpInteger if whole else pulp.LpContinuous
        return self.problem.add_variable(
            f"v{next(self._numbers)}", 0, None if most == NO_LIMIT else most, kind
        )

    def goods(self, most: float = NO_LIMIT, *, delivered: bool = False) -> pulp.LpVariable:
        """A quantity of goods. What is `delivered` at a stop may have to be whole."""
        variable = self.amount(most, whole=delivered and self._whole)
        self.units[variable] = self._unit
        return variable

    def drop(self, store: int, vehicle: Vehicle, visit: Expression, *, whole: bool = False) -> Drop:
        """What one truck leaves at a store. The packs of a day's total are whole; those of a drop only if asked."""
        drop = {}
        for product, most in enumerate(self.most_aboard(store, vehicle).tolist()):
            if most or not self.scenario.products:
                drop[product] = units = self.goods(delivered=True)
                self.require(units <= most * visit)
                if whole:
                    self.in_packs(product, units)
        return drop

    def arriving(self, product: int, store: int, day: int) -> Expression:
        return pulp.lpSum(drop[product] for drop in self.brought.get((store, day), []) if product in drop)

    def detail(self, most: float = NO_LIMIT) -> pulp.LpVariable:
        """A whole number that is about quantities alone, and can be settled once the routes are."""
        self.details.append(self.amount(most, whole=True))
        return self.details[-1]

    def in_packs(self, product: int, units: Expression) -> None:
        if pack := self._packs.item(product):
            self.require(units == pack * self.detail())

    def taken(self, drops: Iterable[Drop], limit: int = ROOM) -> Expression:
        """What these drops take of one of a truck's limits."""
        use = measures(self.scenario).use[limit].tolist()
        return pulp.lpSum(use[product] * units for drop in drops for product, units in drop.items())

    def carrying(self, drop: Drop, quote: Quote, at: int) -> Expression:
        """The load and staleness costs of the drop at one position of a tour."""
        stale = quote.stale_costs[at]
        return (quote.unit_costs[at] - stale) * self.taken([drop]) + stale * pulp.lpSum(drop.values())

    def binding(self, vehicle: Vehicle, stores: Iterable[int]) -> dict[int, float]:
        """The truck's limits that these stores' goods could pass."""
        scenario = self.scenario
        useful = measures(scenario).use @ sum(self.most_aboard(store, vehicle) for store in stores)
        most = limits(scenario, vehicle) if scenario.products else spare_loads(scenario, vehicle)
        return {limit: own for limit, own in enumerate(most.tolist()) if useful[limit] > own}

    def solved(self, store: int, drop: Drop) -> Stop:
        """A stop without the solver's rounding noise."""
        pack, units = self.scenario.goods.pack, np.zeros(len(self._packs))
        units[list(drop)] = [variable.value() for variable in drop.values()]
        digits = 8 - min(round(math.log10(self._unit)), 0)
        return stop_of(
            self.scenario, store, np.maximum(packs_down(units + pack / 2, pack).round(digits), 0.0) + 0.0
        )

    def choice(self) -> pulp.LpVariable:
        return self.amount(1, whole=True)

    def require(self, constraint: Any) -> None:
        self.problem.addConstraint(constraint)

    def most_aboard(self, store: int, vehicle: Vehicle) -> Floats:
        if (store, vehicle) not in self._aboard:
            self._aboard[store, vehicle] = np.minimum(
                self.most_useful(store), spare_loads(self.scenario, vehicle)
            )
        return self._aboard[store, vehicle]

    def most_useful(self, store: int) -> Floats:
        """No better plan brings a store more in one day: all that it needs, and all that its depot must hold."""
        scenario, goods, depot = self.scenario, self.scenario.goods, self.scenario.depot_of[store]
        surplus = goods.initial_stock[:, depot] + goods.daily_supply[:, depot] * scenario.days
        demand = goods.demand[:, store]
        sells = demand.sum(axis=1)
        if scenario.products:
            lives = np.minimum(goods.shelf_life, scenario.days).astype(int)
            sells = np.array(
                [np.convolve(own, np.ones(life)).max() for own, life in zip(demand, lives, strict=True)]
            )
        useful = (sells + goods.min_stock[:, store] + surplus + goods.pack) * goods.listed[:, store]
        most = np.minimum(
            np.minimum(goods.storage_capacity[:, store], goods.storage_room[store] / goods.size), useful
        )
        return packs_down(most, self._packs)


def spare_loads(scenario: Scenario, vehicle: Vehicle) -> Floats:
    """By product: a full load of it alone."""
    return packs_down(spare_units(scenario, vehicle), scenario.goods.pack)

"""The stores' and depots' part of the exact model.

Each delivery is split by the day on which it is sold. That gives the shelf life for free, and a much tighter
relaxation than stock balances do: what is sold on a day from a visit is at most that day's demand times the visit.
"""

import math
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import pulp

from engine.delivery.model.fleet import round_down
from engine.delivery.model.stock import holds_stock, produces
from engine.scenario import NO_LIMIT, Scenario

Expression = Any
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
    brought: dict[Cell, list[Expression]] = field(default_factory=dict)
    calls: dict[Cell, list[Expression]] = field(default_factory=dict)
    trucks: dict[tuple[str, int], list[Expression]] = field(default_factory=dict)
    """The routes of each vehicle type and day."""
    setups: dict[Cell, pulp.LpVariable] = field(default_factory=dict)
    units: dict[pulp.LpVariable, float] = field(default_factory=dict)
    """What the solver counts each quantity of goods in."""

    def __post_init__(self) -> None:
        self._numbers, scenario = count(), self.scenario
        demand = scenario.demand[scenario.active("store")]
        usual = math.sqrt(demand[demand > 0].min() * demand.max()) if demand.any() else 1.0
        # With whole data and no shelf life, the quantities for given routes are a flow problem, and come out whole.
        whole_data = replace(scenario, settings=replace(scenario.settings, whole_units=None)).whole_units
        needs_whole = scenario.whole_units and not (whole_data and scenario.settings.shelf_life == NO_LIMIT)
        self.relaxes_whole = needs_whole and usual > _LARGEST_WHOLE
        self._whole = needs_whole and not self.relaxes_whole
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

    def solved(self, units: pulp.LpVariable) -> float:
        """A delivered quantity without the solver's rounding noise."""
        digits = 0 if self.scenario.whole_units else 8 - min(round(math.log10(self._unit)), 0)
        return max(round(float(units.value()), digits), 0.0) + 0.0

    def choice(self) -> pulp.LpVariable:
        return self.amount(1, whole=True)

    def require(self, constraint: Any) -> None:
        self.problem.addConstraint(constraint)

    def most_useful(self, store: int) -> float:
        """No better plan brings a store more in one day: all that it needs, and all that its depot must hold."""
        scenario = self.scenario
        site, depot = scenario.sites[store], scenario.sites[scenario.depot_of[store]]
        surplus = (depot.initial_stock or 0.0) + (depot.daily_supply or 0.0) * scenario.days
        useful = float(scenario.demand[store].sum()) + site.min_stock + surplus
        return min(site.storage_capacity, useful + 1 if scenario.whole_units else useful)


def add_store(model: Model, store: int) -> None:
    """A store's sales, waste and stock. Its revenue goes into the costs with a minus sign."""
    scenario, settings, site = model.scenario, model.scenario.settings, model.scenario.sites[store]
    days, demand = range(scenario.days), scenario.demand[store].tolist()
    sales: list[list[Expression]] = [[] for _ in days]
    kept: list[list[Expression]] = [[] for _ in days]
    arriving = [pulp.lpSum(model.brought.get((store, day), [])) for day in days]
    batches = [
        (day, arriving[day], pulp.lpSum(model.calls[store, day]))
        for day in days
        if (store, day) in model.calls
    ]
    for first, units, calls in [(0, site.initial_stock, None)] * bool(site.initial_stock) + batches:
        unsold, parts = model.goods(), []
        for day in range(first, int(min(scenario.days, first + settings.shelf_life))):
            part = model.goods(demand[day])
            parts.append(part)
            sales[day].append(part)
            if calls is not None and demand[day]:
                model.require(part <= demand[day] * calls)
            for night in range(first, day):
                kept[night].append(part)
        model.require(pulp.lpSum(parts) + unsold == units)
        expiry = first + settings.shelf_life - 1
        for night in range(first, int(min(scenario.days, expiry))):
            kept[night].append(unsold)
        if expiry < scenario.days:
            model.costs.append((settings.unit_cost + settings.waste_cost) * unsold)
    before: Expression = site.initial_stock or 0.0
    for day in days:
        sold, closing, after = pulp.lpSum(sales[day]), pulp.lpSum(kept[day]), before + arriving[day]
        model.require(sold <= demand[day] if settings.lost_sales else sold == demand[day])
        if site.min_stock:
            model.require(closing >= site.min_stock)
        if site.storage_capacity != NO_LIMIT:
            # Initial stock above the storage limit is no violation while it runs down.
            model.require(
                after <= max(site.storage_capacity, (site.initial_stock or 0.0) - sum(demand[:day]))
            )
            model.costs.append(site.space_cost * site.storage_capacity)
        held = closing if settings.holding_basis == "closing" else (closing + after) / 2
        model.costs += [site.holding_cost * held, site.shortage_cost * (demand[day] - sold)]
        model.costs.append((settings.unit_cost - scenario.price(store)) * sold)
        model.costs.append(site.order_cost * pulp.lpSum(model.calls.get((store, day), [])))
        before = closing


def add_depot(model: Model, depot: int) -> None:
    """A depot's production and stock."""
    scenario, site = model.scenario, model.scenario.sites[depot]
    if not holds_stock(site):
        return
    stores = [store for store, own in scenario.depot_of.items() if own == depot]
    stock: Expression = site.initial_stock or 0.0
    for day in range(scenario.days):
        shipped = pulp.lpSum(units for store in stores for units in model.brought.get((store, day), []))
        made: Expression = 0.0
        if produces(site):
            most = min(
                round_down(scenario, site.daily_capacity),
                sum(map(model.most_useful, stores)) * (scenario.days - day),
            )
            made, model.setups[depot, day] = model.goods(most), model.choice()
            model.require(made <= most * model.setups[depot, day])
            model.costs.append(site.setup_cost * model.setups[depot, day])
        closing = model.goods()
        model.require(closing == stock + (site.daily_supply or 0.0) + made - shipped)
        model.costs.append(site.holding_cost * closing)
        stock = closing

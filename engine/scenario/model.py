"""The scenario: everything that the planner knows, frozen and validated, and what follows for its goods."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np

from engine.forecast.history import in_order
from engine.scenario.blend import Blend
from engine.scenario.catalogue import Catalogue
from engine.scenario.checks import find_faults
from engine.scenario.digest import digest_of
from engine.scenario.goods import Goods, goods_of
from engine.scenario.hours import Hours
from engine.scenario.lane import lane_faults
from engine.scenario.limits import MAX_DAYS, MAX_PRODUCT_DAYS
from engine.scenario.outlook import History, Outlook
from engine.scenario.parts import DEFAULT_DAYS, frozen
from engine.scenario.problems import InputError, Problem, refuse
from engine.scenario.product import RECORDS, Product
from engine.scenario.product_checks import (
    WHICH_PRODUCT,
    contradictions,
    size_faults,
    unknown_product,
    written_faults,
)
from engine.scenario.roads import Roads
from engine.scenario.shift import in_shift
from engine.scenario.site import Site
from engine.scenario.travel import Floats
from engine.scenario.vehicle import Vehicle
from engine.scenario.zones import room_by_zone

__all__ = ["DEFAULT_DAYS", "Scenario"]

_BY_PRODUCT = ("product_demand_table", "demand_sd_table")
_SITE_AXES = {"demand_table": (0,), "distance_table": (0, 1), "time_table": (0, 1)} | dict.fromkeys(
    _BY_PRODUCT, (1,)
)


@dataclass(frozen=True, eq=False)
class Scenario(Roads, Hours):
    """Sites, vehicles and settings, with optional tables and products.

    A table has a row for each site, in order, NaN for a blank cell, and infinity for no road. Read
    `goods`, `demand`, `distance` and `minutes` instead: they have the blanks filled. Arrays count days from 0;
    people and plans count from 1. A window before a night departure is moved to the next morning.
    """

    def __post_init__(self) -> None:
        object.__setattr__(self, "sites", in_shift(self.sites, self.settings.departure))
        for name in ("vehicles", "overrules", "lane_costs", *RECORDS):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        object.__setattr__(self, "events", in_order(self.events))
        for name in _SITE_AXES:
            table = getattr(self, name)
            if table is not None and (not isinstance(table, np.ndarray) or table.flags.writeable):
                table = frozen(np.array(table, dtype=float))
            object.__setattr__(self, name, None if table is None or np.isnan(table).all() else table)
        by_product = self.product_demand_table
        if len(self.products) < 2 and by_product is not None:
            object.__setattr__(self, "demand_table", by_product[0] if len(by_product) == 1 else by_product)
            object.__setattr__(self, "product_demand_table", None)
        self._check()

    def _check(self) -> None:
        tables = self.demand_table, self.distance_table, self.time_table
        faults = list(find_faults(self.sites, self.vehicles, self.settings, *tables))
        faults += lane_faults(self.lane_costs, self.sites)
        if len(self.products) > 1 and self.demand_table is not None:
            refuse([*faults, Problem(f"{WHICH_PRODUCT}.", "demand", column="product")])
        if self.sales is None and self.is_plain:
            refuse(faults)
            return
        refuse(size_faults(len(self.products), len(self.sites), min(self.days, MAX_DAYS)))
        refuse([*faults, *written_faults(self.given, self.vehicles, has_products=bool(self.products))])
        if self.history and self.plans_on_forecast:
            refuse(self.history.faults())
            object.__setattr__(self, "settings", replace(self.settings, start_date=self.history.first_day))
        if self.outline is self and not self.is_plain:  # Any other outline has checked itself.
            refuse(contradictions(self.catalogue, self.goods, self.fleet))

    def __reduce__(self) -> tuple[Any, ...]:
        if self.source is not self:
            return attrgetter("studied"), (self.source,)
        # Leaves the derived matrices behind when a scenario goes to another process.
        return Scenario, tuple(getattr(self, part.name) for part in fields(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.source.fingerprint == other.source.fingerprint

    def __hash__(self) -> int:
        return hash(self.source.fingerprint)

    @cached_property
    def fingerprint(self) -> str:
        """A digest that two scenarios share exactly when their inputs are the same."""
        return digest_of(
            [*self.sites, *self.vehicles, self.settings],
            [self.demand_table, self.distance_table, self.time_table],
            {name: getattr(self, name) for name in (*RECORDS, *_BY_PRODUCT, "lane_costs")}
            | {"sales": self.sales and self.sales.digest}
            | {name: repr(rows) for name in ("events", "overrules") if (rows := getattr(self, name))},
        )

    @cached_property
    def given(self) -> Catalogue:
        """The inputs on goods as they are written."""
        return Catalogue(
            self.sites,
            self.settings,
            self.products or (Product(),),
            self.assortment,
            self.stock,
            self.product_demand_table if self.demand_table is None else self.demand_table[None],
            self.demand_sd_table,
            self.days,
        )

    @cached_property
    def catalogue(self) -> Catalogue:
        """The inputs on goods, with a forecast in place of the demand table. A ledger or a method reads `goods`."""
        if self.outlook is None or not self.plans_on_forecast:
            return self.given
        mean, sd = self.outlook.tables()
        return replace(self.given, settings=self.settings, demand_table=mean, sd_table=sd)

    @cached_property
    def history(self) -> History | None:
        return History(self.sales, self.events, self.overrules, self.settings) if self.sales else None

    @cached_property
    def outlook(self) -> Outlook | None:
        return Outlook(self.history, self.given) if self.history else None

    @property
    def plans_on_forecast(self) -> bool:
        return self.outlook is not None and bool(self.outlook.pairs.any())

    @cached_property
    def outline(self) -> "Scenario":
        """With recent sales in place of a forecast, for checks and edits that should not wait for one."""
        if self.outlook is None or not self.plans_on_forecast:
            return self
        return replace(self, sales=None, product_demand_table=self.outlook.recent())

    @cached_property
    def goods(self) -> Goods:
        return goods_of(self.catalogue, whole_units=self.whole_units)

    def zone_room(self, vehicle: Vehicle) -> dict[str, float]:
        """By each of `goods.zones`, the type's room for it: 0 if it does not carry it, infinity if not fixed."""
        return room_by_zone(vehicle.zones, self.goods.zones)

    @property
    def is_plain(self) -> bool:
        """Whether the sites, the settings and `demand_table` say all that there is about the goods."""
        by_product = self.products or self.assortment or self.stock
        return not (by_product or self.plans_on_forecast) and self.demand_sd_table is None

    def one_product(self, product: str | None = None) -> "Scenario":
        """A plain scenario for the product with this id, or else for the average product.

        Packs and the age of the opening stock have no place in it.
        """
        index = self.goods.index
        if product and product not in index:
            raise InputError(unknown_product(product, self.goods.ids))
        if self.is_plain:
            return self
        blend = self.blend(product)
        vehicles = blend.vehicles(self.vehicles)
        tables = blend.demand_table(), self.distance_table, self.time_table
        return Scenario(
            blend.sites(vehicles), vehicles, blend.settings(), *tables, lane_costs=self.lane_costs
        )

    def blend(self, product: str | None = None) -> Blend:
        """The product with this id, or else all of them, as one."""
        chosen = [self.goods.index[product]] if product else list(self.goods.index.values())
        return Blend(self.catalogue, chosen, whole_units=self.whole_units)

    @cached_property
    def studied(self) -> "Scenario":
        """What a study of one product works on: the product that the settings name, else the average one.

        It equals this scenario, its `source`, because a plan for it answers these very inputs.
        """
        if self.is_plain:
            return self
        plain = self.one_product(self.settings.product if self.products else None)
        object.__setattr__(plain, "_source", self)
        return plain

    @property
    def source(self) -> "Scenario":
        """The scenario as the planner gave it: this one, unless it is another's `studied`."""
        source: Scenario = getattr(self, "_source", self)
        return source

    def with_site(self, site: Site, position: int) -> "Scenario":
        """The scenario with one more site, whose cells in every table are blank."""
        tables: dict[str, Any] = {}
        for name, axes in _SITE_AXES.items():
            for axis in axes if getattr(self, name) is not None else ():
                tables[name] = np.insert(tables.get(name, getattr(self, name)), position, np.nan, axis=axis)
        return replace(self, sites=(*self.sites[:position], site, *self.sites[position:]), **tables)

    @property
    def most_days(self) -> int:
        """The longest plan that the limits allow for these sites and products."""
        return min(MAX_DAYS, MAX_PRODUCT_DAYS // (len(self.sites) * max(len(self.products), 1)))

    def continued(self, days: int) -> "Scenario":
        """With so many days in all, at most `most_days`. Demand goes on by the forecast, or as past a table's end."""
        longer = replace(self, settings=replace(self.settings, days=days))
        if longer.whole_units == self.whole_units:
            return longer
        return replace(longer, settings=replace(longer.settings, whole_units=self.whole_units))

    @cached_property
    def demand(self) -> Floats:
        """Units of all products by site and day.

        A blank takes the steady `demand`, else 0. So does a day past the table's end; without a steady
        demand, the row repeats.
        """
        return frozen(self.catalogue.demand.sum(axis=0))

    @cached_property
    def mean_demand(self) -> Floats:
        """Units a day by site, for the steady studies."""
        return frozen(self.demand.mean(axis=1))

    @cached_property
    def whole_units(self) -> bool:
        """The setting, or else whether every quantity given is whole."""
        if self.settings.whole_units is not None:
            return self.settings.whole_units
        return self.outline.given.all_whole([vehicle.capacity for vehicle in self.vehicles])

    def price(self, site: int) -> float:
        """The selling price at a store. With products it is their mean, by what the store sells."""
        if not self.is_plain:
            prices, sold = self.goods.price[:, site], self.goods.demand[:, site].sum(axis=1)
            return float(np.average(prices, weights=sold if sold.any() and len(sold) > 1 else None))
        own = self.sites[site].price
        return self.settings.price if own is None else own

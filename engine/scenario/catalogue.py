"""A scenario's values by product and site, where the most specific holds: assortment, products, sites, settings."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.scenario.declare import NO_LIMIT
from engine.scenario.product import Listing, Lot, Product
from engine.scenario.settings import Settings
from engine.scenario.site import Site
from engine.scenario.travel import Floats

Flags = NDArray[np.bool_]
Places = tuple[NDArray[np.intp], NDArray[np.intp]]

ROOM = ("storage_capacity", "daily_capacity")
"""In `sites` these are room that all products share, and in `assortment` units of one product."""


def column(records: Sequence[Any], name: str) -> Floats:
    """NaN for a blank."""
    return np.array([getattr(record, name, None) for record in records], dtype=float)


def _or(specific: Floats, general: Floats | float) -> Floats:
    return np.where(np.isnan(specific), general, specific)


@dataclass(frozen=True, eq=False)
class Catalogue:
    """The inputs on goods, for every site, open or not. The two tables are by product, site and day."""

    sites: Sequence[Site]
    settings: Settings
    products: Sequence[Product]
    """At least one."""
    assortment: Sequence[Listing]
    stock: Sequence[Lot]
    demand_table: Floats | None
    sd_table: Floats | None
    days: int
    _pairs: dict[str, Floats] = field(default_factory=dict, init=False, repr=False)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.products), len(self.sites)

    def _places(self, rows: Sequence[Listing | Lot]) -> Places:
        products = {"": 0} | {product.id: at for at, product in enumerate(self.products)}
        sites = {site.id: at for at, site in enumerate(self.sites)}
        return (
            np.array([products[row.product] for row in rows], dtype=np.intp),
            np.array([sites[row.site] for row in rows], dtype=np.intp),
        )

    @cached_property
    def listings(self) -> Places:
        """The product and the site of each row of the assortment."""
        return self._places(self.assortment)

    @cached_property
    def lots(self) -> Places:
        """The product and the site of each row of the stock."""
        return self._places(self.stock)

    def by_product(self, name: str) -> Floats:
        return _or(column(self.products, name), getattr(self.settings, name, np.nan))

    def by_pair(self, name: str) -> Floats:
        """By product and site; NaN where no table gives a value. Do not change it."""
        if name not in self._pairs:
            self._pairs[name] = self._most_specific(name)
        return self._pairs[name]

    def _most_specific(self, name: str) -> Floats:
        values = np.full(self.shape, np.nan)
        values[self.listings] = column(self.assortment, name)
        if name in ROOM:
            return _or(values, NO_LIMIT)
        if name == "initial_stock":
            values[self.lots] = 0.0
            np.add.at(values, self.lots, column(self.stock, "quantity"))
        values = _or(_or(values, column(self.products, name)[:, None]), column(self.sites, name))
        return _or(values, getattr(self.settings, name, np.nan))

    @cached_property
    def demand(self) -> Floats:
        """Units by product, site and day."""
        demand = self._by_day(self.demand_table, self.by_pair("demand"))
        demand[:, self.roles != "store"] = 0.0
        return demand

    @cached_property
    def demand_sd(self) -> Floats:
        """By product, site and day; 0 on a day without demand."""
        steady = self.by_pair("demand_sd")
        return self._by_day(self.sd_table, np.where(steady > 0, steady, np.nan)) * (self.demand > 0)

    @cached_property
    def daily_means(self) -> dict[str, Floats]:
        """Of `demand` and `demand_sd`, by product and site."""
        return {"demand": self.demand.mean(axis=2), "demand_sd": self.demand_sd.mean(axis=2)}

    @cached_property
    def roles(self) -> NDArray[np.str_]:
        return np.array([site.role for site in self.sites])

    def _by_day(self, table: Floats | None, steady: Floats) -> Floats:
        """A blank takes the steady figure, else 0. So does a day past the table's end; without one, the row repeats."""
        values = np.full((*self.shape, self.days), np.nan)
        if table is not None:
            given = table.shape[2]
            values = table[..., np.arange(self.days) % given]
            values[~np.isnan(steady), given:] = np.nan
        return np.ascontiguousarray(_or(values, np.nan_to_num(steady)[..., None]))

    @cached_property
    def listed(self) -> Flags:
        """By product and site: whether any table names the pair. An only product is everywhere."""
        listed = np.full(self.shape, len(self.products) == 1)
        listed[self.listings] = listed[self.lots] = True
        return listed | self.has_demand

    @cached_property
    def has_demand(self) -> Flags:
        """By product and site: whether any table gives a demand, be it 0."""
        steady = ~np.isnan(self.by_pair("demand"))
        return steady if self.demand_table is None else steady | ~np.isnan(self.demand_table).all(axis=2)

    def expiring(self) -> Floats:
        """By product, site and day: the opening units whose last day of sale that is."""
        life, fresh = self.by_product("shelf_life"), np.nan_to_num(self.by_pair("initial_stock"))
        fresh[self.lots] = 0.0
        expiring = fresh[..., None] * (life[:, None, None] == np.arange(1, self.days + 1))
        products, sites = self.lots
        last = _or(column(self.stock, "days_left"), life[products])
        within = last <= self.days
        places = products[within], sites[within], last[within].astype(np.intp) - 1
        np.add.at(expiring, places, column(self.stock, "quantity")[within])
        return expiring

    def all_whole(self, truck_room: Sequence[float]) -> bool:
        """Whether every quantity given is whole. Room is a quantity where every unit takes one of it."""
        names = ("initial_stock", "min_stock", "daily_supply", *ROOM)
        given = [self.demand, *map(self.by_pair, names), column(self.products, "pack")]
        given.append(column(self.stock, "quantity"))
        if all(product.size == 1 for product in self.products):
            given += [np.array(truck_room, dtype=float), *(column(self.sites, name) for name in ROOM)]
        return all(np.array_equal(amounts, np.round(amounts), equal_nan=True) for amounts in given)

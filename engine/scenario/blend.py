"""One product, or the average of all, as the sites, vehicles and settings of a scenario without products."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.scenario.access import named_types
from engine.scenario.catalogue import ROOM, Catalogue, column
from engine.scenario.declare import NO_LIMIT, inputs_of
from engine.scenario.settings import Settings
from engine.scenario.site import Site
from engine.scenario.travel import Floats
from engine.scenario.vehicle import Vehicle
from engine.scenario.zones import room_by_zone, zone_key


def _tidy(number: float) -> float:
    """Without the noise of a weighted mean."""
    return float(f"{number:.13g}")


class Blend:
    """Some products as one. Units add up, and what holds for a unit is averaged by demand.

    Room and weight become units: a truck or a store holds as many as it would of this mix alone.
    """

    def __init__(self, catalogue: Catalogue, chosen: Sequence[int], *, whole_units: bool) -> None:
        self._catalogue, self._chosen, self._whole = catalogue, list(chosen), whole_units
        sold = catalogue.demand[self._chosen].sum(axis=2)
        trading = sold[:, [site.status != "closed" for site in catalogue.sites]].sum(axis=1)
        self._shares = trading / trading.sum() if trading.any() else np.full(len(chosen), 1 / len(chosen))
        mix = np.where(sold.any(axis=0), sold, self._shares[:, None])
        self._site_shares = mix / mix.sum(axis=0)

    def _mean(self, name: str) -> float:
        return _tidy(self._shares @ self._catalogue.by_product(name)[self._chosen])

    def _pairs(self, name: str) -> Floats:
        return self._catalogue.by_pair(name)[self._chosen]

    def _sums(self, name: str) -> Floats:
        values = self._pairs(name)
        return np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))

    def _units(self, most: float) -> float:
        return float(math.floor(_tidy(most))) if self._whole and most != NO_LIMIT else _tidy(most)

    @property
    def unit(self) -> tuple[float, float]:
        """The room and the weight of one unit of the mix."""
        return self._mean("size"), self._mean("weight")

    def settings(self) -> Settings:
        """The shelf life is the shortest: an average one would let that product spoil."""
        catalogue = self._catalogue
        life = catalogue.by_product("shelf_life")[self._chosen][self._shares > 0].min()
        return replace(
            catalogue.settings,
            price=self._mean("price"),
            unit_cost=self._mean("unit_cost"),
            waste_cost=self._mean("waste_cost"),
            shelf_life=life if life == NO_LIMIT else int(life),
            product="",
        )

    def demand_table(self) -> Floats | None:
        catalogue = self._catalogue
        if catalogue.demand_table is None:
            return None
        stores = (catalogue.roles == "store")[:, None]
        return np.where(stores, catalogue.demand[self._chosen].sum(axis=0).round(9), np.nan)

    def sites(self, vehicles: Sequence[Vehicle]) -> tuple[Site, ...]:
        """`vehicles` are the types that are left."""
        catalogue, chosen = self._catalogue, self._chosen
        stores = catalogue.roles == "store"
        size = catalogue.by_product("size")[chosen] @ self._site_shares
        columns = {
            name: self._sums(name) for name in ("demand", "initial_stock", "min_stock", "daily_supply")
        }
        if len(catalogue.products) > 1:
            steady = np.nan_to_num(columns["demand"]) if catalogue.demand_table is None else np.nan
            columns["demand"] = np.where(stores, steady, np.nan)
        columns["demand_sd"] = np.sqrt(self._variances().sum(axis=0))
        for name in ("price", "holding_cost", "shortage_cost"):
            columns[name] = (self._pairs(name) * self._site_shares).sum(axis=0)
        own_price = ~np.isclose(columns["price"], self._mean("price"), rtol=1e-12, atol=0)
        columns["price"] = np.where(stores & own_price, columns["price"], np.nan)
        columns["setup_cost"] = self._pairs("setup_cost").sum(axis=0)
        for name in ("minutes_per_unit", "space_cost"):
            columns[name] = column(catalogue.sites, name) * size
        for name in ROOM:
            limits = self._pairs(name)
            held = catalogue.listed[chosen] | ~stores | ~catalogue.listed[chosen].any(axis=0)
            most = np.minimum(np.where(held, limits, 0.0).sum(axis=0), column(catalogue.sites, name) / size)
            columns[name] = np.array([self._units(each) for each in most])
        shipped = column(catalogue.sites, "max_daily_shipment") / size
        columns["max_daily_shipment"] = np.array([self._units(each) for each in shipped])
        columns["storage_capacity"] = np.fmax(columns["storage_capacity"], columns["min_stock"])
        declared, types = inputs_of(Site), [vehicle.name for vehicle in vehicles]
        sites = []
        for at, site in enumerate(catalogue.sites):
            values: dict[str, Any] = {
                name: declared[name].default if math.isnan(each[at]) else _tidy(each[at])
                for name, each in columns.items()
            }
            if types and site.allowed_vehicles and (left := named_types(site.allowed_vehicles, types))[1]:
                values["allowed_vehicles"] = ", ".join(name for name in types if name in left[0])
            sites.append(replace(site, **values))
        return tuple(sites)

    def _variances(self) -> Floats:
        """By product and site, over the days with demand. Products vary independently."""
        catalogue = self._catalogue
        if catalogue.sd_table is None:
            return np.nan_to_num(self._pairs("demand_sd")) ** 2
        days = np.maximum((catalogue.demand[self._chosen] > 0).any(axis=0).sum(axis=1), 1)
        return np.asarray((catalogue.demand_sd[self._chosen] ** 2).sum(axis=2) / days)

    def vehicles(self, fleet: Sequence[Vehicle]) -> tuple[Vehicle, ...]:
        """The types that carry any of the mix."""
        products, (size, weight) = self._catalogue.products, self.unit
        kept = []
        for vehicle in fleet:
            rooms = room_by_zone(vehicle.zones, (product.zone for product in products))
            needed = {zone_key(products[at].zone): rooms[products[at].zone] for at in self._chosen}
            most = min(vehicle.capacity, sum(needed.values())) / size
            most = min(most, vehicle.max_weight / weight) if weight else most
            if most > 0:
                capacity = self._units(most) or _tidy(most)
                kept.append(replace(vehicle, capacity=capacity, max_weight=NO_LIMIT, zones=""))
        return tuple(kept)

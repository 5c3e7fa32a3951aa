"""From any scenario to the search's arrays with `goods`, and its stops there and back."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from engine.delivery.methods.auto.arrays import FOREVER, Array, State, records
from engine.delivery.methods.auto.encode import MOST_DIRECT_LOADS, Encoding, tidy
from engine.delivery.methods.auto.goods_arrays import FIRST_LIMIT, LINE, PRODUCT, SALE, UNITS, Goods
from engine.delivery.methods.auto.tables import lost_costs
from engine.delivery.methods.day_routing import full_loads
from engine.delivery.methods.quantities import lacking
from engine.delivery.methods.variants import binding_limits
from engine.delivery.model.cargo import (
    WEIGHT,
    cargo,
    is_full_load,
    is_oversize,
    levels_of,
    limits,
    measures,
    room_of,
    stop_of,
)
from engine.delivery.model.endings import rounding
from engine.delivery.model.packs import packs_down
from engine.delivery.model.plan import Locks, Plan, Route, Stop
from engine.delivery.model.stock import run_shelves
from engine.kernels.strings import NONE
from engine.scenario import NO_LIMIT, Floats, InputError, Scenario


class GoodsEncoding(Encoding):
    """The direct full loads are those of daily deliveries, or the locked ones."""

    keeps_direct_loads = True

    def __init__(
        self, scenario: Scenario, locks: Locks, repaired: Plan | None = None, repaired_days: int = 0
    ) -> None:
        super().__init__(scenario, locks, repaired, repaired_days)
        goods, own = scenario.goods, self.stores
        binding = np.flatnonzero(binding_limits(scenario)) + WEIGHT
        use = np.zeros((FIRST_LIMIT + len(binding), len(goods.ids)))
        use[UNITS], use[FIRST_LIMIT:] = 1.0, measures(scenario).use[binding]
        most = np.full((len(scenario.fleet), len(use)), NO_LIMIT)
        most[:, FIRST_LIMIT:] = [limits(scenario, vehicle)[binding] for vehicle in scenario.fleet]
        usual = goods.demand[:, own].mean(axis=-1) + 1e-9
        takers = (use > 0) * goods.size
        lines = self._lines()
        self.model = self.model._replace(
            goods=Goods(
                products=records(
                    PRODUCT,
                    life=np.minimum(goods.shelf_life, FOREVER),
                    pack=goods.pack,
                    size=goods.size,
                    waste_cost=goods.unit_cost + goods.waste_cost,
                ),
                lines=lines,
                sales=self._sales(),
                priority=np.ascontiguousarray(
                    np.argsort(-lines["lost_cost"] / goods.size, axis=1, kind="stable")
                ),
                use=use,
                limits=most,
                scales=takers @ usual.sum(axis=1) / np.maximum(use @ usual.sum(axis=1), 1e-300),
                mixes=np.ascontiguousarray((use @ usual / (goods.size @ usual)).T),
                daily_room=goods.daily_room[self.depots],
            )
        )

    def _lines(self) -> Array:
        goods = self.scenario.goods
        columns = {
            "initial": goods.initial_stock * (self.scenario.settings.ending != "repeat"),
            "least": goods.min_stock,
            "spare": goods.min_stock + rounding(self.scenario),
            "storage": goods.storage_capacity,
            "holding": goods.holding_cost,
            "lost_cost": lost_costs(self.scenario),
            "mean": goods.demand.mean(axis=-1),
            "listed": goods.listed | (goods.initial_stock > 0) | (goods.min_stock > 0),
        }
        return records(LINE, **{name: values[:, self.stores].T for name, values in columns.items()})

    def _sales(self) -> Array:
        scenario, goods = self.scenario, self.scenario.goods
        opening = goods.initial_stock[..., None] * (scenario.settings.ending != "repeat")
        columns = {
            "demand": goods.demand,
            "variance": goods.demand_sd**2 * (goods.demand > 0),
            "lasting": np.maximum(opening - goods.expiring.cumsum(axis=-1), 0.0),
        }
        if scenario.settings.uncertain_demand and opening.any():
            columns["doomed"] = run_shelves(scenario, np.zeros(goods.demand.shape), goods.demand).wasted
        sales = records(
            SALE, **{name: values[:, self.stores].transpose(1, 2, 0) for name, values in columns.items()}
        )
        for route in self._direct:
            sales["bulk"][self.store_of[route.stops[0].site], route.day - 1] += cargo(
                scenario, route.stops[0]
            ).units
        sealed = Counter(self.locks.routes) - Counter(self._direct)
        for day, stop in [
            *self.locks.visits,
            *((route.day, stop) for route in sealed for stop in route.stops),
        ]:
            if stop.site in self.store_of and day <= scenario.days:
                cell = self.store_of[stop.site], day - 1
                self.model.needs["pinned"][cell] = room_of(scenario, stop)
                sales["pinned"][cell] = cargo(scenario, stop).units
                sales["pinned_level"][cell] = levels_of(scenario, stop) - sales["bulk"][cell]
        return sales

    def _weighs_cargo(self) -> bool:
        return self.scenario.settings.uncertain_demand or bool(binding_limits(self.scenario).any())

    def _direct_loads(self) -> tuple[int, int]:
        scenario, goods, needs = self.scenario, self.scenario.goods, self.model.needs
        vehicles = {vehicle.name: vehicle for vehicle in scenario.fleet}
        least = np.min([limits(scenario, vehicle) for vehicle in scenario.fleet], axis=0)
        taken = np.tensordot(
            measures(scenario).use, (goods.demand + goods.pack[:, None, None])[:, self.stores], 1
        )
        suspects = np.argwhere((taken > least[:, None, None]).any(axis=0)).tolist()
        oversize = [(store, day) for store, day in suspects if is_oversize(scenario, self.stores[store], day)]
        if any(needs["demand"][cell] > MOST_DIRECT_LOADS * needs["largest"][cell] for cell in oversize):
            raise InputError(
                f"A store's demand needs more than {MOST_DIRECT_LOADS} truckloads in a day, the limit. "
                "Check that the products' sizes and the trucks' capacity are in the same unit."
            )
        cells = {(scenario.sites[self.stores[store]].id, day + 1) for store, day in oversize}
        self._direct = [
            route
            for route in self.locks.routes
            if (route.stops[0].site, route.day) in cells
            and route.vehicle in vehicles
            and is_full_load(scenario, vehicles[route.vehicle], route.stops)
            and all(load.top_up_to is None for load in route.stops[0].loads)
        ]
        wanted = lacking(scenario) if oversize else goods.demand
        locked = {(self.store_of[route.stops[0].site], route.day - 1) for route in self._direct}
        for day in sorted({day for _, day in oversize}):
            due = [store for store, own in oversize if own == day and needs["open"][store, day]]
            orders = {self.stores[s]: wanted[:, self.stores[s], day] for s in due if (s, day) not in locked}
            self._direct += full_loads(scenario, day, orders)[0]
        return 0, max(Counter(route.day for route in self._direct).values(), default=0)

    def direct_loads_among(self, routes: Sequence[Route]) -> list[Route]:
        return self._direct

    def put_stop(self, state: State, day: int, store: int, stop: Stop, *, sealed: bool) -> float:
        scenario, loads = self.scenario, state.goods.loads[store, day]
        units = cargo(scenario, stop).units
        loads["quantity"] = (
            units
            if sealed
            else packs_down(units, scenario.goods.pack) * self.model.goods.lines["listed"][store]
        )
        if scenario.settings.uncertain_demand:
            loads["level"] = levels_of(scenario, stop) - self.model.goods.sales["bulk"][store, day]
        return float(scenario.goods.size @ loads["quantity"])

    def stop_at(self, state: State, day: int, store: int) -> Stop:
        loads, levels = state.goods.loads[store, day], None
        if self.scenario.settings.uncertain_demand:
            levels = np.round(loads["level"] + self.model.goods.sales["bulk"][store, day], 9)
        return stop_of(
            self.scenario, self.stores[store], np.array([*map(tidy, loads["quantity"].tolist())]), levels
        )

    def direct_stop(self, day: int, route: Array) -> Stop:
        return self._direct[route["origin"]].stops[0]

    def delivered(self, state: State) -> Floats:
        units = state.goods.loads["quantity"] * (state.visits["route"] != NONE).T[..., None]
        return (units + self.model.goods.sales["bulk"]).transpose(2, 0, 1)

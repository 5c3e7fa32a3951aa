"""From a scenario to the search's arrays."""

import numpy as np

from engine.delivery.methods.auto import arrays, depot_hours
from engine.delivery.methods.auto.arrays import Array, Model
from engine.delivery.model.fleet import largest_truck, round_down
from engine.delivery.model.plan import Locks
from engine.delivery.model.stock import holds_stock, produces
from engine.kernels.strings import NONE
from engine.scenario import NO_LIMIT, InputError, Scenario, Site

MOST_DIRECT_LOADS = 200
_NEAR = 100
_FOREVER = 1 << 20


class Encoding:
    """A scenario as a `Model`. `offset` plus the search's cost is the ledger's loss, that is, minus its profit."""

    def __init__(self, scenario: Scenario, locks: Locks) -> None:
        self.scenario, self.locks = scenario, locks
        self.stores, self.depots = scenario.active("store"), scenario.active("depot")
        self.store_of = {scenario.sites[site].id: store for store, site in enumerate(self.stores)}
        nodes = np.ix_(self.stores + self.depots, self.stores + self.depots)
        distance = np.ascontiguousarray(scenario.distance[nodes])
        stores, trucks, needs = self._stores(), self._trucks(distance), self._needs()
        self.most_bulk = self._most_bulk(needs, trucks)
        given = scenario.given_minutes
        self.model = Model(
            rules=self._rules(stores, needs, trucks, distance),
            stores=stores,
            needs=needs,
            trucks=trucks,
            depots=self._depots(),
            distance=distance,
            inbound=distance if np.array_equal(distance, distance.T) else np.ascontiguousarray(distance.T),
            minutes=np.zeros((1, 1)) if given is None else np.ascontiguousarray(given[nodes]),
            pace=np.array([60 / scenario.speed(day) for day in range(scenario.days)]),
            near=_nearest(distance, stores["depot"]),
        )
        routes = len(self.stores) + self.most_bulk * needs["oversize"].sum(axis=0).max()
        self.slots = int(min(routes, trucks["count"].sum())) + len(locks.routes) + 1
        sites = [scenario.sites[site] for site in self.stores]
        margins = np.array([scenario.price(site) - scenario.settings.unit_cost for site in self.stores])
        space = scenario.days * sum(
            s.space_cost * s.storage_capacity for s in sites if s.storage_capacity != NO_LIMIT
        )
        self.offset = space - float(margins @ needs["demand"].sum(axis=1))

    def _stores(self) -> Array:
        scenario, settings = self.scenario, self.scenario.settings
        sites = [scenario.sites[site] for site in self.stores]
        return _records(
            arrays.STORE,
            depot=[self.depots.index(scenario.depot_of[site]) for site in self.stores],
            initial=[site.initial_stock or 0.0 for site in sites],
            least=[site.min_stock for site in sites],
            storage=[site.storage_capacity for site in sites],
            holding=[site.holding_cost for site in sites],
            order=[site.order_cost for site in sites],
            lost_cost=[
                scenario.price(i) - settings.unit_cost + scenario.sites[i].shortage_cost for i in self.stores
            ],
            service=[site.service_minutes for site in sites],
            earliest=[depot_hours.earliest(scenario, store) for store in self.stores],
            latest=[depot_hours.latest(scenario, store) for store in self.stores],
            mean=scenario.mean_demand[self.stores],
        )

    def _needs(self) -> Array:
        scenario = self.scenario
        needs = np.zeros((len(self.stores), scenario.days), arrays.NEED)
        needs["demand"], needs["pinned"], needs["open"] = scenario.demand[self.stores], -1.0, True
        largest = {depot: largest_truck(scenario, depot) for depot in self.depots}
        for store, site in enumerate(self.stores):
            depot = scenario.depot_of[site]
            needs["oversize"][store] = needs["demand"][store] > largest[depot]
            for place in (place for place in (site, depot) if scenario.sites[place].closed_days):
                needs["open"][store] &= [not scenario.is_closed(place, day) for day in range(scenario.days)]
        needs["open"][:, [day - 1 for day in self.locks.days if day <= scenario.days]] = False
        for day, stop in self.locks.visits:
            if stop.site in self.store_of and day <= scenario.days:
                needs["pinned"][self.store_of[stop.site], day - 1] = stop.quantity
                needs["open"][self.store_of[stop.site], day - 1] |= day not in self.locks.days
        return needs

    def _trucks(self, distance: Array) -> Array:
        scenario, fleet = self.scenario, self.scenario.fleet
        depot_ids = [scenario.sites[depot].id for depot in self.depots]
        # Where driving is free, a token cost still keeps the routes short.
        token = 1e-7 / (_finite(distance).mean() or 1.0)
        return _records(
            arrays.TRUCK,
            count=[min(v.fleet_size, _FOREVER) * (v.depot in ("", *depot_ids)) for v in fleet],
            depot=[depot_ids.index(v.depot) if v.depot in depot_ids else NONE for v in fleet],
            capacity=[v.capacity for v in fleet],
            full_load=[round_down(scenario, v.capacity) for v in fleet],
            fixed=[v.fixed_cost for v in fleet],
            per_distance=[v.cost_per_distance or (0.0 if v.cost_per_hour else token) for v in fleet],
            per_minute=[v.cost_per_hour / 60 for v in fleet],
            per_load=[v.cost_per_load_distance for v in fleet],
            shift=[depot_hours.longest_shift(scenario, v) for v in fleet],
        )

    def _depots(self) -> Array:
        sites: list[Site] = [self.scenario.sites[depot] for depot in self.depots]
        return _records(
            arrays.DEPOT,
            initial=[site.initial_stock or 0.0 for site in sites],
            supply=[site.daily_supply or 0.0 for site in sites],
            capacity=[
                round_down(self.scenario, site.daily_capacity) if produces(site) else 0.0 for site in sites
            ],
            setup=[site.setup_cost for site in sites],
            holding=[site.holding_cost for site in sites],
            largest=[largest_truck(self.scenario, depot) for depot in self.depots],
            stocked=[holds_stock(site) for site in sites],
        )

    def _most_bulk(self, needs: Array, trucks: Array) -> int:
        """The most direct loads that one store may want on one day: for that day, and as much again."""
        if not needs["oversize"].any():
            return 0
        usable = trucks[(trucks["count"] > 0) & (trucks["full_load"] > 0)]
        demand = needs["demand"][needs["oversize"]].max()
        if len(usable) and min(demand / usable["full_load"].max(), usable["count"].sum()) > MOST_DIRECT_LOADS:
            raise InputError(
                f"A demand of {demand:,.0f} needs more than {MOST_DIRECT_LOADS} truckloads in a day, the limit. "
                "Check that demand and truck capacity are in the same unit."
            )
        wanted = 2 * demand / usable["full_load"].min() + 2 if len(usable) else 0
        return int(min(wanted, usable["count"].sum(), MOST_DIRECT_LOADS))

    def _rules(self, stores: Array, needs: Array, trucks: Array, distance: Array) -> Array:
        scenario, settings = self.scenario, self.scenario.settings
        demands = needs["demand"][needs["demand"] > 0]
        typical = float(demands.mean()) if demands.size else 1.0
        dock_rate = settings.dock_gap_cost / 60 if settings.dock_gap_minutes else 0.0
        stale_rate = settings.staleness_cost / 60 if settings.fresh_minutes != NO_LIMIT else 0.0
        limits = (stores["latest"].min(), trucks["shift"].min(), settings.max_ride_minutes)
        rates = (dock_rate, stale_rate, trucks["per_minute"].any(), trucks["per_load"].any())
        smallest = min(typical / 100, 1.0 if scenario.whole_units else demands.min(initial=typical))
        dearest_unit = (
            10 * self._dearest_visit(stores, trucks, distance, typical) / max(smallest, typical * 1e-6)
        )
        return _records(
            arrays.RULES,
            days=[scenario.days],
            stores=len(stores),
            shelf_life=min(settings.shelf_life, _FOREVER),
            average_share=0.5 * (settings.holding_basis == "average"),
            waste_cost=settings.unit_cost + settings.waste_cost,
            fresh=settings.fresh_minutes,
            max_ride=settings.max_ride_minutes,
            stale_rate=stale_rate,
            dock_gap=settings.dock_gap_minutes,
            dock_rate=dock_rate,
            typical_quantity=typical,
            dearest_unit=dearest_unit,
            dearest_trip=dearest_unit
            * (needs["demand"].sum(axis=1) + scenario.days * stores["least"] + typical).max(),
            lost_sales=settings.lost_sales,
            whole_units=scenario.whole_units,
            timed=min(limits) < NO_LIMIT
            or any(rates)
            or self.most_bulk > 0
            or np.isinf(distance).any()
            or bool(self.locks),
            timetable=scenario.given_minutes is not None,
        )

    def _dearest_visit(self, stores: Array, trucks: Array, distance: Array, units: float) -> float:
        """More than it can cost to bring a typical quantity to one store. Faults are priced above this."""
        scenario, settings = self.scenario, self.scenario.settings
        length = 2 * _finite(distance).max()
        given = (
            0.0 if scenario.given_minutes is None else 2 * _finite(scenario.given_minutes).max(initial=0.0)
        )
        minutes = (
            given
            + length * 60 / min(settings.speed)
            + max(stores["earliest"].max(), 0)
            + stores["service"].max()
        )
        trip = (
            trucks["fixed"]
            + length * (trucks["per_distance"] + units * trucks["per_load"])
            + minutes * trucks["per_minute"]
        )
        depots = [scenario.sites[depot] for depot in self.depots]
        held = scenario.days * (stores["holding"].max() + max(depot.holding_cost for depot in depots))
        per_unit = held + np.abs(stores["lost_cost"]).max() + settings.unit_cost + settings.waste_cost
        per_unit += settings.staleness_cost * minutes / 60
        once = (
            stores["order"].max()
            + max(d.setup_cost for d in depots)
            + settings.dock_gap_cost * settings.dock_gap_minutes / 30
        )
        return float(trip.max() + once + units * per_unit) or 1.0


def _records(kind: np.dtype, **columns: object) -> Array:
    records = np.zeros(len(next(iter(columns.values()))), kind)  # type: ignore[arg-type]
    for name, values in columns.items():
        records[name] = values
    return records


def _finite(values: Array) -> Array:
    return values[np.isfinite(values)]


def _nearest(distance: Array, depot_of: Array) -> Array:
    count = len(depot_of)
    near = np.full((count, min(count, _NEAR)), NONE, np.int32)
    for store in range(count):
        others = np.flatnonzero(depot_of == depot_of[store])
        others = others[others != store]
        order = others[np.argsort(distance[store, others], kind="stable")[:_NEAR]]
        near[store, : len(order)] = order
    return near

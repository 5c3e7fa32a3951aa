"""The scenario's stores, trucks and depots as the search's records. All products count together, by their room."""

import numpy as np

from engine.delivery.methods.auto import arrays
from engine.delivery.methods.auto.arrays import FOREVER, Array, records
from engine.delivery.model.depots import most_made, most_shipped
from engine.delivery.model.endings import rounding
from engine.delivery.model.fleet import largest_for, round_down
from engine.delivery.model.packs import packs_down
from engine.delivery.model.visits import next_visit_by
from engine.kernels.strings import NONE
from engine.scenario import Floats, Scenario

_NEAR = 100


def finite(values: Floats) -> Floats:
    return values[np.isfinite(values)]


def longest(matrix: Floats) -> float:
    """Of its finite entries, without a copy of them."""
    return float(matrix.max(initial=0.0, where=np.isfinite(matrix)))


def lost_costs(scenario: Scenario) -> Floats:
    """By product and site: what a lost sale costs."""
    goods = scenario.goods
    return goods.price - goods.unit_cost[:, None] + goods.shortage_cost


def store_records(scenario: Scenario) -> Array:
    goods, stores, depots = scenario.goods, scenario.active("store"), scenario.active("depot")
    sites, size = [scenario.sites[store] for store in stores], goods.size[:, None]
    bits = np.zeros((len(sites), 128), bool)
    bits[:, : len(scenario.fleet)] = [[not scenario.may_call(v, i) for v in scenario.fleet] for i in stores]
    barred = np.packbits(bits, axis=1, bitorder="little").view("<i8")
    storage = goods.storage_room
    if len(goods.ids) == 1:
        storage = np.minimum(storage, goods.size @ goods.storage_capacity)
    due = next_visit_by(scenario)[stores]
    paced = (due < 2 * scenario.days).any(axis=1)
    return records(
        arrays.STORE,
        depot=[depots.index(scenario.depot_of[store]) for store in stores],
        paced=paced,
        first_due=np.where(paced & (scenario.settings.ending == "repeat"), 0, due[:, 0]),
        initial=goods.size @ goods.initial_stock[:, stores],
        least=goods.size @ goods.min_stock[:, stores],
        spare=goods.size @ (goods.min_stock + rounding(scenario))[:, stores],
        storage=storage[stores],
        holding=(goods.holding_cost / size)[:, stores].max(axis=0),
        order=[site.order_cost for site in sites],
        lost_cost=(lost_costs(scenario) / size)[:, stores].max(axis=0),
        mean=goods.size @ goods.demand[:, stores].mean(axis=-1),
        service=[site.service_minutes for site in sites],
        per_unit=[site.minutes_per_unit for site in sites],
        windows=[len(scenario.windows[store]) for store in stores],
        earliest=[scenario.windows[store][0][0] for store in stores],
        latest=[_last_start(scenario, store) for store in stores],
        ready=[site.ready or 0.0 for site in sites],
        late_rate=[np.inf if site.lateness_cost is None else site.lateness_cost / 60 for site in sites],
        barred_low=barred[:, 0],
        barred_high=barred[:, 1],
    )


def _last_start(scenario: Scenario, store: int) -> float:
    """The firm deadline. Where all trucks leave together and never rest, the longest ride gives one too."""
    opens, closes = scenario.windows[store][-1]
    closes = closes if scenario.sites[store].lateness_cost is None else np.inf
    if not scenario.one_wave or any(vehicle.takes_breaks for vehicle in scenario.fleet):
        return closes
    reached = scenario.first_departure(scenario.depot_of[store]) + scenario.settings.max_ride_minutes
    return min(closes, max(opens, reached))


def window_table(scenario: Scenario) -> Array:
    own = [scenario.windows[store] for store in scenario.active("store")]
    windows = np.zeros((len(own), max(map(len, own)), 2))
    for store, each in enumerate(own):
        windows[store, : len(each)] = each
    return windows


def need_records(scenario: Scenario) -> Array:
    stores, days = scenario.active("store"), range(scenario.days)
    needs = np.zeros((len(stores), scenario.days), arrays.NEED)
    needs["demand"] = np.tensordot(scenario.goods.size, scenario.goods.demand[:, stores], 1)
    needs["pinned"], needs["open"], needs["was"] = -1.0, True, arrays.UNPLANNED
    needs["within"] = next_visit_by(scenario)[stores, 1:] - np.arange(scenario.days)
    largest: dict[tuple[int, str], list[float]] = {}
    for store, site in enumerate(stores):
        depot = scenario.depot_of[site]
        if (kind := (depot, scenario.sites[site].allowed_vehicles)) not in largest:
            largest[kind] = [largest_for(scenario, site, day) for day in days]
        needs["largest"][store] = largest[kind]
        for place in (place for place in (site, depot) if scenario.sites[place].closed_days):
            needs["open"][store] &= [not scenario.is_closed(place, day) for day in days]
    return needs


def truck_records(scenario: Scenario, distance: Floats) -> Array:
    fleet, depot_ids = scenario.fleet, [scenario.sites[depot].id for depot in scenario.active("depot")]
    # Where driving is free, a token cost still keeps the routes short.
    token = 1e-7 / (distance.mean(where=np.isfinite(distance)) or 1.0)
    return records(
        arrays.TRUCK,
        depot=[depot_ids.index(v.depot) if v.depot in depot_ids else NONE for v in fleet],
        capacity=[v.capacity for v in fleet],
        full_load=[round_down(scenario, v.capacity) for v in fleet],
        fixed=[v.fixed_cost for v in fleet],
        per_distance=[v.cost_per_distance or (0.0 if v.cost_per_hour else token) for v in fleet],
        per_minute=[v.cost_per_hour / 60 for v in fleet],
        per_load=[v.cost_per_load_distance for v in fleet],
        shift=[v.max_shift_minutes for v in fleet],
        trips=[v.max_trips for v in fleet],
        reload=[v.reload_minutes for v in fleet],
        day_cost=[v.day_cost for v in fleet],
        lease=[v.lease_cost for v in fleet],
        overtime_after=[v.overtime_after_minutes for v in fleet],
        overtime_rate=[v.overtime_cost / 60 for v in fleet],
        break_after=[v.break_after_minutes if v.takes_breaks else np.inf for v in fleet],
        break_minutes=[v.break_minutes for v in fleet],
    )


def truck_counts(scenario: Scenario) -> Array:
    homes = ("", *(scenario.sites[depot].id for depot in scenario.active("depot")))
    counts = [
        [min(vehicle.count_on(day), FOREVER) * (vehicle.depot in homes) for vehicle in scenario.fleet]
        for day in range(scenario.days)
    ]
    return np.array(counts, np.int64)


def depot_records(scenario: Scenario) -> Array:
    depots = scenario.active("depot")
    return records(
        arrays.DEPOT,
        opens=[scenario.first_departure(depot) for depot in depots],
        closes=[scenario.windows[depot][0][1] for depot in depots],
        most_room=most_shipped(scenario)[depots],
    )


def source_records(scenario: Scenario) -> Array:
    goods, depots = scenario.goods, scenario.active("depot")
    columns = {
        "initial": goods.initial_stock,
        "supply": goods.daily_supply,
        "capacity": packs_down(most_made(scenario), np.array(float(scenario.whole_units))),
        "setup": goods.setup_cost,
        "holding": goods.holding_cost,
        "stocked": goods.stocked,
        "size": np.broadcast_to(goods.size[:, None], goods.stocked.shape),
    }
    return records(arrays.SOURCE, **{name: values[:, depots].T.ravel() for name, values in columns.items()})


def nearest(distance: Array, depot_of: Array) -> Array:
    count = len(depot_of)
    near = np.full((count, min(count, _NEAR)), NONE, np.int32)
    for store in range(count):
        others = np.flatnonzero(depot_of == depot_of[store])
        others = others[others != store]
        if len(others) > _NEAR:
            others = np.sort(others[np.argpartition(distance[store, others], _NEAR)[:_NEAR]])
        order = others[np.argsort(distance[store, others], kind="stable")]
        near[store, : len(order)] = order
    return near

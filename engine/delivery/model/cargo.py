"""What a stop's goods are, what they take on a truck, and what a truck holds.

A truck has several limits, always in this order: its room, its weight, and its room in each zone.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from engine.delivery.model.fleet import TOLERANCE, exceeds, largest_for, round_down, trucks_for
from engine.delivery.model.packs import is_in_packs, packs_down, packs_up
from engine.delivery.model.plan import Load, Route, Stop
from engine.scenario import NO_LIMIT, Floats, Scenario, Vehicle
from engine.scenario.catalogue import Flags

ROOM, WEIGHT, FIRST_ZONE = 0, 1, 2
_REMEMBERED = 20_000


class Cargo(NamedTuple):
    """A stop's `units` by product, and what they have `taken` of each limit."""

    units: Floats
    taken: Floats
    room: float
    odd: tuple[int, ...]
    """The products that are not in whole packs, are negative, or are not sold at the store."""
    unknown: str | None
    """The id of a load that is none of the scenario's products."""


class Measures:
    """`use` is what a unit takes, by limit and product."""

    def __init__(self, scenario: Scenario) -> None:
        goods = scenario.goods
        self.zones = tuple(zone for zone in dict.fromkeys(goods.zones) if zone)
        in_zone = [goods.size * [own == zone for own in goods.zones] for zone in self.zones]
        self.use: Floats = np.array([goods.size, goods.weight, *in_zone])
        self.index = dict(goods.index) | ({"": 0} if len(goods.ids) == 1 else {})
        self.packs: list[float] = goods.pack.tolist()
        self.remembered = max(_REMEMBERED, int(1.2 * goods.demand[0].size))
        """Enough for a whole plan, as the ledger passes over its stops several times."""
        self.cargoes: dict[Stop, Cargo] = {}
        self.limits: dict[Vehicle, Floats] = {}


_MEASURES: WeakKeyDictionary[object, Measures] = WeakKeyDictionary()


def measures(scenario: Scenario) -> Measures:
    return _MEASURES.get(goods := scenario.goods) or _MEASURES.setdefault(goods, Measures(scenario))


def limits(scenario: Scenario, vehicle: Vehicle) -> Floats:
    known = measures(scenario)
    if (own := known.limits.get(vehicle)) is None:
        by_zone = scenario.zone_room(vehicle)
        own = np.array(
            [vehicle.capacity, vehicle.max_weight, *(by_zone[zone] for zone in known.zones)], float
        )
        known.limits[vehicle] = own
    return own


def loads_of(stop: Stop) -> tuple[Load, ...]:
    return stop.loads or ((Load("", stop.quantity),) if stop.quantity else ())


def cargo(scenario: Scenario, stop: Stop) -> Cargo:
    """Remembered, as a search asks about one stop many times."""
    known = measures(scenario)
    if (found := known.cargoes.get(stop)) is not None:
        return found
    amounts, unknown = [0.0] * len(known.packs), None
    for load in loads_of(stop):
        if (product := known.index.get(load.product)) is None:
            unknown = load.product
        else:
            amounts[product] += load.quantity
    units, store = np.array(amounts), scenario.index.get(stop.site)
    units.flags.writeable = False
    sold = [True] * len(amounts) if store is None else scenario.goods.listed[:, store].tolist()
    odd = [
        product
        for product, (amount, pack) in enumerate(zip(amounts, known.packs, strict=True))
        if amount and not (amount > 0 and sold[product] and is_in_packs(amount, pack, TOLERANCE))
    ]
    taken = known.use @ units
    if len(known.cargoes) >= known.remembered:
        known.cargoes.clear()
    found = known.cargoes[stop] = Cargo(units, taken, taken.item(ROOM), tuple(odd), unknown)
    return found


def room_of(scenario: Scenario, stop: Stop) -> float:
    return cargo(scenario, stop).room if scenario.products else stop.quantity


def stop_of(scenario: Scenario, store: int, units: Floats, levels: Floats | None = None) -> Stop:
    """A stop from units by product, and from levels in which NaN stands for none."""
    site = scenario.sites[store].id
    if levels is None and not scenario.products:
        return Stop(site, float(units[0]))
    tops = [math.nan] * len(units) if levels is None else levels.tolist()
    rows = zip(scenario.goods.ids, units.tolist(), tops, strict=True)
    return Stop.of(
        site,
        (Load(own, q, None if math.isnan(top) else top) for own, q, top in rows if q or not math.isnan(top)),
    )


def levels_of(scenario: Scenario, stop: Stop) -> Floats:
    """By product, with NaN for one that has no level."""
    index, levels = measures(scenario).index, [math.nan] * len(scenario.goods.ids)
    for load in stop.loads:
        if load.top_up_to is not None and load.product in index:
            levels[index[load.product]] = load.top_up_to
    return np.array(levels, float)


def taken_by(scenario: Scenario, stops: Iterable[Stop]) -> Floats:
    return sum((cargo(scenario, stop).taken for stop in stops), np.zeros(len(measures(scenario).use)))


def fits(scenario: Scenario, vehicle: Vehicle, stops: Iterable[Stop]) -> bool:
    if not scenario.products:
        return not exceeds(math.fsum(stop.quantity for stop in stops), vehicle.capacity)
    return not exceeds(taken_by(scenario, stops), limits(scenario, vehicle)).any()


def spare_units(scenario: Scenario, vehicle: Vehicle, stops: Iterable[Stop] = ()) -> Floats:
    """By product: how many more units of it alone the truck would take, in any fraction of a pack."""
    if not scenario.products:
        return np.array([max(vehicle.capacity - math.fsum(stop.quantity for stop in stops), 0.0)])
    use, spare = (
        measures(scenario).use,
        np.maximum(limits(scenario, vehicle) - taken_by(scenario, stops), 0.0),
    )
    return np.divide(spare[:, None], use, out=np.full(use.shape, NO_LIMIT), where=use > 0).min(axis=0)


def carried(scenario: Scenario, vehicle: Vehicle) -> Flags:
    """By product: whether the truck takes a pack of it."""
    return packs_down(spare_units(scenario, vehicle), scenario.goods.pack) > 0


def is_full_load(scenario: Scenario, vehicle: Vehicle, stops: Sequence[Stop]) -> bool:
    """Whether this is one stop, and the truck has no room for another pack of a product that it could bring there."""
    if not scenario.products:
        return len(stops) == 1 and not exceeds(round_down(scenario, vehicle.capacity), stops[0].quantity)
    more = packs_down(spare_units(scenario, vehicle, stops), scenario.goods.pack)
    wanted = carried(scenario, vehicle) & scenario.goods.listed[:, scenario.index[stops[0].site]]
    return len(stops) == 1 and not (wanted.any() and exceeds(more[wanted], 0.0).all())


def is_oversize(scenario: Scenario, store: int, day: int) -> bool:
    """Whether no truck that can call holds the store's demand of the day. It may then get direct full loads."""
    if not scenario.products:
        return scenario.demand[store, day] > largest_for(scenario, store, day)
    goods, types = scenario.goods, trucks_for(scenario, store, day)
    units = packs_up(goods.demand[:, store, day], np.where(goods.pack == 1, 0.0, goods.pack))
    taken = measures(scenario).use @ units
    return bool(types) and all(exceeds(taken, limits(scenario, vehicle)).any() for vehicle in types)


def tally(scenario: Scenario, routes: Iterable[Route]) -> tuple[Floats, Floats]:
    """The units that reach the stores and that leave the depots, each by product, site and day."""
    delivered, shipped = np.zeros((2, *scenario.goods.demand.shape))
    index, single, single_out = scenario.index, delivered[0].data, shipped[0].data  # Quicker, cell by cell.
    for route in routes:
        depot, day = index[route.depot], route.day - 1
        if scenario.products:
            for stop in route.stops:
                delivered[:, index[stop.site], day] += (units := cargo(scenario, stop).units)
                shipped[:, depot, day] += units
        else:
            single_out[depot, day] += route.load
            for stop in route.stops:
                single[index[stop.site], day] += stop.quantity
    return delivered, shipped


def product_name(scenario: Scenario, product: int) -> str:
    return scenario.goods.names[product] or scenario.goods.ids[product]


def of_product(scenario: Scenario, product: int, word: str = "of") -> str:
    """Such as ` of Rolls`; nothing in a scenario without products."""
    return f" {word} {product_name(scenario, product)}" if scenario.products else ""

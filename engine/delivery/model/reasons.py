"""Why a store runs short: the first limit that stands between it and its goods."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial
from itertools import chain, repeat

import numpy as np

from engine.delivery.model.cargo import cargo, carried, fits, is_oversize, product_name, spare_units, stop_of
from engine.delivery.model.depots import Depots
from engine.delivery.model.detours import PLACES_TRIED, direct_trip, obstacle, out_of_reach, with_stop
from engine.delivery.model.faults import overloads
from engine.delivery.model.fleet import exceeds, largest_for, trucks_at, trucks_for
from engine.delivery.model.plan import Route, Stop
from engine.delivery.model.scarcity import depot_runs_out, is_room, shelf_is_full, shelf_limit, whole_packs
from engine.delivery.model.shelf import Shelves
from engine.delivery.model.shifts import trucks_out, with_trip
from engine.delivery.model.trips import Shift, Trip
from engine.scenario import NO_LIMIT, Scenario, Vehicle
from engine.scenario.values import amount_text

_ONE_VISIT = "a store gets one visit a day"
_IN_DEPTH = 30
"""Shortages for which several detours are tried. Later ones get one, as searches cost many such plans."""


class ShortageReasons:
    """Reads the scenario and the plan's trips. Days count from 0."""

    def __init__(self, scenario: Scenario, shifts: Sequence[Shift], shelves: Shelves, depots: Depots) -> None:
        self._scenario, self._shelves, self._shipped = scenario, shelves, depots.shipped
        self._shifts: dict[tuple[str, int], list[Shift]] = defaultdict(list)
        self._visits: dict[tuple[str, int], list[tuple[Trip, Stop]]] = defaultdict(list)
        self._out = trucks_out(shifts)
        for shift in shifts:
            self._shifts[shift[0].route.depot, shift[0].route.day - 1].append(shift)
        for trip in chain.from_iterable(shifts):
            for stop in trip.route.stops:
                self._visits[stop.site, trip.route.day - 1].append((trip, stop))
        self._depots = scenario.active("depot")
        self._tries = chain(repeat(PLACES_TRIED, _IN_DEPTH), repeat(1))
        self._goods = cache(partial(depot_runs_out, scenario, depots))
        self._spare_units = {
            id(trip): spare_units(scenario, trip.vehicle, trip.route.stops).tolist()
            for trip in chain.from_iterable(shifts)
        }

    def why(self, product: int, store: int, day: int, short: float) -> str:
        """The end of a sentence about a store that lacks `short` units of a product."""
        scenario, depot = self._scenario, self._scenario.depot_of[store]
        if own := shelf_limit(scenario, product, store, day) or self._closed(store, "it", day):
            return own
        if full := shelf_is_full(scenario, self._shelves, product, store, day):
            return full
        limit = (
            out_of_reach(scenario, store, day)
            or self._closed(depot, "its depot", day)
            or self._goods(product, depot, day)
            or self._all_shipped(product, depot, day)
            or self._not_carried(product, store, day)
            or self._fleet(product, store, day, whole_packs(scenario, product, short))
        )
        return limit + self._tie(product, store, day) if limit else "the plan brings it too little"

    def _closed(self, site: int, who: str, day: int) -> str:
        if not self._scenario.is_closed(site, day):
            return ""
        return f"{who} is closed for deliveries that day, and earlier stock does not last"

    def _all_shipped(self, product: int, depot: int, day: int) -> str:
        scenario, site, size = self._scenario, self._scenario.sites[depot], self._scenario.goods.size
        spare = (site.max_daily_shipment - size @ self._shipped[:, depot, day]) / size[product]
        if spare == NO_LIMIT or is_room(scenario, product, spare):
            return ""
        return f"{site.label} ships all that it may that day, {amount_text(site.max_daily_shipment)}"

    def _not_carried(self, product: int, store: int, day: int) -> str:
        scenario, zone = self._scenario, self._scenario.goods.zones[product]
        types = trucks_for(scenario, store, day) if scenario.products else []
        if not types or any(carried(scenario, vehicle)[product] for vehicle in types):
            return ""
        lacks = "holds a pack of it"
        if zone and not any(scenario.zone_room(vehicle)[zone] for vehicle in types):
            lacks = f"has the {zone} zone that {product_name(scenario, product)} needs"
        return f"no truck that can call there that day {lacks}"

    def _room(self, product: int, trip: Trip) -> float:
        """The units of a product that the truck would still take."""
        return self._spare_units[id(trip)][product]

    def _spare(self, vehicle: Vehicle, day: int) -> float:
        return vehicle.count_on(day) - self._out[day + 1, vehicle.name]

    def _idle(self, depot: int, store: int, day: int) -> list[Vehicle]:
        """The depot's types that may call at the store, and that have a truck to spare."""
        types = trucks_at(self._scenario, depot, day)
        return [v for v in types if self._spare(v, day) > 0 and self._scenario.may_call(v, store)]

    def _fleet(self, product: int, store: int, day: int, short: float) -> str:
        """What keeps the depot's trucks from bringing the rest; nothing if one of them could."""
        scenario, site, depot = self._scenario, self._scenario.sites[store], self._scenario.depot_of[store]
        oversize, visits = is_oversize(scenario, store, day), self._visits[site.id, day]
        if any(is_room(scenario, product, self._room(product, trip)) for trip, _ in visits):
            return ""
        types, units = trucks_for(scenario, store, day), np.zeros(len(scenario.goods.ids))
        units[product] = short
        needed = stop = stop_of(
            scenario, store, sum((cargo(scenario, s).units for _, s in visits if not oversize), units)
        )
        if oversize:
            if visits and not any(carried(scenario, trip.vehicle)[product] for trip, _ in visits):
                zone = scenario.goods.zones[product]
                return f"the truck that calls {f'has no {zone} zone' if zone else 'cannot take it'}, and {_ONE_VISIT}"
            units[product] = min(
                short, max((spare_units(scenario, v)[product] for v in types), default=NO_LIMIT)
            )
            stop = stop_of(scenario, store, units)
        elif types and not any(fits(scenario, vehicle, [needed]) for vehicle in types):
            return self._too_much(needed, types, largest_for(scenario, store, day))

        idle = self._idle(depot, store, day)
        large = [
            v for v in idle if (carried(scenario, v)[product] if oversize else fits(scenario, v, [needed]))
        ]
        hindered = [obstacle(scenario, direct_trip(scenario, store, day, v)) for v in large]
        if not all(hindered):
            return ""
        own = [
            shift
            for shift in self._shifts[scenario.sites[depot].id, day]
            if scenario.may_call(shift[0].vehicle, store)
        ]
        again = self._another_trip(own, stop)
        if not all(again):
            return ""
        if large:
            return (
                f"the trucks that could serve it are out that day, and a spare {large[0].name} {hindered[0]}"
            )

        whose = "the fleet" if len(self._depots) == 1 else f"its depot, {scenario.sites[depot].label},"
        whose += " that the store allows" * bool(site.allowed_vehicles)
        busy = f"every truck of {whose} that is large enough is out that day"
        if not idle:
            busy = (
                f"every truck of {whose} is out that day ({sum(self._out[day + 1, v.name] for v in types)})"
            )
        if again:
            busy += f"; with one more trip, a truck {again[0]}"
        elif any(v.max_trips > 1 for v in types):
            busy += ", on as many trips as it may drive"

        def is_other(trip: Trip) -> bool:
            return all(trip is not calling for calling, _ in visits)

        def is_roomy(trip: Trip) -> bool:
            return (
                is_other(trip)
                and not exceeds(short, self._room(product, trip))
                and fits(scenario, trip.vehicle, (*trip.route.stops, needed))
            )

        others = list(filter(is_other, chain.from_iterable(own)))
        if any(map(is_roomy, others)):
            longer = with_stop(scenario, own, needed, next(self._tries), is_roomy)
            hindered = [obstacle(scenario, *shift) for _, shift in longer]
            return (
                f"{busy}, and with this stop added, one that has room {hindered[0]}" if all(hindered) else ""
            )
        room = sum(self._room(product, trip) for trip in others)
        room += sum(
            spare_units(scenario, v)[product] * self._spare(v, day)
            for v in idle
            if carried(scenario, v)[product]
        )
        if exceeds(short, room):
            return f"{busy}, and their capacity is used up" + (
                f" but for {amount_text(room)}" if is_room(scenario, product, room) else ""
            )
        return f"{busy}; together the trucks have room for it, but no single one has, and {_ONE_VISIT}"

    def _too_much(self, needed: Stop, types: Sequence[Vehicle], largest: float) -> str:
        if not self._scenario.products:
            units, most = amount_text(needed.quantity), amount_text(largest)
            return f"it needs {units} that day, {_ONE_VISIT}, and the largest truck holds {most}"
        _, words, _, _ = next(overloads(self._scenario, max(types, key=lambda v: v.capacity), [needed]))
        return f"{_ONE_VISIT}, and with all that it needs even the largest truck {words}"

    def _another_trip(self, shifts: Sequence[Shift], stop: Stop) -> list[str]:
        """What keeps the first trucks to come back from making one more trip, for each way of doing so."""
        able = [
            s
            for s in shifts
            if len(s) < s[0].vehicle.max_trips and fits(self._scenario, s[0].vehicle, [stop])
        ]
        soonest = sorted(able, key=lambda shift: shift[-1].returns)[: next(self._tries)] if able else []
        return [
            obstacle(self._scenario, *longer)
            for shift in soonest
            for longer in with_trip(
                self._scenario, shift, Route(shift[0].route.day, shift[0].route.depot, "", (stop,))
            )
        ]

    def _tie(self, product: int, store: int, day: int) -> str:
        """A further sentence, where another depot has a truck that could serve the store."""
        scenario, site, own = self._scenario, self._scenario.sites[store], self._scenario.depot_of[store]
        for depot in sorted(set(self._depots) - {own}, key=lambda depot: scenario.lengths.item(depot, store)):
            other = scenario.sites[depot]
            if (
                scenario.is_closed(depot, day)
                or self._goods(product, depot, day)
                or self._all_shipped(product, depot, day)
            ):
                continue
            roomy = [
                trip.vehicle
                for shift in self._shifts[other.id, day]
                for trip in shift
                if is_room(scenario, product, self._room(product, trip))
            ]
            trucks = dict.fromkeys(self._idle(depot, store, day) + roomy)
            if any(not obstacle(scenario, direct_trip(scenario, store, day, v, depot)) for v in trucks):
                named = site.supplied_by == scenario.sites[own].id
                how = "as its supplied_by says" if named else "the nearest depot"
                return (
                    f". It is served only from {scenario.sites[own].label}, {how}. "
                    f"{other.label} has room on a truck: to use it, set the store's supplied_by to {other.id}"
                )
        return ""

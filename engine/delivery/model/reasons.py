"""Why a store runs short: the first limit that stands between it and its goods."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, repeat

from engine.delivery.model.detours import PLACES_TRIED, direct_trip, obstacle, out_of_reach, with_stop
from engine.delivery.model.fleet import exceeds, largest_for, round_down, round_up, trucks_at, trucks_for
from engine.delivery.model.plan import Route, Stop
from engine.delivery.model.shifts import trucks_out, with_trip
from engine.delivery.model.stock import holds_stock, produces
from engine.delivery.model.trips import Shift, Trip
from engine.scenario import Floats, Scenario, Vehicle
from engine.scenario.values import amount_text

_ONE_VISIT = "a store gets one visit a day"
_IN_DEPTH = 30
"""Shortages for which several detours are tried. Later ones get one, as searches cost many such plans."""


class ShortageReasons:
    """Reads the scenario and the plan's trips. Days count from 0."""

    def __init__(self, scenario: Scenario, shifts: Sequence[Shift], depot_stock: Floats) -> None:
        self._scenario, self._depot_stock = scenario, depot_stock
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

    def why(self, store: int, day: int, short: float) -> str:
        """The end of a sentence about a store that lacks `short` units."""
        depot = self._scenario.depot_of[store]
        if own := self._storage(store, day) or self._closed(store, "it", day):
            return own
        limit = (
            out_of_reach(self._scenario, store, day)
            or self._closed(depot, "its depot", day)
            or self._goods(depot, day)
            or self._fleet(store, day, round_up(self._scenario, short))
        )
        return limit + self._tie(store, day) if limit else "the plan brings it too little"

    def _storage(self, store: int, day: int) -> str:
        site = self._scenario.sites[store]
        needed = self._scenario.demand[store, day] + site.min_stock
        if site.min_stock and self._scenario.settings.shelf_life == 1:
            return "with a shelf life of 1 day, nothing can stay overnight"
        if exceeds(needed, site.storage_capacity):
            storage = amount_text(site.storage_capacity)
            return f"it needs {amount_text(needed)} that day, and its storage holds {storage}"
        return ""

    def _closed(self, site: int, who: str, day: int) -> str:
        if not self._scenario.is_closed(site, day):
            return ""
        return f"{who} is closed for deliveries that day, and earlier stock does not last"

    def _goods(self, depot: int, day: int) -> str:
        site = self._scenario.sites[depot]
        if not holds_stock(site):
            return ""
        daily = (site.daily_supply or 0.0) + (site.daily_capacity if produces(site) else 0.0)
        stores = [store for store, own in self._scenario.depot_of.items() if own == depot]
        wanted = self._scenario.demand[stores].cumsum(axis=1)
        kept = sum(self._scenario.sites[store].min_stock for store in stores)
        for last in range(day, self._scenario.days):
            most = (site.initial_stock or 0.0) + daily * (last + 1)
            if not self._is_room(self._depot_stock[depot, last]) and (
                not produces(site) or wanted[:, last].sum() + kept > most
            ):
                return f"{site.label} runs out of stock, as it can have only {amount_text(most)} by day {last + 1}"
        return ""

    def _is_room(self, units: float) -> bool:
        """Whether anything more could be moved with so many units to spare."""
        return exceeds(round_down(self._scenario, float(units)), 0.0)

    def _spare(self, vehicle: Vehicle, day: int) -> float:
        return vehicle.count_on(day) - self._out[day + 1, vehicle.name]

    def _idle(self, depot: int, store: int, day: int) -> list[Vehicle]:
        """The depot's types that may call at the store, and that have a truck to spare."""
        types = trucks_at(self._scenario, depot, day)
        return [v for v in types if self._spare(v, day) > 0 and self._scenario.may_call(v, store)]

    def _fleet(self, store: int, day: int, short: float) -> str:
        """What keeps the depot's trucks from bringing the rest; nothing if one of them could."""
        scenario, site, depot = self._scenario, self._scenario.sites[store], self._scenario.depot_of[store]
        oversize = scenario.demand[store, day] > largest_for(scenario, store, day)
        visits = self._visits[site.id, day]
        if any(self._is_room(_room(trip)) for trip, _ in visits):
            return ""
        needed = short + (0.0 if oversize else sum(stop.quantity for _, stop in visits))
        if not oversize and exceeds(needed, largest_for(scenario, store, day)):
            most = amount_text(largest_for(scenario, store, day))
            return (
                f"it needs {amount_text(needed)} that day, {_ONE_VISIT}, and the largest truck holds {most}"
            )

        idle = self._idle(depot, store, day)
        large = [v for v in idle if oversize or not exceeds(needed, v.capacity)]
        hindered = [obstacle(scenario, direct_trip(scenario, store, day, v)) for v in large]
        if not all(hindered):
            return ""
        own = [
            shift
            for shift in self._shifts[scenario.sites[depot].id, day]
            if scenario.may_call(shift[0].vehicle, store)
        ]
        stop = Stop(site.id, min(needed, largest_for(scenario, store, day)))
        again = self._another_trip(own, stop)
        if not all(again):
            return ""
        if large:
            return (
                f"the trucks that could serve it are out that day, and a spare {large[0].name} {hindered[0]}"
            )

        types = trucks_for(scenario, store, day)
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
            return is_other(trip) and not exceeds(needed, _room(trip))

        others = list(filter(is_other, chain.from_iterable(own)))
        if any(map(is_roomy, others)):
            longer = with_stop(scenario, own, Stop(site.id, needed), next(self._tries), is_roomy)
            hindered = [obstacle(scenario, *shift) for _, shift in longer]
            return (
                f"{busy}, and with this stop added, one that has room {hindered[0]}" if all(hindered) else ""
            )
        room = sum(max(_room(trip), 0.0) for trip in others)
        room += sum(v.capacity * self._spare(v, day) for v in idle)
        if exceeds(short, room):
            return f"{busy}, and their capacity is used up" + (
                f" but for {amount_text(room)}" if self._is_room(room) else ""
            )
        return f"{busy}; together the trucks have room for it, but no single one has, and {_ONE_VISIT}"

    def _another_trip(self, shifts: Sequence[Shift], stop: Stop) -> list[str]:
        """What keeps the first trucks to come back from making one more trip, for each way of doing so."""
        able = [
            s
            for s in shifts
            if len(s) < s[0].vehicle.max_trips and not exceeds(stop.quantity, s[0].vehicle.capacity)
        ]
        soonest = sorted(able, key=lambda shift: shift[-1].returns)[: next(self._tries)] if able else []
        return [
            obstacle(self._scenario, *longer)
            for shift in soonest
            for longer in with_trip(
                self._scenario, shift, Route(shift[0].route.day, shift[0].route.depot, "", (stop,))
            )
        ]

    def _tie(self, store: int, day: int) -> str:
        """A further sentence, where another depot has a truck that could serve the store."""
        scenario, site, own = self._scenario, self._scenario.sites[store], self._scenario.depot_of[store]
        for depot in sorted(set(self._depots) - {own}, key=lambda depot: scenario.distance[depot, store]):
            other = scenario.sites[depot]
            if scenario.is_closed(depot, day) or self._goods(depot, day):
                continue
            roomy = [
                trip.vehicle
                for shift in self._shifts[other.id, day]
                for trip in shift
                if self._is_room(_room(trip))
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


def _room(trip: Trip) -> float:
    return trip.vehicle.capacity - trip.route.load

"""Why a store runs short: the first limit that stands between it and its goods."""

from collections import defaultdict
from collections.abc import Sequence

from engine.delivery.model.fleet import exceeds, trucks_at
from engine.delivery.model.plan import Route, Stop
from engine.delivery.model.stock import holds_stock, produces
from engine.delivery.model.trips import Trip, drive
from engine.scenario import Floats, Scenario
from engine.scenario.values import amount_text, clock_text


class ShortageReasons:
    """Reads the scenario and the plan's trips. Days count from 0."""

    def __init__(self, scenario: Scenario, trips: Sequence[Trip], depot_stock: Floats) -> None:
        self._scenario, self._depot_stock = scenario, depot_stock
        self._trips = defaultdict(list)
        for trip in trips:
            self._trips[trip.route.day - 1].append(trip)

    def why(self, store: int, day: int) -> str:
        """The end of a sentence."""
        depot = self._scenario.depot_of[store]
        return (
            self._storage(store, day)
            or out_of_reach(self._scenario, store, day)
            or self._closed(store, depot, day)
            or self._goods(depot, day)
            or self._fleet(depot, day)
            or "the plan brings it too little"
        )

    def _storage(self, store: int, day: int) -> str:
        site = self._scenario.sites[store]
        needed = self._scenario.demand[store, day] + site.min_stock
        if site.min_stock and self._scenario.settings.shelf_life == 1:
            return "with a shelf life of 1 day, nothing can stay overnight"
        if exceeds(needed, site.storage_capacity):
            storage = amount_text(site.storage_capacity)
            return f"it needs {amount_text(needed)} that day, and its storage holds {storage}"
        return ""

    def _closed(self, store: int, depot: int, day: int) -> str:
        for site, who in ((store, "it"), (depot, "its depot")):
            if self._scenario.is_closed(site, day):
                return f"{who} is closed for deliveries that day, and earlier stock does not last"
        return ""

    def _goods(self, depot: int, day: int) -> str:
        site = self._scenario.sites[depot]
        if not holds_stock(site):
            return ""
        daily = (site.daily_supply or 0.0) + (site.daily_capacity if produces(site) else 0.0)
        stores = [store for store, own in self._scenario.depot_of.items() if own == depot]
        wanted = self._scenario.demand[stores].cumsum(axis=1)
        for last in range(day, self._scenario.days):
            most = (site.initial_stock or 0.0) + daily * (last + 1)
            if self._depot_stock[depot, last] < 1 and (not produces(site) or wanted[:, last].sum() > most):
                return f"{site.label} runs out of stock, as it can have only {amount_text(most)} by day {last + 1}"
        return ""

    def _fleet(self, depot: int, day: int) -> str:
        types = trucks_at(self._scenario, depot)
        out = [trip for trip in self._trips[day] if trip.vehicle in types]
        if len(out) < sum(vehicle.count for vehicle in types):
            return ""
        room = sum(trip.vehicle.capacity - trip.route.load for trip in out)
        limit = "their capacity is used up" if room < 1 else "none has the capacity or the time left for it"
        return f"every truck of the fleet ({len(out)}) is out that day, and {limit}"


def out_of_reach(scenario: Scenario, store: int, day: int) -> str:
    """Why not even a truck of its own can serve the store on a day counted from 0; nothing if one can."""
    site, depot, settings = scenario.sites[store], scenario.depot_of[store], scenario.settings
    types = trucks_at(scenario, depot)
    if not types:
        return f"its depot, {scenario.sites[depot].label}, has no truck"
    vehicle = max(types, key=lambda vehicle: vehicle.max_shift_minutes)
    trip = drive(
        scenario, Route(day + 1, scenario.sites[depot].id, vehicle.name, (Stop(site.id, 0.0),)), vehicle
    )
    ride = trip.arrivals[0].reached
    if trip.missing_roads:
        return "no road leads straight to it from its depot and back"
    if site.latest is not None and exceeds(settings.departure + ride, site.latest):
        arrives = clock_text(settings.departure + ride)
        return f"even a direct truck arrives at {arrives}, after its latest time, {clock_text(site.latest)}"
    if exceeds(ride, settings.max_ride_minutes):
        return f"the direct ride takes {ride:.0f} minutes, past the longest ride of {settings.max_ride_minutes:g}"
    if exceeds(trip.minutes, vehicle.max_shift_minutes):
        return f"the round trip takes {trip.minutes:.0f} minutes, past the shift of {vehicle.max_shift_minutes:g}"
    return ""

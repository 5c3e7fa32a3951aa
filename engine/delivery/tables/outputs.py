"""The delivery study's output tables."""

from collections.abc import Sequence
from operator import attrgetter

import pandas as pd

from engine.delivery.model.accounts import DeliveryAccounts
from engine.delivery.model.shifts import truck_labels
from engine.delivery.model.trips import Trip
from engine.delivery.tables.goods import goods_tables
from engine.delivery.tables.loading import make_or_buy, pick_list
from engine.delivery.tables.storage import has_storage, storage
from engine.files.driver_sheets import leg_length
from engine.scenario import Scenario
from engine.scenario.clock import windows_text
from engine.scenario.values import clock_text

Trips = Sequence[tuple[int, Trip]]

_STOP_COLUMNS = (
    "day route depot vehicle stop site name arrival quantity unloading_starts leaves load_after distance"
)
_ROUTE_COLUMNS = (
    "day route depot vehicle stops load capacity distance leaves returns minutes cost truck departs"
)


def output_tables(accounts: DeliveryAccounts) -> dict[str, pd.DataFrame]:
    scenario = accounts.scenario
    by_route = routes(scenario, accounts.trips)
    tables = {
        "route_sheet": route_sheet(scenario, accounts.trips),
        "routes": by_route.join(_fills(accounts)) if scenario.products else by_route,
        **goods_tables(accounts),
    }
    if scenario.products or scenario.settings.uncertain_demand:
        tables["pick_list"] = pick_list(accounts, tables["loads"], by_route)
        tables["make_or_buy"] = make_or_buy(accounts)
    if has_storage(scenario):
        tables["storage"] = storage(accounts)
    return tables


def route_sheet(scenario: Scenario, trips: Trips) -> pd.DataFrame:
    """A row for each stop, with the date, opening hours and position where the scenario has them."""
    rows = [
        (
            *(trip.route.day, number, trip.route.depot, trip.route.vehicle),
            *(position, stop.site, scenario.site(stop.site).name, clock_text(trip.departs + arrival.reached)),
            *(
                stop.quantity,
                clock_text(trip.departs + arrival.unloading_starts),
                clock_text(trip.departs + arrival.leaves),
            ),
            *(round(arrival.load_on_arrival - stop.quantity, 6) + 0.0, round(arrival.leg_distance, 2)),
        )
        for number, trip in trips
        for position, (stop, arrival) in enumerate(zip(trip.route.stops, trip.arrivals, strict=True), 1)
    ]
    sheet = pd.DataFrame(rows, columns=_STOP_COLUMNS.split())
    if scenario.settings.start_date:
        sheet["date"] = [str(scenario.date(day - 1)) for day in sheet["day"].tolist()]
    stores = [scenario.site(site) for site in sheet["site"].tolist()]
    for column in ("earliest", "latest", "lat", "lon"):
        values = list(map(attrgetter(column), stores))
        if any(value is not None for value in values):
            sheet[column] = [v if v is None or column in ("lat", "lon") else clock_text(v) for v in values]
    labels = truck_labels(scenario, [trip.route for _, trip in trips])
    ends = [
        row
        for (_, trip), label in zip(trips, labels, strict=True)
        for row in [(*_ends(scenario, trip), label)] * len(trip.route.stops)
    ]
    sheet = sheet.join(pd.DataFrame(ends, columns=["departs", "returns", "home_distance", "truck"]))
    return sheet.assign(**_day_columns(scenario, [trip for _, trip in trips]))


def _day_columns(scenario: Scenario, trips: Sequence[Trip]) -> dict[str, list[str] | list[float]]:
    """Windows, lateness and rests, each where the scenario has its input. A depot's rest is on a route's first row."""
    calls = [(trip, at) for trip in trips for at in range(len(trip.arrivals))]
    columns: dict[str, list[str] | list[float]] = {}
    if any(site.windows for site in scenario.sites):
        columns["windows"] = [
            windows_text(scenario.site(trip.route.stops[at].site).windows) for trip, at in calls
        ]
    if any(site.lateness_cost is not None for site in scenario.sites):
        columns["minutes_late"] = [round(trip.arrivals[at].late, 1) for trip, at in calls]
    if any(vehicle.takes_breaks for vehicle in scenario.fleet):
        rests = [_rests(trip, at) for trip, at in calls]
        columns |= {
            name: [own.get(name, "") for own in rests]
            for name in ("rest_at_depot", "rest_before", "rest_after")
        }
    return columns


def _rests(trip: Trip, at: int) -> dict[str, str]:
    named = {}
    for rest in (rest for rest in trip.rests if (rest.stop or 0) == at):
        is_before = rest.starts < trip.arrivals[at].unloading_starts
        name = "rest_at_depot" if rest.stop is None else "rest_before" if is_before else "rest_after"
        named[name] = windows_text([(trip.departs + rest.starts, trip.departs + rest.ends)])
    return named


def _departs(trip: Trip) -> str:
    """A decision keeps its seconds, so that the sheet audits to the same figures."""
    return clock_text(trip.departs, seconds=trip.route.departs is not None)


def _ends(scenario: Scenario, trip: Trip) -> tuple[str, str, float]:
    """When a route leaves and is back, and the length of its leg home. A missing road leaves them unknown."""
    route = trip.route
    home = scenario.lengths.item(scenario.index[route.stops[-1].site], scenario.index[route.depot])
    returns = "" if trip.missing_roads else clock_text(trip.returns)
    return _departs(trip), returns, leg_length(home)


def routes(scenario: Scenario, trips: Trips) -> pd.DataFrame:
    """A row for each route."""
    labels = truck_labels(scenario, [trip.route for _, trip in trips])
    rows = [
        (
            *(
                trip.route.day,
                number,
                trip.route.depot,
                trip.route.vehicle,
                len(trip.route.stops),
                trip.route.load,
            ),
            *(trip.vehicle.capacity, round(trip.distance, 2), clock_text(trip.departs)),
            *(clock_text(trip.returns), round(trip.minutes, 1), round(trip.cost, 2)),
            *(label, _departs(trip)),
        )
        for (number, trip), label in zip(trips, labels, strict=True)
    ]
    return pd.DataFrame(rows, columns=_ROUTE_COLUMNS.split())


def _fills(accounts: DeliveryAccounts) -> pd.DataFrame:
    """What each route takes of its truck, and the shares of the limits that it has."""
    return (
        pd.DataFrame(
            {"room": fill.room.used, "weight": fill.weight.used, "room_fill": fill.room.share}
            | {"weight_fill": fill.weight.share}
            | {f"zone_{zone}": usage.used for zone, usage in fill.zones.items()}
            for fill in accounts.fills
        )
        .astype(float)
        .round(6)
    )

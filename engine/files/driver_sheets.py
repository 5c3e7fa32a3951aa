"""A route sheet as a printable page for each driver."""

import math
from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

import pandas as pd

from engine.files.driver_contacts import contact
from engine.files.driver_warnings import BrokenRule, Warnings
from engine.files.printing import (
    TOP_UP,
    Row,
    cell_text,
    day_name,
    document,
    grouped,
    minute,
    packs_text,
    rows_of,
    total,
)
from engine.scenario import Scenario, Site
from engine.scenario.travel import is_geographic
from engine.scenario.values import amount_text


class _Extras(NamedTuple):
    """The columns' titles; the rows of the table of loads, by day, route and stop; and each site's contact."""

    titles: dict[str, str]
    cargo: dict[tuple[int, int, int], list[Row]]
    contacts: dict[str, str]


_COLUMNS = {
    "stop": "Stop",
    "site": "Id",
    "name": "Store",
    "distance": "Distance",
    "arrival": "Arrive",
    "earliest": "Not before",
    "latest": "Not after",
    "windows": "Open",
    "quantity": "Unload",
    "top_up_to": "Top up to",
    "leaves": "Leave",
}


def driver_sheets(
    scenario: Scenario,
    route_sheet: pd.DataFrame,
    violations: Sequence[BrokenRule] = (),
    *,
    day: int | None = None,
    loads: pd.DataFrame | None = None,
) -> bytes:
    """An HTML document that prints a truck's shift on each page: all, or those that run on `day`, counted from 1.

    With the table of `loads`, each stop shows its products and their levels.
    """
    warnings, whose = (
        Warnings(scenario, violations),
        ["vehicle", "truck"] if "truck" in route_sheet else ["route"],
    )
    routes = list(grouped(rows_of(route_sheet), "day", "depot", *whose).values())
    if day is not None:
        routes = [stops for stops in routes if _runs_on(stops[0], day)]
    firsts = [stops[0] for stops in routes]
    last = max([scenario.days * ("interval" in route_sheet), *(int(first["day"]) for first in firsts)])
    runs = [[each for each in range(1, last + 1) if _runs_on(first, each)] for first in firsts]
    cargo = {} if loads is None else grouped(rows_of(loads), "day", "route", "stop")
    titles = _COLUMNS | ({"distance": "km"} if is_geographic(scenario.sites) else {})
    contacts = {site.id: contact(site) for site in scenario.sites}
    pages = [
        (days, _page(scenario, stops, warnings, _Extras(titles, cargo, contacts)))
        for stops, days in zip(routes, runs, strict=True)
    ]
    days = sorted({each for days in runs for each in days}) if day is None else []
    nothing = f"<p>No route runs{'' if day is None else f' on day {day}'}.</p>{warnings.html()}"
    names = {each: _day_name(scenario, firsts[0], each) for each in days}
    return document(scenario.settings.title or "Route sheets", pages, names, nothing)


def leg_length(distance: float) -> float:
    """A leg as a route sheet gives it: rounded, and blank where there is no road."""
    return round(distance, 2) if math.isfinite(distance) else math.nan


def _runs_on(first: Row, day: int) -> bool:
    """A depot design's route comes round at its `interval`, and a chain's with its calendar."""
    period, since = first.get("interval") or first.get("calendar_days"), day - first["day"]
    return since == 0 or bool(period and since > 0 and since % period == 0)


def _day_name(scenario: Scenario, first: Row, day: int) -> str:
    if first.get("calendar_days", 7) % 7:  # A calendar that is no week has no weekdays.
        return f"Day {day} of {first['calendar_days']}"
    return day_name(scenario, day) if "date" in first else scenario.day_label(day - 1)


def _page(scenario: Scenario, stops: list[Row], warnings: Warnings, extras: _Extras) -> str:
    first = stops[0]
    depot, when = scenario.site(first["depot"]), _day_name(scenario, first, int(first["day"]))
    if "interval" in first:
        when = (
            "Every day"
            if first["interval"] == 1
            else f"Every {first['interval']} days from day {first['day']}"
        )
    trips = list(grouped(stops, "route").values())
    numbers = ", ".join(cell_text(trip[0]["route"]) for trip in trips)
    heading = f"{escape(when)}: route{'s' * (len(trips) > 1)} {numbers}"
    truck = f"the {first['vehicle']}" if scenario.one_wave or "truck" not in first else first["truck"]
    own = (extras.cargo.get((stop["day"], stop["route"], stop["stop"]), ()) for stop in stops)
    topped = any(load.get("top_up_to") is not None for loads in own for load in loads)
    load = f"Load {'about ' * topped}{amount_text(total(trips[0]))} units on {truck} at {depot.label}."
    returns = stops[-1]["returns"]
    back = f"back at {returns}" if cell_text(returns) else "with no time back, as a road is missing"
    back = f"drive {len(trips)} routes, {back}" if len(trips) > 1 else back
    names = extras.titles | ({"quantity": "Usually"} if topped else {})
    columns = [c for c in names if c in first or (c == "top_up_to" and topped and not scenario.products)]
    advice = f"<p>{TOP_UP}</p>" * topped
    rows = (row for trip in trips for row in _rows(depot, trip, is_first=trip is trips[0]))
    body = "".join(_html(scenario, row, columns, extras) for row in rows)
    # A table's head is printed again on each page, so a long route's later pages have the name and the warning too.
    again = " · ".join(filter(None, [escape(scenario.settings.title), heading]))
    again += " · <b>This plan breaks rules</b>" * bool(warnings)
    head = "".join(f"<th>{names[column]}</th>" for column in columns)
    return (
        f"<section><h1>{heading}</h1>{warnings.html(stops)}"
        f"<p>{escape(load)} <b>Leave at {minute(first['departs'])}, {back}.</b></p>{advice}"
        f'<table><thead><tr class="again"><th colspan="{len(columns) + 1}">{again}</th></tr>'
        f"<tr>{head}<th>Received by</th></tr></thead>{body}</table></section>"
    )


def _rows(depot: Site, stops: list[Row], *, is_first: bool) -> Iterator[Row | str]:
    """One route in the order of the clock: cells for each site, and a sentence for each reload and rest."""
    first, at_depot = stops[0], {"kind": "depot", "site": depot.id, "name": depot.name}
    if not is_first:
        yield f"Reload for route {first['route']}: {amount_text(total(stops))} units."
    yield from _rest(first, "rest_at_depot", "at the depot")
    yield at_depot | {"stop": "Start", "leaves": minute(first["departs"])}
    for stop in stops:
        yield from _rest(stop, "rest_before", f"at {stop['name'] or stop['site']}, before unloading")
        yield stop
        yield from _rest(stop, "rest_after", f"at {stop['name'] or stop['site']}, after unloading")
    yield at_depot | {"stop": "Home", "distance": first["home_distance"], "arrival": first["returns"]}


def _html(scenario: Scenario, row: Row | str, columns: list[str], extras: _Extras) -> str:
    if isinstance(row, str):
        return f'<tr class="pause"><td colspan="{len(columns) + 1}">{escape(row)}</td></tr>'
    loads = [] if "kind" in row else extras.cargo.get((row["day"], row["route"], row["stop"]), [])
    row = row | {"top_up_to": loads[0].get("top_up_to") if loads else None}
    under = {"name": "" if row["stop"] == "Start" else extras.contacts[row["site"]]}
    cells = "".join(f"<td>{cell_text(row.get(column))}{under.get(column, '')}</td>" for column in columns)
    if not (loads and scenario.products):
        return f'<tr class="{row.get("kind", "stop")}">{cells}<td></td></tr>'
    items = "".join(_product(scenario, load) for load in loads)
    goods = f'<tr class="goods"><td></td><td colspan="{len(columns)}"><ul>{items}</ul></td></tr>'
    return f'<tr class="stop loaded">{cells}<td></td></tr>{goods}'


def _product(scenario: Scenario, load: Row) -> str:
    name = scenario.goods.names[scenario.goods.index[load["product"]]]
    amount, level = packs_text(scenario, load["product"], load["quantity"]), cell_text(load.get("top_up_to"))
    words = f"usually {amount}, <b>top up to {level}</b>" if level else f"<b>{amount}</b>"
    return f"<li><span>{escape(name)}</span> <span>{words}</span></li>"


def _rest(stop: Row, column: str, where: str) -> list[str]:
    return [f"Rest {stop[column]} {where}."] if cell_text(stop.get(column)) else []

"""A route sheet as a printable page for each driver."""

import math
from collections.abc import Iterator, Sequence
from html import escape
from typing import Any

import pandas as pd

from engine.files.driver_contacts import contact
from engine.files.driver_warnings import BrokenRule, on_the_road, warning
from engine.files.printing import TOP_UP, cell_text, day_name, document, minute, packs_text
from engine.scenario import Scenario, Site
from engine.scenario.travel import is_geographic
from engine.scenario.values import amount_text

Cargo = dict[tuple[int, int, int], list[dict[str, Any]]]
"""Rows of the table of loads, by day, route and stop."""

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
    violations = on_the_road(violations)
    whose = ["vehicle", "truck"] if "truck" in route_sheet else ["route"]
    routes = [stops for _, stops in route_sheet.groupby(["day", "depot", *whose], sort=False, dropna=False)]
    if day is not None:
        routes = [stops for stops in routes if _runs_on(stops.iloc[0], day)]
    firsts = [stops.iloc[0] for stops in routes]
    last = max([scenario.days * ("interval" in route_sheet), *(int(first["day"]) for first in firsts)])
    runs = [[each for each in range(1, last + 1) if _runs_on(first, each)] for first in firsts]
    cargo = _cargo(loads)
    pages = [
        (days, _page(scenario, stops, violations, cargo)) for stops, days in zip(routes, runs, strict=True)
    ]
    days = sorted({each for days in runs for each in days}) if day is None else []
    nothing = f"<p>No route runs{'' if day is None else f' on day {day}'}.</p>{warning(scenario, violations)}"
    names = {each: _day_name(scenario, firsts[0], each) for each in days}
    return document(scenario.settings.title or "Route sheets", pages, names, nothing)


def _cargo(loads: pd.DataFrame | None) -> Cargo:
    cargo: Cargo = {}
    for load in () if loads is None else loads.to_dict("records"):
        cargo.setdefault((load["day"], load["route"], load["stop"]), []).append(load)
    return cargo


def leg_length(distance: float) -> float:
    """A leg as a route sheet gives it: rounded, and blank where there is no road."""
    return round(distance, 2) if math.isfinite(distance) else math.nan


def _runs_on(first: pd.Series, day: int) -> bool:
    """A depot design's route comes round at its `interval`, and a chain's with its calendar."""
    period, since = first.get("interval") or first.get("calendar_days"), day - first["day"]
    return since == 0 or bool(period and since > 0 and since % period == 0)


def _day_name(scenario: Scenario, first: pd.Series, day: int) -> str:
    if first.get("calendar_days", 7) % 7:  # A calendar that is no week has no weekdays.
        return f"Day {day} of {first['calendar_days']}"
    return day_name(scenario, day) if "date" in first else scenario.day_label(day - 1)


def _page(scenario: Scenario, stops: pd.DataFrame, violations: Sequence[BrokenRule], cargo: Cargo) -> str:
    first = stops.iloc[0]
    depot, when = scenario.site(first["depot"]), _day_name(scenario, first, int(first["day"]))
    if "interval" in first:
        when = (
            "Every day"
            if first["interval"] == 1
            else f"Every {first['interval']} days from day {first['day']}"
        )
    trips = [trip for _, trip in stops.groupby("route", sort=False)]
    numbers = ", ".join(map(cell_text, stops["route"].unique()))
    heading = f"{escape(when)}: route{'s' * (len(trips) > 1)} {numbers}"
    truck = f"the {first['vehicle']}" if scenario.one_wave or "truck" not in first else first["truck"]
    own = (cargo.get(key, ()) for key in stops[["day", "route", "stop"]].itertuples(index=False))
    topped = any(pd.notna(load.get("top_up_to")) for loads in own for load in loads)
    load = f"Load {'about ' * topped}{amount_text(trips[0]['quantity'].sum())} units on {truck} at {depot.label}."
    returns = stops["returns"].iloc[-1]
    back = f"back at {returns}" if cell_text(returns) else "with no time back, as a road is missing"
    back = f"drive {len(trips)} routes, {back}" if len(trips) > 1 else back
    names = _COLUMNS | ({"distance": "km"} if is_geographic(scenario.sites) else {})
    names |= {"quantity": "Usually"} if topped else {}
    columns = [c for c in names if c in stops or (c == "top_up_to" and topped and not scenario.products)]
    advice = f"<p>{TOP_UP}</p>" * topped
    rows = (row for trip in trips for row in _rows(depot, trip, is_first=trip is trips[0]))
    body = "".join(_html(scenario, row, columns, cargo) for row in rows)
    # A table's head is printed again on each page, so a long route's later pages have the name and the warning too.
    again = " · ".join(filter(None, [escape(scenario.settings.title), heading]))
    again += " · <b>This plan breaks rules</b>" * bool(violations)
    head = "".join(f"<th>{names[column]}</th>" for column in columns)
    return (
        f"<section><h1>{heading}</h1>{warning(scenario, violations, stops)}"
        f"<p>{escape(load)} <b>Leave at {minute(first['departs'])}, {back}.</b></p>{advice}"
        f'<table><thead><tr class="again"><th colspan="{len(columns) + 1}">{again}</th></tr>'
        f"<tr>{head}<th>Received by</th></tr></thead>{body}</table></section>"
    )


def _rows(depot: Site, trip: pd.DataFrame, *, is_first: bool) -> Iterator[dict[str, Any] | str]:
    """One route in the order of the clock: cells for each site, and a sentence for each reload and rest."""
    stops = trip.to_dict("records")
    first, at_depot = stops[0], {"kind": "depot", "site": depot.id, "name": depot.name}
    if not is_first:
        yield f"Reload for route {first['route']}: {amount_text(trip['quantity'].sum())} units."
    yield from _rest(first, "rest_at_depot", "at the depot")
    yield at_depot | {"stop": "Start", "leaves": minute(first["departs"])}
    for stop in stops:
        yield from _rest(stop, "rest_before", f"at {stop['name'] or stop['site']}, before unloading")
        yield stop
        yield from _rest(stop, "rest_after", f"at {stop['name'] or stop['site']}, after unloading")
    yield at_depot | {"stop": "Home", "distance": first["home_distance"], "arrival": first["returns"]}


def _html(scenario: Scenario, row: dict[str, Any] | str, columns: list[str], cargo: Cargo) -> str:
    if isinstance(row, str):
        return f'<tr class="pause"><td colspan="{len(columns) + 1}">{escape(row)}</td></tr>'
    loads = [] if "kind" in row else cargo.get((row["day"], row["route"], row["stop"]), [])
    row = row | {"top_up_to": loads[0].get("top_up_to") if loads else None}
    under = {"name": "" if row["stop"] == "Start" else contact(scenario.site(row["site"]))}
    cells = "".join(f"<td>{cell_text(row.get(column))}{under.get(column, '')}</td>" for column in columns)
    if not (loads and scenario.products):
        return f'<tr class="{row.get("kind", "stop")}">{cells}<td></td></tr>'
    items = "".join(_product(scenario, load) for load in loads)
    goods = f'<tr class="goods"><td></td><td colspan="{len(columns)}"><ul>{items}</ul></td></tr>'
    return f'<tr class="stop loaded">{cells}<td></td></tr>{goods}'


def _product(scenario: Scenario, load: dict[str, Any]) -> str:
    name = scenario.goods.names[scenario.goods.index[load["product"]]]
    amount, level = packs_text(scenario, load["product"], load["quantity"]), cell_text(load.get("top_up_to"))
    words = f"usually {amount}, <b>top up to {level}</b>" if level else f"<b>{amount}</b>"
    return f"<li><span>{escape(name)}</span> <span>{words}</span></li>"


def _rest(stop: dict[str, Any], column: str, where: str) -> list[str]:
    return [f"Rest {stop[column]} {where}."] if cell_text(stop.get(column)) else []

"""A route sheet as a printable page for each driver."""

import math
from collections.abc import Iterator, Sequence
from html import escape
from typing import Any

import pandas as pd

from engine.files.driver_contacts import contact
from engine.files.driver_warnings import BrokenRule, warning
from engine.scenario import Scenario, Site
from engine.scenario.travel import is_geographic
from engine.scenario.values import amount_text

_STYLE = """
@page { margin: 15mm }
body { font: 11pt system-ui, sans-serif; margin: 1.5rem; color: #111; background: #fff }
nav, section { margin-bottom: 2.5rem }
nav * { font: inherit }
.sheet:not([hidden]) ~ .sheet { break-before: page }
h1 { font-size: 16pt; margin: 0 }
table { border-collapse: collapse; width: 100%; font-size: 10pt }
th, td { border-bottom: 1px solid #999; padding: .5rem .4rem; text-align: left }
th { font-size: 9pt }
tr { break-inside: avoid }
tr:not(.again) > th:last-child { width: 20% }
.again th { text-align: left; font-weight: normal; border: 0; padding-left: 0 }
.depot { font-weight: 600 }
.contact, .navigate { font-size: 9pt; font-weight: normal; white-space: pre-line; overflow-wrap: anywhere }
.contact a { color: inherit }
.navigate { display: table; padding: .2rem 0 }
.pause { font-style: italic; background: #eee }
.warning { border: 3px solid #b3261e; padding: .5rem .8rem; margin: .8rem 0; font-size: 10pt }
.warning p, .warning ul { margin: .2rem 0 }
@media print { nav, .navigate { display: none } body, section { margin: 0 } }
"""
_SCRIPT = """
const choice = document.querySelector('select');
function showDay() {
  for (const sheet of document.querySelectorAll('.sheet'))
    sheet.hidden = choice.value !== '' && !sheet.dataset.days.split(' ').includes(choice.value);
}
choice.addEventListener('change', showDay);
addEventListener('pageshow', showDay);
"""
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
    "leaves": "Leave",
}


def driver_sheets(
    scenario: Scenario,
    route_sheet: pd.DataFrame,
    violations: Sequence[BrokenRule] = (),
    *,
    day: int | None = None,
) -> bytes:
    """An HTML document that prints a truck's shift on each page: all, or those that run on `day`, counted from 1."""
    whose = ["vehicle", "truck"] if "truck" in route_sheet else ["route"]
    routes = [stops for _, stops in route_sheet.groupby(["day", "depot", *whose], sort=False, dropna=False)]
    if day is not None:
        routes = [stops for stops in routes if _runs_on(stops.iloc[0], day)]
    firsts = [stops.iloc[0] for stops in routes]
    last = max([scenario.days * ("interval" in route_sheet), *(int(first["day"]) for first in firsts)])
    runs = [[each for each in range(1, last + 1) if _runs_on(first, each)] for first in firsts]
    pages = "".join(
        f'<div class="sheet" data-days="{" ".join(map(str, days))}">{_page(scenario, stops, violations)}</div>'
        for stops, days in zip(routes, runs, strict=True)
    )
    if routes:
        days = sorted({each for days in runs for each in days}) if day is None else []
        pages = _controls({each: _day_name(scenario, firsts[0], each) for each in days}) + pages
    else:
        pages = (
            f"<p>No route runs{'' if day is None else f' on day {day}'}.</p>{warning(scenario, violations)}"
        )
    title = escape(scenario.settings.title or "Route sheets")
    head = f'<meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>'
    return f'<!doctype html><html lang="en">{head}{pages}</html>'.encode()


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
    return scenario.day_label(day - 1) + (f", {scenario.date(day - 1)}" if "date" in first else "")


def _controls(days: dict[int, str]) -> str:
    button = '<button onclick="print()">Print</button>'
    if len(days) < 2:
        return f"<nav>{button}</nav>"
    options = "".join(f'<option value="{day}">{escape(name)}</option>' for day, name in days.items())
    choice = f'<label>Day to print <select><option value="">All days</option>{options}</select></label>'
    return f"<nav>{choice} {button}</nav><script>{_SCRIPT}</script>"


def _page(scenario: Scenario, stops: pd.DataFrame, violations: Sequence[BrokenRule]) -> str:
    first = stops.iloc[0]
    depot, when = scenario.site(first["depot"]), _day_name(scenario, first, int(first["day"]))
    if "interval" in first:
        when = (
            "Every day"
            if first["interval"] == 1
            else f"Every {first['interval']} days from day {first['day']}"
        )
    trips = [trip for _, trip in stops.groupby("route", sort=False)]
    numbers = ", ".join(map(_text, stops["route"].unique()))
    heading = f"{escape(when)}: route{'s' * (len(trips) > 1)} {numbers}"
    truck = f"the {first['vehicle']}" if scenario.one_wave or "truck" not in first else first["truck"]
    load = f"Load {amount_text(trips[0]['quantity'].sum())} units on {truck} at {depot.label}."
    returns = stops["returns"].iloc[-1]
    back = f"back at {returns}" if _text(returns) else "with no time back, as a road is missing"
    back = f"drive {len(trips)} routes, {back}" if len(trips) > 1 else back
    names = _COLUMNS | ({"distance": "km"} if is_geographic(scenario.sites) else {})
    columns = [column for column in names if column in stops]
    rows = (row for trip in trips for row in _rows(depot, trip, is_first=trip is trips[0]))
    body = "".join(_html(scenario, row, columns) for row in rows)
    # A table's head is printed again on each page, so a long route's later pages have the name and the warning too.
    again = " · ".join(filter(None, [escape(scenario.settings.title), heading]))
    again += " · <b>This plan breaks rules</b>" * bool(violations)
    head = "".join(f"<th>{names[column]}</th>" for column in columns)
    return (
        f"<section><h1>{heading}</h1>{warning(scenario, violations, stops)}"
        f"<p>{escape(load)} <b>Leave at {_minute(first['departs'])}, {back}.</b></p>"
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
    yield at_depot | {"stop": "Start", "leaves": _minute(first["departs"])}
    for stop in stops:
        yield from _rest(stop, "rest_before", f"at {stop['name'] or stop['site']}, before unloading")
        yield stop
        yield from _rest(stop, "rest_after", f"at {stop['name'] or stop['site']}, after unloading")
    yield at_depot | {"stop": "Home", "distance": first["home_distance"], "arrival": first["returns"]}


def _html(scenario: Scenario, row: dict[str, Any] | str, columns: list[str]) -> str:
    if isinstance(row, str):
        return f'<tr class="pause"><td colspan="{len(columns) + 1}">{escape(row)}</td></tr>'
    under = {"name": "" if row["stop"] == "Start" else contact(scenario.site(row["site"]))}
    cells = "".join(f"<td>{_text(row.get(column))}{under.get(column, '')}</td>" for column in columns)
    return f'<tr class="{row.get("kind", "stop")}">{cells}<td></td></tr>'


def _rest(stop: dict[str, Any], column: str, where: str) -> list[str]:
    return [f"Rest {stop[column]} {where}."] if _text(stop.get(column)) else []


def _minute(clock: str) -> str:
    return ":".join(clock.split(":")[:2])


def _text(cell: object) -> str:
    return "" if pd.isna(cell) else amount_text(cell) if isinstance(cell, float) else escape(str(cell))

"""A route sheet as a printable page for each driver."""

from html import escape

import pandas as pd

from engine.scenario import Scenario
from engine.scenario.values import amount_text

_STYLE = """
body { font: 11pt system-ui, sans-serif; margin: 1.5rem; color: #111; background: #fff }
section { break-after: page; margin-bottom: 2.5rem }
h1 { font-size: 16pt; margin: 0 }
table { border-collapse: collapse; width: 100% }
th, td { border-bottom: 1px solid #999; padding: .5rem; text-align: left }
tr { break-inside: avoid }
th:last-child { width: 25% }
"""
_COLUMNS = {
    "stop": "Stop",
    "site": "Id",
    "name": "Store",
    "arrival": "Arrive",
    "earliest": "Not before",
    "latest": "Not after",
    "quantity": "Unload",
}


def driver_sheets(scenario: Scenario, route_sheet: pd.DataFrame) -> bytes:
    """An HTML document that prints one route a page."""
    title = escape(scenario.settings.title or "Route sheets")
    pages = "".join(
        _page(scenario, stops) for _, stops in route_sheet.groupby(["day", "depot", "route"], sort=False)
    )
    head = f'<meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>'
    return f'<!doctype html><html lang="en">{head}{pages}</html>'.encode()


def _page(scenario: Scenario, stops: pd.DataFrame) -> str:
    first = stops.iloc[0]
    day = scenario.day_label(int(first["day"]) - 1) + (f", {first['date']}" if "date" in stops else "")
    load = f"Load {amount_text(stops['quantity'].sum())} units on the {first['vehicle']}"
    columns = [column for column in _COLUMNS if column in stops]
    head = "".join(f"<th>{_COLUMNS[column]}</th>" for column in columns)
    body = "".join(
        f"<tr>{''.join(f'<td>{_text(cell)}</td>' for cell in row)}<td></td></tr>"
        for row in stops[columns].itertuples(index=False)
    )
    return (
        f"<section><h1>{escape(day)}: route {_text(first['route'])}</h1>"
        f"<p>{escape(load)} at {escape(scenario.site(first['depot']).label)}.</p>"
        f"<table><thead><tr>{head}<th>Received by</th></tr></thead>{body}</table></section>"
    )


def _text(cell: object) -> str:
    return "" if pd.isna(cell) else amount_text(cell) if isinstance(cell, float) else escape(str(cell))

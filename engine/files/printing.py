"""What the printed sheets share: a document of pages, of which one day's can be printed alone."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from html import escape
from operator import itemgetter
from typing import Any

import pandas as pd

from engine.scenario import Scenario
from engine.scenario.values import amount_text

Row = dict[str, Any]

TOP_UP = (
    "<b>Top up to:</b> a store gets that level less the stock that it counted last night, rounded up to whole packs. "
    "Without a count, it gets the usual quantity. If the truck or the store is full, cut what earns least."
)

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
.loaded td { border-bottom: 0; padding-bottom: .1rem }
.loaded { break-after: avoid }
.goods td { padding-top: 0 }
.goods ul { columns: 2; column-gap: 1.5rem; list-style: none; margin: 0; padding: 0; font-size: 9pt }
.goods li { display: flex; justify-content: space-between; gap: .6rem; border-top: 1px dotted #bbb }
.goods li span:last-child { white-space: nowrap }
.picks th, .picks td { padding: .2rem .4rem }
.picks tr:not(.again) > th:last-child { width: 12% }
h2 { font-size: 12pt; margin: 1rem 0 0; break-after: avoid }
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


def document(
    title: str, pages: Iterable[tuple[Sequence[int], str]], days: Mapping[int, str], otherwise: str
) -> bytes:
    """`pages` has the days and the HTML of each, and `days` the names to choose from. `otherwise` is for no page."""
    body = "".join(
        f'<div class="sheet" data-days="{" ".join(map(str, own))}">{page}</div>' for own, page in pages
    )
    head = f'<meta charset="utf-8"><title>{escape(title)}</title><style>{_STYLE}</style>'
    return f'<!doctype html><html lang="en">{head}{_controls(days) + body if body else otherwise}</html>'.encode()


def _controls(days: Mapping[int, str]) -> str:
    button = '<button onclick="print()">Print</button>'
    if len(days) < 2:
        return f"<nav>{button}</nav>"
    options = "".join(f'<option value="{day}">{escape(name)}</option>' for day, name in days.items())
    choice = f'<label>Day to print <select><option value="">All days</option>{options}</select></label>'
    return f"<nav>{choice} {button}</nav><script>{_SCRIPT}</script>"


def day_name(scenario: Scenario, day: int) -> str:
    """Of a day counted from 1, with its date where the scenario has one."""
    date = scenario.date(day - 1)
    return scenario.day_label(day - 1) + (f", {date}" if date else "")


def packs_text(scenario: Scenario, product: str, units: float) -> str:
    """Such as `3 × 8 = 24`; just the units where they do not come in packs of several."""
    return _packs_text(scenario.goods.pack.item(scenario.goods.index[product]), units)


@lru_cache(maxsize=2**14)
def _packs_text(pack: float, units: float) -> str:
    if pack in (0, 1):
        return amount_text(units)
    return f"{amount_text(units / pack)} × {amount_text(pack)} = {amount_text(units)}"


def minute(clock: str) -> str:
    return ":".join(clock.split(":")[:2])


def cell_text(cell: object) -> str:
    return _cell_text(cell) if cell == cell and cell is not None else ""


@lru_cache(maxsize=2**14, typed=True)
def _cell_text(cell: object) -> str:
    return amount_text(cell + 0.0) if isinstance(cell, float) else escape(str(cell))


def rows_of(table: pd.DataFrame) -> list[Row]:
    """Plain rows, with None for a blank. Thousands of small data frames would take seconds."""
    names = list(table.columns)
    columns = (table[name].astype(object).where(table[name].notna(), None).tolist() for name in names)
    return [dict(zip(names, cells, strict=True)) for cells in zip(*columns, strict=True)]


def grouped(rows: Iterable[Row], *columns: str) -> dict[Any, list[Row]]:
    """By their values in these columns, in the order in which each first comes."""
    groups, key = defaultdict(list), itemgetter(*columns)
    for row in rows:
        groups[key(row)].append(row)
    return dict(groups)


def total(rows: Iterable[Row]) -> float:
    return math.fsum(row["quantity"] for row in rows)

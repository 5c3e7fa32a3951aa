"""Whether a file of dated quantities is sales to forecast from, or demand to plan on."""

import re
from collections.abc import Collection

import numpy as np

from engine.files.long_text import in_rows
from engine.files.sales.dates import read_dates
from engine.files.sales.form import dates_across, sales_layout
from engine.files.sales.lines import Lines
from engine.files.settings import read_settings
from engine.files.sheet import Findings, Sheet, plain_name
from engine.scenario.limits import MAX_DAYS
from engine.scenario.values import date_readings

NAMED_SALES = re.compile(r"\b(sales|sold|tills?|e?pos|history|transactions|receipts)\b")
_LONG_PLAN = 28


def holds_sales(sheet: Sheet) -> bool:
    layout = sales_layout(sheet, Findings())
    return layout.at.keys() >= {"date", "quantity"} or bool(dates_across(layout))


def _dates_in(sheet: Sheet) -> list[int]:
    """As ordinals."""
    layout = sales_layout(sheet, Findings())
    if "date" in layout.at:
        return np.unique(read_dates(Lines.under(layout, Findings()), layout.at["date"], "")).tolist()
    # Of two readings, the one that lies closer together.
    readings = zip(*(date_readings(layout.header[at]) for at in dates_across(layout)), strict=True)
    ways = [sorted(date.toordinal() for date in way) for way in readings if all(way)]
    return min(ways, key=lambda way: way[-1] - way[0], default=[])


def settle(sheets: dict[str, Sheet], doubtful: Collection[str], findings: Findings, *, history: bool) -> None:
    """Of `sales` and `demand`, move one that is `doubtful` to the other name, if that is what it holds.

    The first release had no sales, and took such a file for demand wherever it could be. It still is, unless
    `history` says that sales are being asked for.
    """
    chosen = set(map(plain_name, findings.choices.values()))
    given = [name for name in ("sales", "demand") if name in sheets]
    if len(given) != 1 or (name := given[0]) not in doubtful or name in chosen:
        return
    dates = _dates_in(sheets[name])
    start = (
        read_settings(sheets["settings"], Findings()).values.get("start_date")
        if "settings" in sheets
        else None
    )
    days = dates[-1] + 1 - (start.toordinal() if start else dates[0]) if dates else 1
    table = "demand" if 1 <= days <= MAX_DAYS and not (history and dates) else "sales"
    sheet = sheets.pop(name)
    sheets[table] = in_rows(sheet) if table == "demand" else sheet
    sheets[table].name = sheet.report.table = table
    origin = sheet.report.origin
    if table != name:
        findings.notes[:] = [note for note in findings.notes if note.table != name]
    if table == "demand" and dates and (name == "sales" or days > _LONG_PLAN):
        message = f"'{origin}' is read as the demand of a plan of {days} days. If these are past sales to forecast from"
        tell = findings.warn if days > _LONG_PLAN else findings.note
        tell(f"{message}, give --column '{origin}=sales'.", table)
    elif table != name:
        findings.note(f"'{origin}' is read as this table, by its {'dates' if dates else 'columns'}.", table)

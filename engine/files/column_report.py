"""Telling the planner how a sheet's columns were understood."""

from collections.abc import Collection

from engine.files.choices import column_key
from engine.files.columns import WIDEST, Layout
from engine.files.names import CHOSEN, unit_in
from engine.files.report import ColumnReport
from engine.files.sheet import Findings, plain_name, report_unheaded
from engine.scenario.problems import listed, nearest
from engine.scenario.site import DESCRIPTIVE
from engine.scenario.values import as_text


def report_columns(
    layout: Layout, findings: Findings, *, warn: bool = True, quiet: Collection[int] = ()
) -> None:
    """Say how each column was understood, and name those that were not read, apart from the `quiet` ones."""
    sheet, inputs = layout.sheet, {position: name for name, position in layout.at.items()}
    sheet.report.inputs, unread = layout.columns, []
    for position, cell in enumerate(layout.header[:WIDEST]):
        text, sample, name = layout.title(position), layout.sample(position, 50), inputs.get(position, "")
        if not as_text(cell) and not sample:
            continue
        note = layout.remarks.get(name, "")
        if rival := layout.rivals.get(position) if layout.rivals.get(position) in layout.at else None:
            winner = layout.title(layout.at[rival])
            note = f"'{winner}' is read as {rival}"
            if rival in DESCRIPTIVE:  # No plan depends on it, so it is no reason to refuse a file.
                unread.append(text)
            elif _same_header(winner, text) and layout.ranks[rival] != CHOSEN:
                findings.error("Two columns have this name. Keep one.", sheet.name, layout.row, text)
            elif warn and layout.ranks[rival] != CHOSEN:
                advice = f"To read this one, give --column '{text}={rival}'."
                findings.warn(f"This column was not read: {note}. {advice}", sheet.name, layout.row, text)
        elif position in layout.left_out:
            note = "left out as asked"
        elif not name and as_text(cell) and position not in quiet:
            unread.append(text)
        first = as_text(sample[0])[:40] if sample else ""
        sheet.report.columns.append(ColumnReport(text, column_key(sheet, position), name, note, first))
    if warn:
        warn_unread(
            unread, sheet.name, layout.row, [n for n in layout.columns if n not in layout.at], findings
        )
    shown = [
        cell if at not in (*inputs, *layout.left_out) else "read" for at, cell in enumerate(layout.header)
    ]
    report_unheaded(sheet, layout.row, 0, findings, shown)


def _same_header(one: str, other: str) -> bool:
    return (plain_name(one), unit_in(one).lower()) == (plain_name(other), unit_in(other).lower())


def warn_unread(headers: list[str], table: str, row: int, free: Collection[str], findings: Findings) -> None:
    """One warning for all unread columns, and one of its own for each that looks like a slip."""
    hints = {text: nearest(text.lower(), free) for text in headers}
    plain = [text for text in headers if not hints[text]]
    for text in headers:
        if hints[text] or len(plain) == 1:
            findings.warn(f"This column was not read.{hints[text]}", table, row, text)
    if len(plain) > 1:
        findings.warn(f"These columns were not read: {listed(plain, 60)}.", table, row)

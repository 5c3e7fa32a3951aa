"""The `distances` and `travel_times` tables as a list of pairs, which may hold both."""

import re
from collections.abc import Mapping

import numpy as np

from engine.files.column_report import report_columns
from engine.files.columns import Layout, lay_out
from engine.files.lookup import Lookup
from engine.files.names import CHOSEN, unit_in
from engine.files.roads.cells import MEASURES, Roads
from engine.files.roads.labels import Strangers, numbered_sites, report_strangers
from engine.files.sheet import Findings, Sheet, cell_at, plain_name, says_total
from engine.files.units import terms_of
from engine.scenario import Input
from engine.scenario.values import as_text


def _end(label: str, words: tuple[str, ...], others: tuple[str, ...]) -> Input:
    hints = [f"{word} {noun}" for noun in ("id", "code", "no", "", "name", "index") for word in words]
    synonyms = (*words[1:3], f"{words[0]} id", f"{words[0]} site")
    return Input(label, "A site's id.", "", kind="text", synonyms=synonyms, hints=(*hints, *others))


LIST_COLUMNS = {
    "from": _end("From", ("from", "origin", "source", "start", "orig", "src"), ("input id", "i", "von")),
    "to": _end("To", ("to", "destination", "target", "end", "dest", "dst"), ("j", "nach")),
    "value": Input("Value", "The distance or the time, as the table's name says.", None),
    **{declared.name: declared for declared in MEASURES.values()},
}
_FAILED = re.compile(r"(?i)zero.?results|not.?found|no.?route|unreachable")


def list_layout(sheet: Sheet, sites: Lookup, findings: Findings) -> Layout | None:
    """Which columns hold the two ends and the values; nothing if the sheet is not a list."""
    layout = lay_out(sheet, LIST_COLUMNS, findings)
    if not {"from", "to"} <= set(layout.at):
        spare = [at for at in range(min(len(layout.header), 12)) if at not in layout.left_out]
        ends = [at for at in spare if _names_sites(layout, at, sites)][:2]
        if len(ends) < 2 or len(layout.header) > 12:
            return None
        # Where ids are numbers, a matrix's values may name sites too.
        numbers = all(re.fullmatch(r"[\d.,]+", as_text(cell)) for cell in layout.sample(ends[1]))
        if numbers and any(sites.find(cell) is not None for cell in layout.header):
            return None
        if _lacks_a_header(layout, ends, sites):
            layout = Layout(
                sheet, LIST_COLUMNS, layout.row - 1, [f"column {n}" for n in range(1, len(layout.header) + 1)]
            )
        layout.take("from", ends[0])
        layout.take("to", ends[1])
    elif layout.ranks["to"] != CHOSEN and sites.find(layout.header[layout.at["to"]]) is not None:
        return None  # A matrix with a site named "To" or "Target".
    return layout


def _lacks_a_header(layout: Layout, ends: list[int], sites: Lookup) -> bool:
    """Whether the row that was taken for the header is a pair with its value."""
    values = [as_text(cell) for at, cell in enumerate(layout.header) if at not in ends]
    return all(sites.find(layout.header[at]) is not None for at in ends) and any(
        text[:1].isdecimal() for text in values
    )


def _names_sites(layout: Layout, position: int, sites: Lookup) -> bool:
    cells = layout.sample(position)
    return sum(sites.find(cell) is not None for cell in cells) > 0.7 * len(cells)


def _value_columns(layout: Layout, wanted: Mapping[str, Roads]) -> dict[str, str]:
    """For each table that the list fills, the input that holds its values."""
    own = layout.sheet.name
    for position in layout.spare():  # A column that is headed by its unit: km, travel_minutes.
        unit = unit_in(layout.header[position])
        kinds = [term.kind for term in terms_of(unit) if term.power > 0]
        name = kinds[-1] if kinds and len(kinds) == len(terms_of(unit)) else ""
        if name in ("distance", "time") and name not in layout.at:
            layout.take(name, position, unit)
    if "value" in layout.at and (MEASURES[own].name not in layout.at or layout.ranks["value"] == CHOSEN):
        layout.at.pop(MEASURES[own].name, None)
    else:
        layout.at.pop("value", None)
    if not {"value", MEASURES[own].name} & set(layout.at):
        numeric = [at for at in layout.spare() if _holds_values(layout, at, wanted[own])]
        if len(numeric) == 1:
            layout.take("value", numeric[0], unit_in(layout.header[numeric[0]]))
    names = {
        table: "value" if table == own and "value" in layout.at else MEASURES[table].name
        for table in MEASURES
    }
    for table in set(MEASURES) - set(wanted):
        layout.at.pop(names[table], None)
    return {table: name for table, name in names.items() if name in layout.at}


def _holds_values(layout: Layout, position: int, roads: Roads) -> bool:
    if re.search(r"(id|lat|lon|lng|latitude|longitude|index)$", plain_name(layout.header[position])):
        return False
    try:
        return bool([roads.read(cell) for cell in layout.sample(position, 20)])
    except ValueError:
        return False


def fill_from_list(
    layout: Layout, wanted: Mapping[str, Roads], sites: Lookup, findings: Findings
) -> list[Roads]:
    """Fill those of the `wanted` tables that the list has a column for, and give them."""
    sheet = layout.sheet
    names = _value_columns(layout, wanted)
    if not names:
        findings.error(layout.lacks(f"the {MEASURES[sheet.name].name}", "value"), sheet.name, layout.row)
    for table, name in names.items():
        _state_unit(layout, name, wanted[table], findings)
    if sheet.name not in names and names:
        message = f"The list holds no {MEASURES[sheet.name].name}, so it was read as {next(iter(names))}."
        findings.warn(f"{message} If that is wrong, head its column 'value'.", sheet.name)
    status = next(
        (at for at in layout.spare() if plain_name(layout.header[at]).endswith(("status", "condition"))), None
    )
    _fill(
        layout, [(wanted[table], layout.at[name]) for table, name in names.items()], status, sites, findings
    )
    sheet.report.note = "a list of pairs"
    report_columns(layout, findings)
    return [wanted[table] for table in names]


def _state_unit(layout: Layout, name: str, roads: Roads, findings: Findings) -> None:
    title = layout.title(layout.at[name])
    unit = re.sub(r"(?i)\bdistance\b", "", layout.units[name]).strip()
    if not unit and plain_name(title) in ("distancevalue", "durationvalue"):  # Google's Distance Matrix.
        unit = "metres" if roads.table == "distances" else "seconds"
    try:
        remark = roads.state_unit(unit) or f"in {roads.unit}, as the header names no unit"
    except ValueError as error:
        findings.error(str(error), layout.sheet.name, layout.row, title)
        return
    layout.remarks[name] = remark
    if roads.table != layout.sheet.name:
        layout.remarks[name] = f"fills {roads.table}; {remark}"
        findings.note(f"'{title}' {layout.remarks[name]}.", layout.sheet.name)


def _fill(
    layout: Layout, columns: list[tuple[Roads, int]], status: int | None, sites: Lookup, findings: Findings
) -> None:
    sheet, start, end = layout.sheet, layout.at["from"], layout.at["to"]
    body = [(number, row) for number, row in sheet.numbered() if number > layout.row and row != layout.header]
    labels = {cell_at(row, at) for _, row in body for at in (start, end)}
    sites = numbered_sites(set(map(as_text, labels)), sheet, sites, findings)
    found = {label: sites.find(label) for label in labels}
    strangers: Strangers = {}
    blanks = []
    for number, row in body:
        origin, destination = found[cell_at(row, start)], found[cell_at(row, end)]
        if origin is None or destination is None:
            name, label = ("from", cell_at(row, start)) if origin is None else ("to", cell_at(row, end))
            if not says_total(label):
                strangers.setdefault(as_text(label), (number, name))
            continue
        failed = status is not None and _FAILED.search(as_text(cell_at(row, status)))
        for roads, position in columns:
            try:
                value, before = (
                    np.inf if failed else roads.read(cell_at(row, position)),
                    roads.values.item(origin, destination),
                )
                if sheet.separator and any(row[len(layout.header) :]):
                    raise ValueError("The row has more cells than the header. Put quotes round the number.")
                if value != value:
                    blanks += [number] if origin != destination else []
                elif before == before and before != value:
                    raise ValueError("This pair is listed twice with different values. Keep one.")
                else:
                    roads.values[origin, destination] = value
            except ValueError as error:
                findings.error(str(error), sheet.name, number, layout.title(position))
    if blanks:
        message = f"A blank value takes the opposite direction or the coordinates ({len(blanks):,} in all)."
        findings.warn(f"{message} Write inf for no road.", sheet.name, blanks[0])
    report_strangers(strangers, {site for site in found.values() if site is not None}, sheet, sites, findings)

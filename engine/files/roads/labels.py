"""The sites that a distance or travel-time table names, numbers or leaves out."""

from collections.abc import Sequence

from engine.files.lookup import Lookup
from engine.files.sheet import Findings, Sheet
from engine.scenario.problems import listed, nearest
from engine.scenario.values import Cell, as_text

Strangers = dict[str, tuple[int, str]]
"""The labels that name no site, each with the row and the column where it first stands."""


def by_position(labels: Sequence[Cell], sheet: Sheet, sites: Lookup, findings: Findings) -> Lookup | None:
    """The sites by their place in the list, for a table that numbers them and does not use their ids."""
    texts = [text for text in map(as_text, labels) if text]
    counted = any(texts == list(map(str, range(first, first + len(sites.ids)))) for first in (0, 1))
    if not counted or all(sites.find(text) is not None for text in texts):
        return None
    message = (
        f"The table numbers the sites from {texts[0]}, so they were taken in the order of the sites table."
    )
    findings.warn(f"{message} To be sure, use their ids.", sheet.name)
    return Lookup(texts)


def numbered_sites(labels: set[str], sheet: Sheet, sites: Lookup, findings: Findings) -> Lookup:
    """The lookup for a list's labels."""
    ordered = sorted(labels, key=lambda text: (len(text), text))
    return by_position(ordered, sheet, sites, findings) or sites


def report_strangers(
    strangers: Strangers, met: set[int], sheet: Sheet, sites: Lookup, findings: Findings
) -> None:
    """A table may hold more sites than the scenario. A label that is like a site which it lacks is a slip."""
    absent = [text for position, text in enumerate(sites.ids) if position not in met]
    if len(met) < min(2, len(sites.ids)) and len(strangers) > 3:
        found = listed([f"'{text[:40]}'" for text in strangers], 8)
        needed = f"the sites' ids ({listed(sites.ids, 3)}) in its first row and column, or columns from, to and value"
        findings.error(f"The table names {found}. It needs {needed}: --column 'HEADER=from'.", sheet.name)
        return
    extra = []
    for at, (text, (row, column)) in enumerate(strangers.items()):
        slip = absent and (len(met) < 2 or (at < 50 and nearest(text, absent[:500])))
        if slip or not text or sites.is_ambiguous(text):
            findings.error(sites.complaint(text), sheet.name, row, column)
        else:
            extra.append(f"'{text[:40]}'")
    if extra:
        findings.warn(f"These are not in the sites table, and were not read: {listed(extra)}.", sheet.name)
    if absent and len(met) > len(absent) and not sheet.clean:
        message = f"The table leaves out {listed(absent)}, so the coordinates and the speed stand in."
        findings.warn(f"{message} Add the values, or inf for no road.", sheet.name)

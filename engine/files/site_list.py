"""Sites that are read and moved while some still lack a position, so that the scenario is not yet valid."""

import os
from collections.abc import Mapping

from engine.files.build import Reading
from engine.files.editing import records, with_records
from engine.files.reading import read_path
from engine.files.sheet import Findings
from engine.files.sites import site_layout, site_records
from engine.files.tables import Tables, clean_sheets
from engine.roads.addresses.match import Match
from engine.scenario import Site, inputs_of
from engine.scenario.values import as_text


def read_with_addresses(source: str | os.PathLike[str], findings: Findings | None = None) -> Reading:
    """As `read_path`, but a site may have an address in place of a position."""
    return read_path(source, findings, keep_unplaced=True)


def listed_sites(tables: Tables) -> list[Site]:
    """Nothing if a cell cannot be read, or unless each site has an id of its own."""
    if "sites" not in tables:
        return []
    findings, sheet = Findings(), clean_sheets({"sites": tables["sites"]})["sites"]
    sites = [Site(**record.values) for record in site_records(site_layout(sheet, findings), findings)]
    whole = all((site.lat is None) == (site.lon is None) for site in sites)
    return sites if whole and not findings.errors and len({s.id for s in sites} - {""}) == len(sites) else []


def with_positions(tables: Tables, matches: Mapping[str, Match]) -> Tables:
    """The tables with some sites, by id, at their matches."""
    rows = [
        row | (match.cells() if (match := matches.get(as_text(row.get("id")))) else {})
        for row in records(tables, "sites")
    ]
    return with_records(tables, "sites", rows, list(inputs_of(Site)))

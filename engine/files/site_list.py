"""The sites of clean tables, read and moved while the scenario as a whole is not yet valid."""

from collections.abc import Mapping

from engine.files.editing import records, with_records
from engine.files.sheet import Findings
from engine.files.sites import site_layout, site_records
from engine.files.tables import Tables, clean_sheets
from engine.roads.addresses.match import Match
from engine.scenario import Site, inputs_of
from engine.scenario.values import as_text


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

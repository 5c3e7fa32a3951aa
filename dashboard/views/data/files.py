"""Uploading and downloading scenarios. An upload is read in full before anything changes."""

from pathlib import Path

import streamlit as st

from dashboard import downloads, state, widgets
from dashboard.text import count, md
from engine.files.build import TABLES, Reading, build_scenario, read_site_records
from engine.files.editing import with_setting
from engine.files.reading import is_instance, read_files
from engine.files.records import find_header, match_columns
from engine.files.sheet import Findings, Sheet, cell_at
from engine.files.source import Files, read_sheets
from engine.files.tables import Tables, record_rows, tables_of, template
from engine.files.workbook import workbook_bytes
from engine.files.writing import csv_files, zip_bytes
from engine.scenario import InputError, Site, inputs_of, refuse
from engine.scenario.values import as_text

_ALWAYS_OFFERED = ("id", "name", "role", "lat", "lon", "demand")


def show() -> None:
    uploads = st.file_uploader(
        "Upload a list of stores, or a whole scenario",
        accept_multiple_files=True,
        key=f"upload.{st.session_state.get('uploads', 0)}",
        help="CSV files, a zip or a workbook; also DIMACS (.dat) and VRPLIB (.vrp). "
        "Tables without a site list, such as demand.csv, replace those of the open scenario.",
    )
    if uploads:
        try:
            _take({upload.name: upload.getvalue() for upload in uploads})
        except InputError as error:
            widgets.problems("This upload cannot be used, and nothing was changed.", error.problems)
    st.divider()
    tables, european = state.current().tables, downloads.european()
    with st.container(horizontal=True, vertical_alignment="center"):
        downloads.button(
            "This scenario (workbook)", "scenario.xlsx", lambda: workbook_bytes(tables), "scenario.xlsx"
        )
        as_zip = "This scenario (zip of CSV)"
        downloads.button(
            as_zip, "scenario.zip", lambda: zip_bytes(csv_files(tables, european=european)), "scenario.zip"
        )
        st.download_button(
            "Blank template (workbook)",
            lambda: workbook_bytes(template()),
            "freshroute-template.xlsx",
            on_click="ignore",
            icon=":material/download:",
        )
        downloads.separators("scenario.european")


def _take(files: Files) -> None:
    title, findings = Path(next(iter(files))).stem, Findings()
    if is_instance(files):
        _offer(title, read_files(files), new=True)
        return
    sheets = read_sheets(files, TABLES, findings)
    if list(sheets) == ["sites"] and not findings.errors:
        _store_list(title, sheets["sites"], findings)
    elif "sites" in sheets or not sheets:
        _offer(title, build_scenario(sheets, findings), new=True)
    else:
        own = {
            name: Sheet(name, [list(row) for row in rows]) for name, rows in state.current().tables.items()
        }
        _offer(", ".join(sheets), build_scenario(own | sheets, findings), new=False)


def _offer(title: str, reading: Reading, *, new: bool) -> None:
    scenario = reading.scenario
    st.success(
        f"Read {count(len(scenario.sites), 'site')} and {count(scenario.days, 'day')}, with no errors."
    )
    if reading.warnings:
        widgets.problems("Worth a look.", reading.warnings, st.warning)
    if st.button(
        "Open as a new scenario" if new else md(f"Replace {title} in this scenario"), type="primary"
    ):
        _finish((scenario.settings.title or title) if new else title, tables_of(scenario), new=new)


def _finish(title: str, tables: Tables, *, new: bool) -> None:
    if new:
        state.create(title, tables, "Uploaded")
    else:
        state.save(tables, f"Uploaded {title}")
    st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1
    st.session_state["data.next_tab"] = "Sites"
    st.rerun()


def _store_list(title: str, sheet: Sheet, findings: Findings) -> None:
    """A lone list of sites: its columns are matched by name, and the planner may correct the match."""
    declared = inputs_of(Site)
    header_row, header = find_header(sheet, declared)
    guess = match_columns(header, declared)
    first = next((row for number, row in sheet.numbered() if number > header_row), [])
    sources = {
        at: f"{as_text(cell) or f'column {at + 1}'} ({as_text(cell_at(first, at))[:24]})"
        for at, cell in enumerate(header[:500])
    }
    st.markdown("**Check which of your columns holds what.** Their first values are in brackets.")
    offered = [name for name in declared if name in guess or name in _ALWAYS_OFFERED]
    fields = st.container()
    others = [name for name in declared if name not in offered]
    offered += st.multiselect(
        "Match more columns", others, format_func=lambda name: declared[name].caption, width=500
    )
    matched: dict[str, int] = {}
    for number, name in enumerate(offered):
        if number % 3 == 0:
            places = fields.columns(3)
        chosen = places[number % 3].selectbox(
            declared[name].caption,
            list(sources),
            guess.get(name),
            sources.__getitem__,
            placeholder="Not in the file",
            key=f"match.{title}.{name}",
            help=declared[name].help,
        )
        matched |= {} if chosen is None else {name: chosen}
    sites = [Site(**record.values) for record in read_site_records(sheet, findings, matched)]
    refuse(findings.errors)
    if not sites:
        raise InputError("The list has no rows under its header.")
    if findings.warnings:
        widgets.problems("Worth a look.", findings.warnings, st.warning)
    keep = st.checkbox("Take the vehicles and settings of the open scenario")
    if st.button(f"Open these {count(len(sites), 'site')} as a new scenario", type="primary"):
        kept = {
            name: rows
            for name, rows in state.current().tables.items()
            if keep and name in ("vehicles", "settings")
        }
        for name in ("title", "description") if keep else ():
            kept = with_setting(kept, name, None)
        _finish(title, kept | {"sites": record_rows(Site, sites, always=("id", "role"))}, new=True)

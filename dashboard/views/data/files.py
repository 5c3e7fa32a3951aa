"""Uploading and downloading scenarios. An upload is read in full before anything changes."""

import hashlib
import json
import re
from dataclasses import replace
from functools import lru_cache

import streamlit as st

from dashboard.components import downloads, widgets
from dashboard.components.uploads import kept_files
from dashboard.session.current import tab
from dashboard.session.wording import declared_in, plain
from dashboard.text import count, md
from dashboard.views.data import matches
from engine.scenario import Problem
from engine.service import State
from engine.service.files import Files, Upload, csv_files, examine, template, workbook_bytes, zip_bytes
from engine.service.forecast import too_long_for_workbook

_FLAG = re.compile(r"(?:give |say which it is: )?--column '.*'")


def show() -> None:
    about = (
        "CSV files, a zip or a workbook (.xlsx, .xls, .xlsb, .ods); also DIMACS, VRPLIB and Solomon files. "
        "Tables without a site list, such as demand.csv, replace those of the open scenario."
    )
    upload("scenario", "Upload a list of stores, or a whole scenario", about)
    st.divider()
    tables, european = tab().tables, downloads.european()
    with st.container(horizontal=True, vertical_alignment="center"):
        downloads.button(
            "This scenario (workbook)",
            "scenario.xlsx",
            lambda: workbook_bytes(tables),
            "scenario.xlsx",
            off=too_long_for_workbook(tables),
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


def upload(name: str, label: str, about: str, *, history: bool = False) -> None:
    """An uploader, and what it holds. `history` says that it asks for sales."""
    if files := kept_files(name, label, help=about):
        _take(name, files, history)


@lru_cache(maxsize=1)
def _examined(state: State, files: tuple[tuple[str, bytes], ...], choices: str, **how: bool) -> Upload:
    """Years of sales take seconds to read, and the page is drawn again at every click."""
    return examine(dict(files), state.tables, json.loads(choices), **how)


def _take(name: str, files: Files, history: bool) -> None:
    """The planner's corrections are kept with the upload, and dropped with it."""
    identity = hashlib.sha256(repr(files).encode()).hexdigest()
    known = tab().choices.get("upload.corrections", {})
    choices = dict(known.get(identity, {}))
    how = {"keep_fleet": st.session_state.get("upload.keep", False), "history": history}
    how["extend"] = not st.session_state.get("upload.replace", False)
    with st.spinner("Reading the upload…"):
        upload = _examined(tab().state, tuple(files.items()), json.dumps(choices), **how)
    # One container, however many notices it holds, so that the fields below keep their state.
    with st.container():
        if upload.errors:
            widgets.problems(
                "This upload cannot be used, and nothing was changed.", map(_on_page, upload.errors)
            )
        elif upload.purpose != "sites":
            products = f", {count(upload.products, 'product')}" if upload.products else ""
            size = f"{count(upload.sites, 'site')}{products} and {count(upload.days, 'day')}"
            st.success(f"Read {size}, with no errors.")
        if upload.warnings:
            widgets.problems("Worth a look.", map(_on_page, upload.warnings), st.warning)
        if not upload.errors:
            _offer(name, upload, extends=how["extend"] and upload.newer_sales)
    unfold = bool(upload.errors or choices) or upload.purpose == "sites"
    matches.show(
        upload.reports,
        choices,
        lambda: tab().choose("upload.corrections", {identity: choices}),
        unfold=unfold,
    )


def _on_page(problem: Problem) -> str:
    """The page has fields for what the command line does with a flag. Rows are those of the file."""
    declared = declared_in(problem.table).get(problem.column)
    message = plain(_FLAG.sub("choose it below", problem.message))
    return str(replace(problem, message=message, column=declared.label if declared else problem.column))


def _offer(name: str, upload: Upload, *, extends: bool) -> None:
    sites = count(upload.sites, "site")
    if upload.notes:
        widgets.problems("How it was read.", map(_on_page, upload.notes), st.info)
    if upload.purpose == "sites":
        st.checkbox("Take the vehicles and settings of the open scenario", key="upload.keep")
    label = {
        "scenario": "Open as a new scenario",
        "sites": f"Open these {sites} as a new scenario",
        "tables": md(f"Replace {upload.title.replace('_', ' ')} in this scenario"),
    }[upload.purpose]
    note = f"Replace {upload.title.replace('_', ' ')} with the upload"
    if upload.newer_sales:
        about = "Otherwise they are added, and replace only the days that they cover."
        st.checkbox("Drop the sales that the scenario has now", key="upload.replace", help=about)
    if extends or (upload.title == "sales" and not upload.newer_sales):
        label, note = "Add these sales to this scenario", "Add the uploaded sales"
    st.button(label, type="primary", on_click=_accept, args=(name, upload, note))


def _accept(name: str, upload: Upload, note: str) -> None:
    own, uploaded_in = tab(), tab().state.id

    def done() -> None:
        own.keep_files(name, {}, uploaded_in)
        st.session_state["data.next_tab"] = "Sites"

    if upload.purpose == "tables":
        own.propose_tables(upload.tables, note, then=done)
    else:
        own.create(upload.title, upload.tables, "Uploaded")
        if own.ok:
            done()

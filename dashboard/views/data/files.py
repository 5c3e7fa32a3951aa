"""Uploading and downloading scenarios. An upload is read in full before anything changes."""

import hashlib
import re
from dataclasses import replace

import streamlit as st

from dashboard.components import downloads, widgets
from dashboard.components.uploads import kept_files
from dashboard.session.current import tab
from dashboard.session.wording import declared_in, plain
from dashboard.text import count, md
from dashboard.views.data import matches
from engine.scenario import Problem
from engine.service.files import Files, Upload, csv_files, examine, template, workbook_bytes, zip_bytes

_FLAG = re.compile(r"(?:give |say which it is: )?--column '.*'")


def show() -> None:
    about = (
        "CSV files, a zip or a workbook (.xlsx, .xls, .xlsb, .ods); also DIMACS, VRPLIB and Solomon files. "
        "Tables without a site list, such as demand.csv, replace those of the open scenario."
    )
    if files := kept_files("scenario", "Upload a list of stores, or a whole scenario", help=about):
        _take(files)
    st.divider()
    tables, european = tab().tables, downloads.european()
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
    """The planner's corrections are kept with the upload, and dropped with it."""
    identity = hashlib.sha256(repr(files).encode()).hexdigest()
    known = tab().choices.get("upload.corrections", {})
    choices = dict(known.get(identity, {}))
    upload = examine(files, tab().tables, choices, keep_fleet=st.session_state.get("upload.keep", False))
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
            _offer(upload)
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


def _offer(upload: Upload) -> None:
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
    st.button(label, type="primary", on_click=_accept, args=(upload,))


def _accept(upload: Upload) -> None:
    own, uploaded_in = tab(), tab().state.id

    def done() -> None:
        own.keep_files("scenario", {}, uploaded_in)
        st.session_state["data.next_tab"] = "Sites"

    if upload.purpose == "tables":
        own.propose_tables(
            upload.tables, f"Replace {upload.title.replace('_', ' ')} with the upload", then=done
        )
    else:
        own.create(upload.title, upload.tables, "Uploaded")
        if own.ok:
            done()

"""Uploading and downloading scenarios. An upload is read in full before anything changes."""

import re

import streamlit as st

from dashboard.components import downloads, widgets
from dashboard.session import current as state
from dashboard.text import count, md
from dashboard.views.data import matches
from engine.files.source import Files
from engine.files.tables import template
from engine.files.upload import Upload, examine
from engine.files.workbook import workbook_bytes
from engine.files.writing import csv_files, zip_bytes
from engine.scenario import Problem

_FLAG = re.compile(r"(?:give |say which it is: )?--column '.*'")


def show() -> None:
    uploads = st.file_uploader(
        "Upload a list of stores, or a whole scenario",
        accept_multiple_files=True,
        key=f"upload.{st.session_state.get('uploads', 0)}",
        help="CSV files, a zip or a workbook (.xlsx, .xls, .xlsb, .ods); also DIMACS (.dat) and VRPLIB (.vrp). "
        "Tables without a site list, such as demand.csv, replace those of the open scenario.",
    )
    if uploads:
        _take({upload.name: upload.getvalue() for upload in uploads}, [upload.file_id for upload in uploads])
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


def _take(files: Files, identity: list[str]) -> None:
    if st.session_state.get("upload.files") != identity:
        st.session_state.update({"upload.files": identity, "upload.choices": {}})
    choices = st.session_state["upload.choices"]
    upload = examine(
        files, state.current().tables, choices, keep_fleet=st.session_state.get("upload.keep", False)
    )
    # One container, however many notices it holds, so that the fields below keep their state.
    with st.container():
        if upload.errors:
            widgets.problems(
                "This upload cannot be used, and nothing was changed.", map(_on_page, upload.errors)
            )
        elif upload.purpose != "sites":
            st.success(f"Read {count(upload.sites, 'site')} and {count(upload.days, 'day')}, with no errors.")
        if upload.warnings:
            widgets.problems("Worth a look.", map(_on_page, upload.warnings), st.warning)
        if not upload.errors:
            _offer(upload)
    matches.show(upload.reports, choices, unfold=bool(upload.errors or choices) or upload.purpose == "sites")


def _on_page(problem: Problem) -> str:
    """The page has fields for what the command line does with a flag."""
    return _FLAG.sub("choose it below", str(problem))


def _offer(upload: Upload) -> None:
    sites = count(upload.sites, "site")
    if upload.notes:
        widgets.problems("How it was read.", upload.notes, st.info)
    if upload.purpose == "sites":
        st.checkbox("Take the vehicles and settings of the open scenario", key="upload.keep")
    label = {
        "scenario": "Open as a new scenario",
        "sites": f"Open these {sites} as a new scenario",
        "tables": md(f"Replace {upload.title.replace('_', ' ')} in this scenario"),
    }[upload.purpose]
    if st.button(label, type="primary"):
        if upload.purpose == "tables":
            state.save(upload.tables, f"Uploaded {upload.title}")
        else:
            state.create(upload.title, upload.tables, "Uploaded")
        st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1
        st.session_state["data.next_tab"] = "Sites"
        st.rerun()

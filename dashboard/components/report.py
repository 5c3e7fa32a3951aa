"""The button that hands on a report."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from dashboard.charts.network import Brief
from dashboard.components import downloads
from dashboard.report.comparison import comparison_report
from dashboard.report.study import study_report
from dashboard.session.current import tab
from engine.service import Answer, Result
from engine.service.files import safe_file_name
from engine.service.network import todays_design

_ABOUT = "One file with the verdict, map, charts, costs and assumptions. It prints, and needs no connection."


def button(study: str, answer: Answer) -> None:
    """The report of a study's answer. It is off while the answer is to earlier inputs."""
    name, results = tab().name, list(answer.results.values())
    off = downloads.why_not(results[0])
    today = _todays_sites(results[0]) if study == "network" and not off else None
    make = partial(study_report, name, answer, today)
    content = b"" if off else _content(make, (name, results, answer.baseline, today))
    file = f"{downloads.subject(*results)}-report.html"
    downloads.button("Report", file, content, f"report.{study}", about=_ABOUT, off=off)


def comparison_button(names: Sequence[str], results: Sequence[Result]) -> None:
    """The report of the open scenario, which comes first, against another."""
    content = _content(partial(comparison_report, names, results), (list(names), list(results)))
    file = f"against-{safe_file_name(names[1])}-{downloads.subject(*results)}-report.html"
    downloads.button("Report", file, content, "report.comparison", about=_ABOUT)


def _todays_sites(result: Result) -> Brief | None:
    """What the page has had worked out, where the search itself did not."""
    analysis = None if "today" in result.details else todays_design(result.scenario)
    return tab().desk.analyses.outcome(tab().state, analysis).value if analysis else None


def _content(make: Callable[[], bytes], inputs: tuple[Any, ...]) -> bytes | Callable[[], bytes]:
    """Made on demand, but beforehand while work is running, when Streamlit might drop it before it is fetched."""
    if not tab().desk.jobs.unfinished():
        return make
    if st.session_state.get("report.made", (None,))[0] != inputs:
        st.session_state["report.made"] = inputs, make()
    return st.session_state["report.made"][1]

"""The list of pages, and the frame that each is shown in."""

import logging
from functools import partial
from pkgutil import resolve_name
from typing import Any

import streamlit as st

from dashboard.components import forecasting, frame, jobs, sliders
from dashboard.session.current import tab
from dashboard.session.desk import desk
from dashboard.text import md
from engine.scenario import InputError
from engine.service import STUDIES, TITLES, DamagedError, DeletedError, WorkspaceError

PAGES = {
    "delivery": TITLES["delivery"],
    "forecast": "Forecast",
    "morning": "This morning",
    "chain": TITLES["chain"],
    "crossdock": TITLES["crossdock"],
    "network": TITLES["network"],
    "what_if": "What if",
    "data": "Data",
    "roads": "Roads",
    "scenarios": "Scenarios",
}
"""Titles by the name of the folder in `views`, which is also the page's address. Icons would overfill the menu."""


def everything() -> list[Any]:
    """All pages. They are kept for `dashboard.components.widgets.link`, which must not import this module."""
    st.session_state["pages"] = {
        name: st.Page(partial(_show, name), title=title, url_path=name, default=name == "delivery")
        for name, title in PAGES.items()
    }
    return list(st.session_state["pages"].values())


def _show(name: str) -> None:
    if (wanted := st.session_state.pop("next_page", name)) != name:
        st.switch_page(st.session_state["pages"][wanted])
    try:
        if frame.enter(name):
            _draw(name)
    except DamagedError as error:
        if desk().repair():
            st.session_state.pop("tab", None)
            st.rerun()
        st.error(md(str(error)))
    except DeletedError:
        st.rerun()  # The frame says so.
    except (InputError, WorkspaceError) as error:
        st.error(md(str(error)))
    except Exception as error:
        logging.getLogger(__name__).exception("The page failed")
        st.error(
            f"This page could not be shown ({type(error).__name__}). Your work is saved; the terminal has details."
        )


def _draw(name: str) -> None:
    running = st.sidebar.container()
    if name not in (*STUDIES, "morning", "what_if") or forecasting.can_plan(tab().scenario):
        resolve_name(f"dashboard.views.{name}.page:page")()
        if name in STUDIES:
            sliders.show(name)
    with running:  # Last, as the page may have started a job.
        jobs.running()

"""Download buttons.

Most files are made when they are asked for. Streamlit keeps such a file for two runs of the page only, which pass
quickly during a search, so a result's main sheets are made beforehand.
"""

from collections.abc import Callable
from functools import lru_cache

import pandas as pd
import streamlit as st

from dashboard.session.current import tab
from dashboard.text import line_name
from engine.service import Result, find_study
from engine.service.files import (
    can_map,
    csv_bytes,
    driver_sheets,
    frame_rows,
    result_files,
    result_workbook,
    routes_geojson,
    safe_file_name,
    zip_bytes,
)


def european() -> bool:
    """The planner's choice of separators, which `separators` shows."""
    return st.session_state.get("european", False)


def separators(key: str) -> None:
    st.session_state[key] = european()
    st.toggle(
        "Semicolons and decimal commas",
        key=key,
        help="For Excel in most of Europe.",
        on_change=lambda: st.session_state.update(european=st.session_state[key]),
    )


def button(
    label: str, name: str, make: bytes | Callable[[], bytes], key: str, *, primary: bool = False
) -> None:
    """`name` is the end of the file's name, after the scenario's."""
    st.download_button(
        label,
        make,
        f"{safe_file_name(tab().name)}-{name}",
        key=key,
        on_click="ignore",
        icon=":material/download:",
        type="primary" if primary else "secondary",
    )


def csv_button(label: str, name: str, frame: Callable[[], pd.DataFrame], key: str) -> None:
    """A table as `<scenario>-<name>.csv`."""
    form = european()
    button(label, f"{name}.csv", lambda: csv_bytes(frame_rows(frame()), european=form), key)


@lru_cache(maxsize=6)
def tables(result: Result) -> dict[str, pd.DataFrame]:
    """A result's tables, shared between runs of the page. Do not change them."""
    return result.tables()


@lru_cache(maxsize=6)
def _sheet(result: Result, name: str, form: bool) -> bytes:
    return csv_bytes(frame_rows(tables(result)[name]), european=form)


def of_result(result: Result, also: tuple[str, ...] = ()) -> None:
    """The main sheet as CSV, the `also` tables beside it, and a menu of the other forms."""
    main = next(iter(find_study(result.study).plan_tables))
    prefix, key, form = (
        f"{result.mode}-" if result.mode else "",
        f"download.{result.study}.{result.mode}",
        european(),
    )
    scenario = result.scenario
    others = {
        "Whole result (workbook)": ("result.xlsx", lambda: result_workbook(result)),
        "Whole result (zip of CSV)": ("result.zip", lambda: zip_bytes(result_files(result, european=form))),
    }
    if "route_sheet" in (main, *also):
        routes = tables(result)["route_sheet"]
        others["A printable sheet per driver"] = (
            "drivers.html",
            lambda: driver_sheets(scenario, routes, result.violations),
        )
        if can_map(scenario):
            others["Routes (GeoJSON)"] = "routes.geojson", lambda: routes_geojson(scenario, routes)
    with st.container(horizontal=True):
        for name in (main, *also):
            sheet = _sheet(result, name, form)
            button(
                f"{line_name(name)} (CSV)",
                f"{prefix}{name}.csv",
                sheet,
                f"{key}.{name}",
                primary=name == main,
            )
        with st.popover("More downloads"):
            for label, (name, make) in others.items():
                button(label, prefix + name, make, f"{key}.{name}")
            separators(f"{key}.european")

"""Download buttons. A file is of what is on screen, and its name says of which scenario, study and mode.

Most files are made when they are asked for. Streamlit keeps such a file for two runs of the page only, which pass
quickly during a search, so a result's main sheets are made beforehand.
"""

from collections.abc import Callable
from functools import lru_cache, partial

import pandas as pd
import streamlit as st

from dashboard.session.current import tab
from dashboard.tables import tables
from dashboard.text import count, line_name, mode_name
from engine.service import STUDIES, TITLES, Result, find_study
from engine.service.delivery import pick_lists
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

_OUTDATED = "The inputs have changed since this answer was found. Plan again before you hand it on."


def european() -> bool:
    """The planner's choice of separators. A scenario that has none takes the one last seen in this tab."""
    st.session_state["european"] = tab().choices.get("european", st.session_state.get("european", False))
    return st.session_state["european"]


def separators(key: str) -> None:
    own = tab()
    st.session_state[key] = european()
    if european() and "european" not in own.choices:
        own.choose("european", True)
    st.toggle(
        "Semicolons and decimal commas",
        key=key,
        help="For Excel in most of Europe.",
        on_change=lambda: own.choose("european", st.session_state[key]),
    )


def why_not(result: Result) -> str:
    """Why a result may not be handed on, or nothing if it may."""
    return "" if result.scenario == tab().scenario else _OUTDATED


def subject(*results: Result) -> str:
    """For a file's name: the study, a single mode, the wholesale price, and whether a plan breaks rules."""
    modes = {mode_name(result.mode) for result in results}
    words = [TITLES[results[0].study], *(modes if len(modes) == 1 else ())]
    if results[0].study == "chain":
        words.append(f"at {results[0].scenario.settings.wholesale_price:g}")
    words += ["breaks rules"] * any(result.violations for result in results)
    return "-".join(" ".join(words).lower().split())


def button(
    label: str,
    name: str,
    make: bytes | Callable[[], bytes],
    key: str,
    *,
    primary: bool = False,
    about: str = "",
    off: str = "",
) -> None:
    """`name` is the end of the file's name, after the scenario's. `off` is a reason to switch the button off."""
    st.download_button(
        label,
        b"" if off else make,
        f"{safe_file_name(tab().name)}-{name}",
        key=key,
        help=off or about or None,
        on_click="ignore",
        icon=":material/download:",
        type="primary" if primary else "secondary",
        disabled=bool(off),
    )


def csv_button(label: str, name: str, frame: Callable[[], pd.DataFrame], key: str) -> None:
    """A table as `<scenario>-<name>.csv`. On a study's page it is of that study's answer, and is named so."""
    form, page, off = european(), st.session_state.get("page"), ""
    if page in STUDIES and (standing := tab().standing(page)):
        results = list(standing.answer.results.values())
        name, off = f"{subject(*results)}-{name}", why_not(results[0])
    button(label, f"{name}.csv", lambda: csv_bytes(frame_rows(frame()), european=form), key, off=off)


@lru_cache(maxsize=6)
def _sheet(result: Result, name: str, form: bool) -> bytes:
    return csv_bytes(frame_rows(tables(result)[name]), european=form)


def of_result(result: Result, also: tuple[str, ...] = ()) -> None:
    """The main sheet as CSV, the `also` tables beside it, and a menu of the other forms."""
    main = next(iter(find_study(result.study).plan_tables))
    key, form, off = f"download.{result.study}.{result.mode}", european(), why_not(result)

    def offer(label: str, name: str, make: bytes | Callable[[], bytes], primary: bool = False) -> None:
        button(label, f"{subject(result)}-{name}", make, f"{key}.{label}", primary=primary, off=off)

    with st.container(horizontal=True, vertical_alignment="center"):
        for name in (main, *also):
            offer(f"{line_name(name)} (CSV)", f"{name}.csv", _sheet(result, name, form), name == main)
        with st.popover("More downloads", disabled=bool(off)):
            offer("Whole result (workbook)", "result.xlsx", lambda: result_workbook(result))
            offer(
                "Whole result (zip of CSV)",
                "result.zip",
                lambda: zip_bytes(result_files(result, european=form)),
            )
            scenario, routes = result.scenario, tables(result)[main]
            if can_map(scenario):
                offer("Routes (GeoJSON)", "routes.geojson", lambda: routes_geojson(scenario, routes))
            if main == "route_sheet":
                day = _drivers_day(result, f"{key}.day")
                offer(
                    "A printable sheet per driver",
                    f"drivers-day-{day}.html" if day else "drivers.html",
                    lambda: driver_sheets(
                        scenario, routes, result.violations, day=day, loads=tables(result).get("loads")
                    ),
                )
                if "pick_list" in tables(result):
                    pick_lists_button(result, day, f"{key}.picks")
            separators(f"{key}.european")
        if off:
            st.caption(off)
        elif result.violations:
            st.markdown(f":red[These files hold a plan that breaks {count(len(result.violations), 'rule')}.]")


def pick_lists_button(result: Result, day: int | None, key: str) -> None:
    """Of one day, counted from 1, or of all."""
    name, picks = f"pick-lists-day-{day}.html" if day else "pick-lists.html", tables(result)["pick_list"]
    make = partial(pick_lists, result.scenario, picks, result.violations, day=day)
    button("A printable pick list per route", f"{subject(result)}-{name}", make, key, off=why_not(result))


def _drivers_day(result: Result, key: str) -> int | None:
    """A day on which a route runs, counted from 1, or nothing for all days."""
    scenario, routes = result.scenario, tables(result)["route_sheet"]
    days = {int(day) for day in routes["day"]}
    if "interval" in routes:
        rounds = set(zip(routes["day"], routes["interval"], strict=True))
        days |= {day for first, step in rounds for day in range(int(first), scenario.days + 1, int(step))}
    # A chain's calendar need not be a week, so its days go by number.
    names = {day: f"Day {day}" if result.mode else scenario.day_label(day - 1) for day in sorted(days)}
    names = {0: "All days"} | names
    return st.selectbox("Driver sheets for", list(names), format_func=names.__getitem__, key=key) or None

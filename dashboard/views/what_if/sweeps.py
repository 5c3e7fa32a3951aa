"""Sweeps and the tornado chart."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.charts import what_if as charts
from dashboard.components import analysis as tasks
from dashboard.components import answer as solving
from dashboard.components import downloads, widgets
from dashboard.text import changes_text, md, money
from engine.scenario import InputError, Key, Overrides, Scenario
from engine.scenario.values import as_text
from engine.solving import Budget
from engine.studies import find_study
from engine.whatif.inputs import PRESETS, dial, is_filled, numeric_keys, usual_keys
from engine.whatif.points import Point, Search, solve_points
from engine.whatif.sweep import Axis, grid, sweep_rows
from engine.whatif.tornado import swings, tornado_changes
from engine.workspace import default_path

_OWN = "My own choice of inputs"


def _solved(
    name: str,
    study: str,
    scenario: Scenario,
    changes: list[Overrides],
    mode: str | None,
    draw: Callable[[list[Point]], None],
) -> list[Point]:
    """The button, the points as they come, and all of them at the end."""
    with st.expander("Advanced"):
        seconds = st.number_input(
            "Search time for each point (seconds)", 0.2, 600.0, 2.0, 1.0, key=f"{name}.seconds"
        )
    answer = solving.latest(study)
    starts = {each: result.plan for each, result in answer.results.items()} if answer else {}
    search = Search(study, mode, budget=Budget(seconds), starts=starts)
    inputs = study, scenario, mode, seconds, tuple(tuple(each.items()) for each in changes)
    points = tasks.task(
        name,
        inputs,
        solve_points,
        scenario,
        changes,
        search,
        journal=default_path().parent / "points",
        button=f"Solve {len(changes)} points",
        partial=draw,
    )
    if points and len(points) < len(changes) * len(search.modes):
        st.info("Stopped early. Press the button again to go on from here.")
    return points or []


def _mode(study: str, key: str) -> str | None:
    modes = find_study(study).modes
    return st.selectbox("Mode", modes, key=f"{key}.{study}", width=220) if modes else None


def tornado(study: str, scenario: Scenario) -> None:
    keys = {str(key): key for key in numeric_keys(scenario, study) if is_filled(scenario, key)}
    with st.container(horizontal=True):
        usual = list(map(str, usual_keys(scenario, study)))
        chosen = st.multiselect("Inputs to rank", list(keys), usual, format_func=lambda key: keys[key].label)
        percent = st.number_input(
            "Down and up by (%)", 1, 100, 20, 5, width=170, help="A whole number moves by at least one."
        )
        mode = _mode(study, "tornado")

    def draw(points: list[Point]) -> None:
        if ranked := swings(points):
            widgets.chart(charts.tornado(ranked))

    points = (
        _solved("tornado", study, scenario, tornado_changes(scenario, chosen, percent), mode, draw)
        if chosen
        else []
    )
    if ranked := swings(points):
        top = ranked[0]
        widgets.verdict(
            f"{keys[top.key].label} matters most: it moves profit over a range of {money(scenario, top.width)}."
        )
        draw(points)
        _failures(points)


def sweep(study: str, scenario: Scenario) -> None:
    presets = {p.title: p for p in PRESETS if p.study == study}
    title = st.selectbox(
        "Analysis", [_OWN, *presets], width=420, help="The papers' analyses, around your own values."
    )
    try:
        if title == _OWN:
            axes = [axis for second in (False, True) if (axis := _axis(study, scenario, second))]
        elif blank := [key for key in presets[title].keys if not is_filled(scenario, Key.parse(key))]:
            st.info(
                f"This analysis needs a value for {' and '.join(Key.parse(key).label.lower() for key in blank)}."
            )
            widgets.link("data", "Enter it on the Data page")
            return
        else:
            axes = presets[title].axes(scenario)
        if len(axes) == 2 and axes[0].key == axes[1].key:
            raise InputError("Choose two different inputs.")
        changes = grid(scenario, axes)
    except InputError as error:
        st.error(md(error))
        return
    priced = study != "crossdock" and any(map(scenario.price, scenario.active("store")))

    def draw(points: list[Point]) -> None:
        widgets.chart(
            charts.curves(points, axes[0], priced=priced)
            if len(axes) == 1
            else charts.heat_map(points, *axes, priced=priced)
        )

    if points := _solved(
        "sweep", study, scenario, changes, _mode(study, "sweep") if len(axes) == 2 else None, draw
    ):
        best = max(
            (point for point in points if point.feasible), key=lambda point: point.profit or 0.0, default=None
        )
        figure = best and (
            f"earns {money(scenario, best.profit or 0)}"
            if priced
            else f"costs {money(scenario, best.cost or 0)}"
        )
        widgets.verdict(
            f"The best point is {changes_text(best.overrides)}: it {figure}."
            if best
            else "No point is feasible."
        )
        draw(points)
        header, *rows = sweep_rows(points)
        frame = pd.DataFrame(rows, columns=header)
        widgets.table(frame.rename(columns={axis.key: Key.parse(axis.key).label for axis in axes}))
        downloads.csv_button("Sweep (CSV)", "sweep", lambda: frame, "sweep.csv")


def _axis(study: str, scenario: Scenario, second: bool) -> Axis | None:
    keys = {str(key): key for key in numeric_keys(scenario, study)}
    with st.container(horizontal=True):
        shared: dict[str, Any] = {
            "format_func": lambda key: keys[key].label,
            "width": 420,
            "placeholder": "None",
        }
        key = st.selectbox(
            "Second input, for a heat map" if second else "Input", list(keys), None if second else 0, **shared
        )
        if key is None:
            return None
        how = dial(scenario, keys[key])
        ends = (
            ("-20%", "+20%")
            if how.relative
            else (as_text(how.low), as_text(how.high if how.rest else how.low + 10))
        )
        about = "An amount, or a change such as +20%."
        low = st.text_input("From", ends[0], key=f"from.{second}.{key}", width=130, help=about)
        high = st.text_input("To", ends[1], key=f"to.{second}.{key}", width=130, help=about)
        return Axis.between(
            key, low, high, st.number_input("Steps", 2, 50, 5, key=f"steps.{second}", width=150)
        )


def _failures(points: Sequence[Point]) -> None:
    if failed := [
        f"{changes_text(p.overrides) or 'With no change'}: {p.reason}" for p in points if not p.feasible
    ]:
        widgets.problems("No feasible plan was found at these points.", failed, st.warning)

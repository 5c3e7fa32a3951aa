"""Sweeps and the tornado chart."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.charts import what_if as charts
from dashboard.components import downloads, widgets
from dashboard.components.analysis import analyse
from dashboard.session.current import kept, tab
from dashboard.text import changes_text, md, money
from engine.scenario import InputError, Key, Overrides, Scenario
from engine.scenario.values import as_text
from engine.service import Budget, find_study, whatif
from engine.service.whatif import (
    PRESETS,
    Axis,
    Point,
    dial,
    grid,
    is_filled,
    numeric_keys,
    sweep_rows,
    swings,
    tornado_changes,
    usual_keys,
)

_OWN = "My own choice of inputs"


def _solved(
    title: str,
    study: str,
    scenario: Scenario,
    changes: list[Overrides],
    mode: str | None,
    draw: Callable[[list[Point]], None],
) -> list[Point]:
    """The button, the points as they come, and all of them at the end."""
    with st.expander("Advanced"):
        seconds = st.number_input(
            "Search time for each point (seconds)", 0.2, 600.0, step=1.0, **kept(f"{title}.seconds", 2.0)
        )
    standing = tab().standing(study)
    work = whatif.points(
        tab().desk,
        title,
        study,
        scenario,
        changes,
        mode,
        Budget(seconds),
        standing.answer if standing else None,
    )
    points = analyse(work, f"Solve {len(changes)} points", draw) or []
    if points and len({point.number for point in points}) < len(changes):
        st.info("Stopped early. Press the button again to go on from here.")
    return points


def _mode(study: str, key: str) -> str | None:
    modes = find_study(study).modes
    return (
        st.selectbox("Mode", modes, width=220, **kept(f"{key}.{study}.mode", modes[0], modes))
        if modes
        else None
    )


def tornado(study: str, scenario: Scenario) -> None:
    keys = {str(key): key for key in numeric_keys(scenario, study) if is_filled(scenario, key)}
    with st.container(horizontal=True):
        usual = list(map(str, usual_keys(scenario, study)))
        chosen = st.multiselect(
            "Inputs to rank",
            list(keys),
            format_func=lambda key: keys[key].label,
            **kept(f"tornado.{study}.inputs", usual, keys),
        )
        percent = st.number_input(
            "Down and up by (%)",
            1,
            100,
            step=5,
            width=170,
            help="A whole number moves by at least one.",
            **kept("tornado.percent", 20),
        )
        mode = _mode(study, "tornado")

    def draw(points: list[Point]) -> None:
        if ranked := swings(points):
            widgets.chart(charts.tornado(ranked))

    points = (
        _solved("What matters most", study, scenario, tornado_changes(scenario, chosen, percent), mode, draw)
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
        "Analysis",
        [_OWN, *presets],
        width=420,
        help="The papers' analyses, around your own values.",
        **kept(f"sweep.{study}.analysis", _OWN, [_OWN, *presets]),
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
        "Sweep", study, scenario, changes, _mode(study, "sweep") if len(axes) == 2 else None, draw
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
    name = f"sweep.{study}.{2 if second else 1}"
    with st.container(horizontal=True):
        shared: dict[str, Any] = {
            "format_func": lambda key: keys[key].label,
            "width": 420,
            "placeholder": "None",
            **kept(name, None if second else next(iter(keys)), keys),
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
        low = st.text_input("From", width=130, help=about, **kept(f"{name}.{key}.from", ends[0]))
        high = st.text_input("To", width=130, help=about, **kept(f"{name}.{key}.to", ends[1]))
        return Axis.between(
            key, low, high, st.number_input("Steps", 2, 50, width=150, **kept(f"{name}.steps", 5))
        )


def _failures(points: Sequence[Point]) -> None:
    if failed := [
        f"{changes_text(p.overrides) or 'With no change'}: {p.reason}" for p in points if not p.feasible
    ]:
        widgets.problems("No feasible plan was found at these points.", failed, st.warning)

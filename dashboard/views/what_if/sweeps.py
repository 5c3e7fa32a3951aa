"""A sweep of one input or two."""

from typing import Any

import pandas as pd
import streamlit as st

from dashboard.charts import what_if as charts
from dashboard.components import downloads, widgets
from dashboard.components.products import pick_product
from dashboard.headlines import what_if as headlines
from dashboard.session.current import kept
from dashboard.session.wording import plain
from dashboard.text import md, mode_name
from dashboard.views.what_if import gaps
from dashboard.views.what_if.points import failures, file_name, pick_budget, pick_mode, solved
from engine.scenario import InputError, Key, Scenario
from engine.scenario.overrides import is_relative
from engine.scenario.values import as_text
from engine.service.whatif import (
    PRESETS,
    Axis,
    Point,
    dial,
    grid,
    is_filled,
    is_priced,
    keys_for,
    sweep_rows,
)

_TITLE = "Sweep"
_MONEY = ("profit", "cost", "expected_profit", "expected_cost", "low", "high")
_OWN = "My own choice of inputs"


def show(study: str, scenario: Scenario) -> None:
    verdict = st.empty()
    with verdict:
        widgets.verdict("What happens over a range of one input, or two?")
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        title = _pick_analysis(study)
    try:
        if title == gaps.TITLE:
            gaps.check(scenario)
            with row:
                budget = pick_budget("Gaps")
            if said := gaps.show(scenario, budget):
                with verdict:
                    widgets.verdict(said)
            return
        with row:
            axes = _axes(study, scenario, title)
            changes = grid(scenario, axes)
            mode = pick_mode(study, "sweep") if len(axes) == 2 else None
            budget = pick_budget(_TITLE)
    except InputError as error:
        st.error(md(plain(str(error))))
        return
    if scenario.catalogue.demand_table is not None and any(
        Key.parse(axis.key).input.name == "demand" and not is_relative(axis.values[0]) for axis in axes
    ):
        st.info(
            "At each point, a plain number replaces the daily demand table: every store gets it on every day. "
            "To keep the pattern of the days, enter changes such as -20% and +20%."
        )

    def priced(points: list[Point]) -> bool:
        """The sweep itself may bring the price."""
        return is_priced(study, scenario) or any((p.profit or 0) + (p.cost or 0) for p in points)

    def draw(points: list[Point]) -> None:
        widgets.chart(
            charts.curves(points, axes[0], scenario, priced=priced(points))
            if len(axes) == 1
            else charts.heat_map(points, axes[0], axes[1], scenario, priced=priced(points))
        )

    if points := solved(_TITLE, study, scenario, changes, mode, budget, draw):
        with verdict:
            widgets.verdict(headlines.sweep(points, scenario, priced=priced(points)))
        draw(points)
        if study == "delivery" and scenario.settings.ending == "continue":
            st.caption(
                "Each figure is of the plan's own days, and so depends a little on the stock that it leaves."
            )
        failures(points)
        header, *rows = sweep_rows(points)
        frame, labels = (
            pd.DataFrame(rows, columns=header),
            {key: Key.parse(key).label for key in changes[0]},
        )
        shown = frame.drop(columns=["feasible", "reason", *([] if priced(points) else ["profit"])])
        if "expected_profit" in frame:
            shown = _expected(shown, priced=priced(points))
            st.caption(
                "Nine times in ten the figure is between its low and its high, which the whiskers show."
            )
        shown["keeps_every_rule"] = frame["feasible"].map({True: "Yes", False: "No"})
        if "mode" in shown:
            shown["mode"] = shown["mode"].map(mode_name)
        widgets.table(shown.rename(columns=labels), scenario, money=_MONEY)
        name = file_name(_TITLE, study, mode_name(mode), " and ".join(labels.values()))
        downloads.csv_button("Sweep (CSV)", name, lambda: frame, "sweep.csv")


def _expected(frame: pd.DataFrame, *, priced: bool) -> pd.DataFrame:
    """The table of a sweep under uncertain demand, without the figures at mean demand."""
    ends = frame[["expected_profit_low", "expected_profit_high"]].astype(float) * (1 if priced else -1)
    figures = {
        **(
            {"expected_profit": frame["expected_profit"]}
            if priced
            else {"expected_cost": frame["expected_cost"]}
        ),
        "low": ends.min(axis="columns"),
        "high": ends.max(axis="columns"),
        "fill_rate": frame["expected_fill_rate"].map("{:.1%}".format, na_action="ignore"),
        "units_wasted": frame["expected_units_wasted"].astype(float).round(),
    }
    return frame[[name for name in frame if not name.startswith("expected_") and name not in _MONEY]].assign(
        **figures
    )


def _pick_analysis(study: str) -> str:
    titles = [_OWN, *(preset.title for preset in PRESETS if preset.study == study)]
    titles += [gaps.TITLE] * (study == "delivery")
    if len(titles) == 1:
        return _OWN
    about = "The papers' analyses, around your own values. Park's trucks are the paper's: 400 units in all."
    choice = kept(f"sweep.{study}.analysis", _OWN, titles)
    return str(st.selectbox("Analysis", titles, width=290, help=about, **choice))


def _axes(study: str, scenario: Scenario, title: str) -> list[Axis]:
    presets = {preset.title: preset for preset in PRESETS}
    if title != _OWN:
        keys = map(Key.parse, presets[title].keys)
        if blank := [key.label.lower() for key in keys if not is_filled(scenario, key)]:
            raise InputError(
                f"This analysis needs a value for {' and '.join(blank)}. Enter it on the Data page."
            )
        return presets[title].axes(scenario)
    ranges = [each for second in (False, True) if (each := _range(study, scenario, second))]
    if len(ranges) == 2 and ranges[0][0] == ranges[1][0]:
        raise InputError("Choose two different inputs.")
    return [Axis.between(*each) for each in ranges]


def _range(study: str, scenario: Scenario, second: bool) -> tuple[str, str, str, int] | None:
    name = f"sweep.{study}.{2 if second else 1}"
    with st.container(horizontal=True, width="content"):
        about = "Second input for" if second else "For"
        product = pick_product(scenario, f"{name}.product", about, width=190) if study == "delivery" else None
        keys = {str(key): key for some in keys_for(scenario, study, product) for key in some}
        shared: dict[str, Any] = {
            "format_func": lambda key: keys[key].label,
            "width": 250,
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
        low = st.text_input("From", width=90, help=about, **kept(f"{name}.{key}.from", ends[0]))
        high = st.text_input("To", width=90, help=about, **kept(f"{name}.{key}.to", ends[1]))
        return key, low, high, st.number_input("Steps", 2, 50, width=70, **kept(f"{name}.steps", 5))

"""The tornado chart: the inputs, ranked by what a change in each does."""

import pandas as pd
import streamlit as st

from dashboard.charts import what_if as charts
from dashboard.components import downloads, widgets
from dashboard.headlines import what_if as headlines
from dashboard.session.current import kept
from dashboard.text import mode_name
from dashboard.views.what_if.points import failures, file_name, pick_budget, pick_mode, solved
from engine.scenario import Scenario
from engine.service.whatif import (
    Point,
    is_filled,
    is_priced,
    numeric_keys,
    swings,
    tornado_changes,
    tornado_rows,
    usual_keys,
)

_TITLE = "What matters most"


def show(study: str, scenario: Scenario) -> None:
    keys = {str(key): key for key in numeric_keys(scenario, study) if is_filled(scenario, key)}
    verdict, priced = st.container(), is_priced(study, scenario)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        about = "A whole number moves by at least one."
        percent = st.number_input(
            "Down and up by (%)", 1, 100, step=5, width=170, help=about, **kept("tornado.percent", 20)
        )
        mode = pick_mode(study, "tornado")
        with st.popover("Choose the inputs"):
            chosen = st.multiselect(
                "Inputs to rank",
                list(keys),
                format_func=lambda key: keys[key].label,
                width=520,
                **kept(f"tornado.{study}.inputs", list(map(str, usual_keys(scenario, study))), keys),
            )
        budget = pick_budget(_TITLE)

    def draw(points: list[Point]) -> None:
        if (ranked := swings(points)) and ranked[0].base.feasible:
            widgets.chart(charts.tornado(ranked, scenario, priced=priced))

    changes = tornado_changes(scenario, chosen, percent)
    points = solved(_TITLE, study, scenario, changes, mode, budget, draw) if chosen else []
    ranked = swings(points)
    with verdict:
        question = (
            f"Which input moves {'profit' if priced else 'cost'} most?"
            if chosen
            else "Choose an input to rank."
        )
        widgets.verdict(headlines.tornado(ranked, scenario, priced=priced) if ranked else question)
    if ranked:
        draw(points)
        failures(points)
        header, *rows = tornado_rows(ranked)
        name = file_name(_TITLE, study, mode_name(mode), f"{percent} percent")
        downloads.csv_button(
            f"{_TITLE} (CSV)", name, lambda: pd.DataFrame(rows, columns=header), "tornado.csv"
        )

"""Park's figure 3: the genetic algorithm against the FreshRoute search, as four inputs change."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from dashboard.charts import what_if as charts
from dashboard.components import downloads, widgets
from dashboard.components.analysis import analyse
from dashboard.headlines import what_if as headlines
from dashboard.text import money_label
from engine.scenario import InputError, Key, Scenario
from engine.service import Budget, whatif
from engine.service.whatif import Gap

TITLE = "Genetic algorithm (Park, figure 3)"


def check(scenario: Scenario) -> None:
    if not whatif.gap_cases(scenario):
        raise InputError(
            "This analysis needs a holding cost, a driving cost, a storage limit or a truck's capacity. "
            "Enter one on the Data page."
        )


def show(scenario: Scenario, budget: Budget) -> str:
    """Gives the verdict, once there is one."""
    total = len(whatif.gap_cases(scenario))
    gaps = analyse(whatif.gaps(scenario, budget), f"Solve {total} points both ways", _draw)
    if not gaps:
        return ""
    if len(gaps) < total:
        st.warning(f"This was stopped after {len(gaps)} of {total} points.")
    _draw(gaps)
    st.caption(
        "Both methods have the same time at each point, and neither plan is proven best. A larger truck is dearer, "
        "in the proportions of the paper's prices. A blank is a plan that breaks a rule."
    )
    priced = whatif.is_priced("delivery", scenario)
    sign, figure = (1, "profit") if priced else (-1, "cost")
    amounts = [money_label(scenario, f"{who} {figure}") for who in ("Genetic algorithm's", "FreshRoute's")]
    frame = pd.DataFrame(
        [(Key.parse(g.key).label, f"{g.change:+g}%", g.genetic, g.auto, g.percent) for g in gaps],
        columns=["Input", "Change", *amounts, "Gap (%)"],
    ).astype(dict.fromkeys([*amounts, "Gap (%)"], float))
    frame[amounts] *= sign
    widgets.table(frame := frame.round(2))
    downloads.csv_button("Gaps (CSV)", "genetic-gaps", lambda: frame, "gaps.csv")
    return headlines.genetic_gaps(gaps)


def _draw(gaps: Sequence[Gap]) -> None:
    widgets.chart(charts.genetic_gaps(gaps))

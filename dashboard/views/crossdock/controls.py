"""The controls that the tabs of the cross-dock page share."""

from collections.abc import Callable, Sequence

import pandas as pd
import streamlit as st

from dashboard.charts.crossdock import MODE_NAMES
from dashboard.components import analysis as tasks
from dashboard.components import downloads, widgets
from engine.crossdock.analyses import experiments as analyses
from engine.crossdock.analyses.cases import Case, Costed
from engine.scenario import Scenario
from engine.solving import Budget, Result
from engine.studies import Results

_REMEMBERED_PLANS = 300


def pick_mode(results: Results) -> Result:
    """The plan that the tabs show. The choice holds from tab to tab."""
    st.session_state.setdefault("crossdock.mode", "centralized")
    mode = st.segmented_control(
        "Plan",
        list(MODE_NAMES),
        format_func=MODE_NAMES.__getitem__,
        required=True,
        key="crossdock.mode",
        label_visibility="collapsed",
        persist_state="session",
    )
    result = results[mode or "centralized"]
    if results["centralized"].feasible and not result.feasible:
        widgets.caveats(result)
    return result


def pick_budget(scenario: Scenario) -> Budget:
    """The time for each plan of an analysis."""
    large = len(scenario.active("store")) * scenario.days > 40
    with st.popover("Search time", icon=":material/tune:"):
        seconds = st.number_input(
            "Seconds for each plan",
            0.5,
            600.0,
            8.0 if large else 3.0,
            1.0,
            key=f"crossdock.each.{large}",
            persist_state="session",
            help="A plan that is proven optimal takes less. The table says how near the others are.",
        )
    return Budget(seconds)


def run_cases(
    name: str,
    button: str,
    results: Results,
    todo: Sequence[Case],
    modes: Sequence[str],
    budget: Budget,
    draw: Callable[[Sequence[Costed]], None],
) -> list[Costed]:
    """Plan the cases at a click, and draw them as they finish. Those of an earlier click are not planned again."""
    known = st.session_state.setdefault("crossdock.known", {}).setdefault(budget, {})
    for mode, result in results.items():
        if result.optimal and (result.scenario, mode) not in known:
            known[result.scenario, mode] = Costed.of(
                Case("", "", result.scenario), str(mode), result.plan, 0.0
            )
    costed = tasks.task(
        f"crossdock.{name}",
        (tuple(todo), tuple(modes), budget),
        analyses.cost_cases,
        todo,
        modes,
        budget,
        button=button,
        partial=draw,
        known=list(known.values()),
        starts=[result.plan for result in results.values()],
    )
    for each in costed or ():
        known[each.case.scenario, each.mode] = each
    for old in list(known)[:-_REMEMBERED_PLANS]:
        del known[old]
    if costed is not None and len(costed) < len(todo) * len(modes):
        st.caption(
            f"Stopped after {len(costed)} of {len(todo) * len(modes)} plans. Press the button for the rest."
        )
    if costed:
        draw(costed)
    return costed or []


def show_table(name: str, frame: pd.DataFrame) -> None:
    widgets.table(frame)
    downloads.csv_button("This table (CSV)", name, lambda: frame, f"crossdock.{name}.csv")

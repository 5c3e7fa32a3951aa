"""The controls that the tabs of the cross-dock page share."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import pandas as pd
import streamlit as st

from dashboard.charts.crossdock import MODE_NAMES
from dashboard.charts.crossdock_analyses import MONEY_COLUMNS
from dashboard.components import downloads, widgets
from dashboard.components.analysis import analyse
from dashboard.headlines.crossdock import claim, is_settled
from dashboard.session.current import kept, tab
from dashboard.text import md, mode_name
from engine.scenario import Scenario
from engine.service import Budget, Result, Results
from engine.service.crossdock import Case, Costed, Range, planned_cases


def pick_mode(results: Results) -> Result:
    """The plan that the tabs show. The choice holds from tab to tab."""
    mode = st.segmented_control(
        "Plan",
        list(MODE_NAMES),
        format_func=MODE_NAMES.__getitem__,
        required=True,
        label_visibility="collapsed",
        **kept("crossdock.mode", "centralized", MODE_NAMES),
    )
    return results[mode or "centralized"]


def pick_budget(scenario: Scenario) -> Budget:
    """The time for each plan of an analysis."""
    large = len(scenario.active("store")) * scenario.days > 40
    with st.popover("Search time", icon=":material/tune:"):
        seconds = st.number_input(
            "Seconds for each plan",
            0.5,
            600.0,
            step=1.0,
            help="A plan that is proven optimal takes less. More time narrows the range of the others.",
            **kept("crossdock.each", 8.0 if large else 3.0),
        )
    return Budget(seconds)


@contextmanager
def panel(results: Results, about: str, *, timed: bool = True) -> Iterator[tuple[Result, Budget]]:
    """An analysis beside its controls, so that both are in view. One that is not `timed` has no search time."""
    left, right = st.columns([2, 3])
    with left:
        result = pick_mode(results)
        st.caption(about)
        budget = pick_budget(result.scenario) if timed else Budget()
    with right, st.container(gap="xsmall"):
        yield result, budget


def run_cases(
    title: str,
    button: str,
    results: Results,
    todo: Sequence[Case],
    modes: Sequence[str],
    budget: Budget,
    draw: Callable[[Sequence[Costed]], None],
) -> list[Costed]:
    """Plan the cases at a click, and draw them as they finish. Those of an earlier click are not planned again."""
    costed = analyse(
        planned_cases(tab().desk, tab().state, title, results, todo, modes, budget), button, draw
    )
    if costed is not None and len(costed) < len(todo) * len(modes):
        st.caption(
            f"Stopped after {len(costed)} of {len(todo) * len(modes)} plans. Press the button for the rest."
        )
    if costed:
        draw(costed)
    return costed or []


def show_claim(scenario: Scenario, condition: str, change: Range) -> None:
    """In bold only if it is proven whether the cost rises or falls."""
    sentence = md(claim(scenario, condition, change))
    st.markdown(f"**{sentence}**" if is_settled(change) else sentence)


def show_table(name: str, frame: pd.DataFrame, scenario: Scenario, mode: str | None = None) -> None:
    """A table of one `mode` names it in its file, and on the page leaves that to the control above it."""
    widgets.table(frame.drop(columns="Mode") if mode else frame, scenario, MONEY_COLUMNS)
    file = f"{name}-{mode_name(mode).lower().replace(' ', '-')}" if mode else name
    downloads.csv_button("This table (CSV)", file, lambda: frame, f"crossdock.{name}.csv")

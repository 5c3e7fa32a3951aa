"""Pieces that several pages show."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import folium
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from dashboard.charts.theme import colour, cost_lines, ink_on
from dashboard.text import line_name, md
from engine.scenario import Scenario
from engine.scenario.usage import ignored_inputs
from engine.scenario.values import amount_text
from engine.service import Result

_MOST_LISTED = 8


def link(page: str, label: str) -> None:
    st.page_link(st.session_state["pages"][page], label=label, icon=":material/arrow_forward:")


def verdict(sentence: str) -> None:
    """The page's answer in one sentence, as plain text."""
    st.subheader(md(sentence), anchor=False)


def figure(label: str, value: str, help: str, delta: str | None = None, **style: Any) -> None:
    """One headline figure. Put a few in `st.container(horizontal=True)`. `style` is passed to `st.metric`."""
    st.metric(
        md(label),
        md(value),
        delta and md(delta).removeprefix("\\"),
        help=help,
        border=True,
        height="stretch",
        **style,
    )


def tabs(key: str, views: Mapping[str, Callable[[], None]]) -> None:
    """Tabs of which only the open one is drawn: that is quick, and a map needs to be visible to find its size."""
    for tab, view in zip(st.tabs(list(views), key=key, on_change="rerun"), views.values(), strict=True):
        if tab.open:
            with tab:
                view()


def chart(drawn: go.Figure, key: str | None = None) -> None:
    st.plotly_chart(drawn, key=key, config={"displaylogo": False})


def show_map(drawn: folium.Map, height: int = 520) -> None:
    st.iframe(drawn.get_root().render(), height=height, alt="Map")


def table(frame: pd.DataFrame, **details: Any) -> None:
    """A table with its snake_case headers in plain words, and its numbers rounded."""
    shown = frame.round(3).rename(columns=lambda name: line_name(name) if str(name).islower() else name)
    numbers = {
        name: st.column_config.NumberColumn(format="localized") for name in shown.select_dtypes("number")
    }
    st.dataframe(shown, hide_index=True, column_config=numbers | details.pop("column_config", {}), **details)


def route_table(frame: pd.DataFrame) -> None:
    """A table whose `route` numbers have the routes' colours."""
    shown = frame.rename(columns=line_name)
    tinted = shown.style.map(
        lambda n: f"background-color: {colour(n)}; color: {ink_on(colour(n))}", subset="Route"
    )
    st.dataframe(
        tinted.format(amount_text, subset=list(shown.select_dtypes("float")), na_rep=""), hide_index=True
    )


def costs(plans: Mapping[str, Result]) -> None:
    """The cost lines of some plans, as a chart and a table."""
    left, right = st.columns([3, 2])
    with left:
        chart(cost_lines({name: {**plan.costs, "goods": 0.0} for name, plan in plans.items()}))
        if any(plan.costs.get("goods") for plan in plans.values()):
            st.caption("The cost of the goods themselves is in the table only: it would dwarf the rest.")
    with right:
        lines = {
            name: {line_name(line): amount for line, amount in plan.costs.items()}
            for name, plan in plans.items()
        }
        sums = {
            name: {"Total cost": p.cost, "Revenue": p.revenue, "Profit": p.profit}
            for name, p in plans.items()
        }
        frame = pd.concat([pd.DataFrame(lines), pd.DataFrame(sums)]).fillna(0.0)
        cents = dict.fromkeys(plans, st.column_config.NumberColumn(format="%,.2f"))
        st.dataframe(frame[frame.any(axis=1)], height="content", column_config=cents)


def pick_day(scenario: Scenario, key: str, days: Sequence[int] | None = None) -> int:
    """A day, counted from 1."""
    days = list(days or range(1, scenario.days + 1))
    if st.session_state.get(key) not in days:
        st.session_state[key] = days[0]
    shared: dict[str, Any] = {
        "key": key,
        "format_func": lambda day: scenario.day_label(day - 1),
        "persist_state": "session",
    }
    if len(days) > 10:
        return st.select_slider("Day", days, **shared)
    return st.segmented_control("Day", days, required=True, label_visibility="collapsed", **shared) or days[0]


def pick_site(scenario: Scenario, label: str, sites: Sequence[int], key: str) -> int:
    """One of `sites`, by position."""
    ids = [scenario.sites[site].id for site in sites]
    if st.session_state.get(key) not in ids:
        st.session_state[key] = ids[0]
    labels = {site_id: scenario.site(site_id).label for site_id in ids}
    chosen = st.selectbox(
        label, ids, format_func=labels.__getitem__, key=key, persist_state="session", width=420
    )
    return scenario.index[chosen]


def problems(lead: str, found: Iterable[object], show: Callable[[str], Any] = st.error) -> None:
    """A notice with a list under it. A long list goes on in a table."""
    lines = list(map(str, found))
    show("\n".join([f"**{md(lead)}**\n", *(f"- {md(line)}" for line in lines[:_MOST_LISTED])]))
    if len(lines) > _MOST_LISTED:
        with st.expander(f"All {len(lines):,}"):
            st.dataframe({"Problem": lines}, hide_index=True)


def caveats(result: Result) -> None:
    """The rules that a result breaks, and its method's notes."""
    if result.violations:
        problems(f"The {result.mode + ' ' if result.mode else ''}plan breaks these rules.", result.violations)
    for note in result.notes:
        st.caption(md(note))


def unused_inputs(result: Result) -> None:
    if ignored := ignored_inputs(result.scenario, result.study):
        st.caption(md(f"Filled in, but not used by this study: {', '.join(ignored)}."))

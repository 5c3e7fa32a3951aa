"""Pieces that several pages show."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from dashboard.charts.leaflet import DrawnMap
from dashboard.charts.theme import colour, cost_lines, ink_on
from dashboard.components.map import stop_map
from dashboard.headlines.headline import Figure
from dashboard.session.current import kept
from dashboard.session.wording import plain
from dashboard.text import input_name, line_name, md, mode_name, money_label
from engine.scenario import Scenario
from engine.scenario.usage import ignored_inputs
from engine.scenario.values import amount_text
from engine.service import Accounts, Result

View = Callable[[], None]

_MOST_LISTED = 8
_RULES_IN_VIEW = 2
_COLOURS: dict[str | None, Any] = {"more": "normal", "less": "inverse", None: "off"}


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


def figures(shown: Iterable[Figure], key: str) -> None:
    """A row of figures, which wraps where there is too little room."""
    with st.container(horizontal=True, key=f"figures-{key}", gap="xsmall"):
        for each in shown:
            against = (
                {"delta_description": md(f"against {each.against}")} if each.changed and each.against else {}
            )
            change = each.change if each.changed else None
            figure(each.label, each.value, each.about, change, delta_color=_COLOURS[each.better], **against)


def tabs(key: str, views: Mapping[str, View | Mapping[str, View]]) -> None:
    """Tabs, each a view or a group of views. Only the open view is drawn, and it stays open after a reload."""
    opened = st.tabs(list(views), key=key, on_change="rerun", bind="query-params")
    for tab, (title, view) in zip(opened, views.items(), strict=True):
        if tab.open:
            with tab:
                (view[_pick_view(f"{key}.{title}", list(view))] if isinstance(view, Mapping) else view)()


def _pick_view(key: str, titles: list[str]) -> str:
    return (
        st.pills("View", titles, required=True, label_visibility="collapsed", **kept(key, titles[0], titles))
        or titles[0]
    )


def chart(drawn: go.Figure, key: str | None = None) -> None:
    st.plotly_chart(drawn, key=key, config={"displaylogo": False})


def show_map(drawn: DrawnMap, key: str, height: int = 460) -> None:
    stop_map(drawn, key, height=height)


def table(frame: pd.DataFrame, of: Scenario | None = None, money: Iterable[str] = (), **details: Any) -> None:
    """A table with its snake_case headers in plain words, and its numbers rounded.

    The columns named in `money` get the currency `of` a scenario, and cents unless an amount is large.
    """
    names = {name: line_name(name) if str(name).islower() else name for name in frame}
    config = {
        names[name]: st.column_config.NumberColumn(format="localized")
        for name in frame.select_dtypes("number")
    }
    for name in (name for name in money if of and name in frame):
        config[names[name]] = money_column(of, names[name], frame[name])
    shown = frame.round(3).rename(columns=names)
    st.dataframe(
        shown,
        hide_index=True,
        column_config=config | details.pop("column_config", {}),
        placeholder="",
        **details,
    )


def money_column(scenario: Scenario | None, label: str, amounts: pd.Series) -> Any:
    digits = 0 if amounts.astype(float).abs().median() >= 1000 else 2
    return st.column_config.NumberColumn(
        money_label(scenario, label) if scenario else label, format=f"%,.{digits}f"
    )


def route_table(frame: pd.DataFrame, **details: Any) -> None:
    """A table whose `route` numbers have the routes' colours."""
    shown = frame.rename(columns=lambda name: line_name(name) if name.islower() else name)
    tinted = shown.style.map(
        lambda n: f"background-color: {colour(n)}; color: {ink_on(colour(n))}", subset="Route"
    )
    st.dataframe(
        tinted.format(amount_text, subset=list(shown.select_dtypes("float")), na_rep=""),
        hide_index=True,
        **details,
    )


def costs(plans: Mapping[str, Result | Accounts], scenario: Scenario) -> None:
    """The cost lines of some plans in the scenario's currency, as a chart and a table."""
    left, right = st.columns([3, 2])
    with left:
        lines = {name: {**plan.costs, "goods": 0.0} for name, plan in plans.items()}
        chart(cost_lines(lines, money_label(scenario, "Cost")))
        if any(plan.costs.get("goods") for plan in plans.values()):
            st.caption("The cost of the goods themselves is in the table only: it would dwarf the rest.")
    with right:
        lines = {
            name: {line_name(line): amount for line, amount in plan.costs.items()}
            for name, plan in plans.items()
        }
        priced = any(plan.revenue for plan in plans.values())
        sums = {
            name: {"Total cost": p.cost} | ({"Revenue": p.revenue, "Profit": p.profit} if priced else {})
            for name, p in plans.items()
        }
        frame = pd.concat([pd.DataFrame(lines), pd.DataFrame(sums)]).fillna(0.0)
        frame = frame[frame.any(axis=1)]
        config = {name: money_column(scenario, name, frame[name]) for name in plans}
        st.dataframe(frame, height="content", column_config=config)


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
    return (
        st.segmented_control("Day", days, required=True, label_visibility="collapsed", wrap=True, **shared)
        or days[0]
    )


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


def problems(
    lead: str, found: Iterable[object], show: Callable[[str], Any] = st.error, most: int = _MOST_LISTED
) -> None:
    """A notice with a list under it. A long list goes on in a table."""
    lines = list(map(str, found))
    show("\n".join([f"**{md(lead)}**\n" if lead else "", *(f"- {md(line)}" for line in lines[:most])]))
    if len(lines) > most:
        with st.expander(f"All {len(lines):,}", type="compact"):
            st.dataframe({"Problem": lines}, hide_index=True)


def caveats(result: Result) -> None:
    """The rules that a result breaks. Only the first are spelled out, so that the plan stays in view."""
    if result.violations:
        lead = f"{mode_name(result.mode)}: the plan breaks these rules." if result.mode else ""
        problems(lead, (plain(each.message) for each in result.violations), most=_RULES_IN_VIEW)


def footnotes(*results: Result) -> None:
    """The methods' notes on some results of one scenario, and the inputs that the study does not use."""
    for result in results:
        for note in map(plain, result.notes):
            st.caption(md(f"{mode_name(result.mode)}: {note}" if result.mode else note))
    if ignored := ignored_inputs(results[0].scenario, results[0].study):
        st.caption(md(f"Filled in, but not used by this study: {', '.join(map(input_name, ignored))}."))

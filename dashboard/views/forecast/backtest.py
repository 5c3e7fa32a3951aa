"""The back-test: FreshRoute and the planner's rule live through past days."""

import datetime as dt
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.charts import backtest as charts
from dashboard.components import downloads, widgets
from dashboard.components.analysis import analyse
from dashboard.headlines.backtest import day_text, headline
from dashboard.session.current import kept, tab
from dashboard.session.wording import plain
from dashboard.text import count, md, money_label
from engine.scenario import InputError, Scenario
from engine.service import Budget
from engine.service.backtest import (
    NAME,
    NIGHT_SECONDS,
    Backtest,
    Period,
    Rule,
    backtest,
    backtest_files,
    span,
)
from engine.service.files import zip_bytes

_USUAL_DAYS = 28
_QUESTION = "Would FreshRoute have done better than your rule?"
_METHOD = (
    "Each night, FreshRoute forecasts from the sales up to then, and plans the next day's loads and routes. "
    "**Your rule** tops each shelf up to the mean of the last four same weekdays plus a margin, and its routes get "
    "the same search time. Both then meet the sales that were recorded."
)


def show(scenario: Scenario) -> None:
    own, answer = tab(), st.container()
    try:
        analysis = backtest(own.desk, *_question(scenario))
    except InputError as error:
        with answer:
            widgets.verdict(_QUESTION)
        st.warning(md(plain(str(error))))
        return
    before = own.desk.analyses.outcome(own.state, analysis).value
    with st.container():
        test = (
            before
            if before and before.is_finished
            else analyse(analysis, "Go on" if before else "Run the back-test")
        )
    with answer:
        _answer(test)
    if test:
        _details(test)


def _question(scenario: Scenario) -> tuple[Period, Rule, Budget]:
    own, (earliest, last) = tab(), span(scenario)
    job, usual = own.desk.jobs.last(own.state.id, NAME), Rule()
    look: dict[str, Any] = {"disabled": bool(job and not job.finished), "width": 190}

    def margin(label: str, name: str, share: float) -> float:
        about = "What your rule adds to the mean of the last four same weekdays."
        chosen = kept(f"backtest.{name}", round(100 * share))
        return st.number_input(label, -95, 500, step=5, help=about, **look, **chosen) / 100

    with st.container(horizontal=True, vertical_alignment="bottom"):
        first = _first_day(earliest, last, look)
        days = st.number_input("Days", 1, scenario.most_days, **look, **kept("backtest.days", _USUAL_DAYS))
        rule = Rule(
            margin("Margin, one-day goods (%)", "one_day", usual.one_day),
            margin("Margin, other goods (%)", "longer", usual.longer),
        )
        chosen = kept("backtest.seconds", NIGHT_SECONDS)
        seconds = st.number_input(
            "Search a night (seconds)", 0.1, 600.0, step=1.0, format="%g", **look, **chosen
        )
    if days > (left := (last - first).days + 1):
        st.caption(f"The sales end on {day_text(last)}, so the back-test runs for {count(left, 'day')}.")
    period = Period(scenario, first, min(days, left))
    period.check()
    return period, rule, Budget(seconds)


def _first_day(earliest: dt.date, last: dt.date, look: dict[str, Any]) -> dt.date:
    """Until the planner chooses, that of the last four weeks. A choice is stored as text."""
    own, key = tab(), f"backtest.first.{tab().state.id}"
    usual = last - dt.timedelta(_USUAL_DAYS - 1)
    chosen = dt.date.fromisoformat(own.choices.get("backtest.first") or usual.isoformat())
    st.session_state[key] = first = min(max(chosen, earliest), last)
    st.date_input(
        "First day",
        min_value=earliest,
        max_value=last,
        format="YYYY-MM-DD",
        key=key,
        on_change=lambda: own.choose("backtest.first", str(st.session_state[key] or "")),
        **look,
    )
    return first


def _answer(test: Backtest | None) -> None:
    if test is None:
        widgets.verdict(_QUESTION)
        st.markdown(_METHOD)
        return
    opening = headline(test)
    widgets.verdict(opening.sentence)
    widgets.figures(opening.figures, "backtest")
    st.caption(md(" ".join(map(plain, opening.more))))
    if not test.is_finished:
        st.warning(f"It was stopped after {test.days} of {test.period.days} days, and can go on from there.")


def _details(test: Backtest) -> None:
    days = test.by_day().set_index("date")
    plan, rule = (days[days["side"] == side] for side in ("plan", "rule"))
    widgets.tabs(
        "backtest.tab",
        {
            "Day by day": partial(_by_day, test.scenario, plan, rule),
            "Promise and outcome": partial(_promise, test.scenario, plan),
            "Costs": partial(widgets.costs, {charts.PLAN: test.plan, charts.RULE: test.rule}, test.scenario),
            "By product": partial(_by_product, test),
        },
    )
    name, form = f"back-test-{test.period.first}", downloads.european()
    with st.container(horizontal=True):
        downloads.csv_button("Days (CSV)", name, test.by_day, "backtest.csv")
        downloads.button(
            "Both sides' routes and loads (zip)",
            f"{name}.zip",
            lambda: zip_bytes(backtest_files(test, european=form)),
            "backtest.zip",
        )
    st.caption(_METHOD)


def _by_day(scenario: Scenario, plan: pd.DataFrame, rule: pd.DataFrame) -> None:
    figures = [
        charts.lead(plan["profit"] - rule["profit"], money_label(scenario, "Gain over your rule")),
        charts.both_sides(plan["profit"], rule["profit"], money_label(scenario, "Profit")),
        charts.both_sides(plan["fill_rate"], rule["fill_rate"], "Fill rate", ".1%"),
        charts.both_sides(plan["units_wasted"], rule["units_wasted"], "Waste (units)"),
    ]
    for number, (column, figure) in enumerate(zip([*st.columns(2), *st.columns(2)], figures, strict=True)):
        with column:
            widgets.chart(figure, f"backtest.chart.{number}")


def _promise(scenario: Scenario, plan: pd.DataFrame) -> None:
    widgets.chart(charts.promise_and_outcome(plan, money_label(scenario, "Profit")))
    if (plan["promised_high"] > plan["promised_low"]).any():
        held = int(plan["profit"].between(plan["promised_low"] - 0.005, plan["promised_high"] + 0.005).sum())
        st.caption(
            f"The outcome lay within the promised range on {held} of {count(len(plan), 'day')}. The range is for nine "
            "days in ten if stores vary independently. What moves them all at once, such as weather, makes it "
            "too narrow."
        )


def _by_product(test: Backtest) -> None:
    plan, rule = test.plan.accounts, test.rule.accounts
    rates = {"Fill rate": 100 * plan.fill_rates, "Fill rate by your rule": 100 * rule.fill_rates}
    units = {
        "Recorded sales (units)": plan.by_product.demand,
        "Waste (units)": plan.by_product.wasted,
        "Waste by your rule (units)": rule.by_product.wasted,
    }
    sums = {label: each.sum(axis=(1, 2)).round() for label, each in units.items()}
    frame = pd.DataFrame(
        {"Product": [name or "All goods" for name in test.scenario.goods.names], **sums, **rates}
    )
    widgets.table(
        frame, column_config={name: st.column_config.NumberColumn(format="%.1f%%") for name in rates}
    )

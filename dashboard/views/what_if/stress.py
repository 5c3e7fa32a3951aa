"""The stress test, and the safety stock that reaches a fill rate."""

from functools import lru_cache

import streamlit as st

from dashboard.charts.what_if import profit_spread
from dashboard.components import answer as solving
from dashboard.components import downloads, widgets
from dashboard.components.analysis import analyse
from dashboard.headlines.headline import Headline, worth
from dashboard.session.current import go_to, kept, tab
from dashboard.text import md, money
from engine.service import Answer, Result
from engine.service.files import tables_of
from engine.service.whatif import (
    DEFAULT_SPREAD,
    Safety,
    Stress,
    safer_answer,
    safety_stock,
    stress_test,
)


@lru_cache(maxsize=2)
def _tested(result: Result, runs: int, spread: float) -> Stress:
    return stress_test(result, runs=runs, spread=spread)


def _planned(answer: Answer) -> Headline:
    return Headline(f"With demand as planned, the plan {worth(answer.results)}.")


def show(study: str) -> None:
    answer = solving.show(study, "How does the plan fare when demand varies?", _planned)
    if answer is None:
        return
    with st.container(horizontal=True):
        mode = st.selectbox("Mode", list(answer.results), width=220) if len(answer.results) > 1 else None
        about = "The standard deviation of a day's demand, for stores whose own demand spread is blank."
        spread = (
            st.number_input(
                "Demand spread (%)",
                0,
                200,
                step=5,
                help=about,
                width=200,
                **kept("stress.spread", round(100 * DEFAULT_SPREAD)),
            )
            / 100
        )
        runs = st.number_input(
            "Runs",
            10,
            20_000,
            step=500,
            help="Each run draws all demand anew.",
            width=200,
            **kept("stress.runs", 1000),
        )
    tested = _tested(answer.results[mode], runs, spread)
    scenario, summary = answer.scenario, tested.summary()
    low, high = (money(scenario, summary["profit_percentiles"][end]) for end in ("5", "95"))
    widgets.verdict(f"In nine runs of ten, this plan's profit is between {low} and {high}.")
    with st.container(horizontal=True):
        change = money(scenario, summary["mean_profit"] - tested.planned.profit, signed=True)
        widgets.figure(
            "Mean profit",
            money(scenario, summary["mean_profit"]),
            "Over all runs.",
            change,
            delta_description="against the plan",
        )
        widgets.figure(
            "Fill rate", f"{tested.fill_rate:.1%}", "The share of demand that is sold, over all runs."
        )
        widgets.figure("Waste", f"{summary['mean_wasted']:,.1f} units", "The mean of the runs.")
        ratio = "none" if tested.cost_ratio is None else f"{tested.cost_ratio:.3f}"
        widgets.figure(
            "Mean cost over planned", ratio, "Lost sales lower it too, as unsold goods are not charged."
        )
    left, right = st.columns(2)
    with left:
        widgets.chart(profit_spread({"This plan": tested}))
    with right:
        st.markdown("**The stores most at risk**")
        shares = {
            name: st.column_config.NumberColumn(format="percent")
            for name in ("Fill rate", "Chance of shortage")
        }
        widgets.table(tested.stores.drop(columns=["demand", "wasted"]), column_config=shares, height=300)
    downloads.csv_button(
        "All runs (CSV)", "stress-runs", lambda: tested.tables()["stress_runs"], "stress.csv"
    )
    if study == "delivery":
        with st.container(border=True):
            _safety_stock(tested)


def _safety_stock(tested: Stress) -> None:
    scenario = tested.planned.scenario
    target = (
        st.number_input(
            "Fill rate to reach with safety stock (%)",
            50.0,
            99.99,
            step=0.5,
            width=300,
            **kept("stress.target", 99.0),
        )
        / 100
    )
    safety = analyse(safety_stock(tested, target), "Plan with safety stock")
    if safety is None:
        return
    gain = money(scenario, safety.after.profit.mean() - safety.before.profit.mean(), signed=True)
    price = f"The planned cost changes by {money(scenario, safety.price, signed=True)}, and the mean profit by {gain}."
    (st.success if safety.reached else st.warning)(md(f"{safety.verdict} {price if safety.changed else ''}"))
    if safety.changed:
        widgets.chart(profit_spread({"This plan": safety.before, "With safety stock": safety.after}))
        about = "Its stores get the safety stock as their minimum stock."
        st.button("Keep as a scenario", help=about, on_click=_keep, args=(safety,))


def _keep(safety: Safety) -> None:
    name, plans = f"{tab().name}: {safety.target:.2%} fill rate", {"delivery": safer_answer(safety)}
    tab().create(name, tables_of(safety.scenario), "Kept from the stress test", plans)
    if tab().ok:
        go_to("delivery")

"""The delivery plan set against the other methods' plans, any of which can be adopted."""

import pandas as pd
import streamlit as st

from dashboard.charts.theme import convergence
from dashboard.components import widgets
from dashboard.components.analysis import analyse
from dashboard.headlines.headline import likely_range
from dashboard.session.current import kept, tab
from dashboard.text import md, money, money_label
from engine.service import Answer, Result, Standing, find_study
from engine.service.expected import expected_of, gain, on_average
from engine.service.whatif import methods

_BASELINES = ("daily", "direct")


def show(answer: Answer) -> None:
    scenario, every = answer.scenario, find_study("delivery").methods
    seconds = st.number_input(
        "Seconds for each method", 0.5, 600.0, step=5.0, width=220, **kept("methods.seconds", 5.0)
    )
    entries = analyse(methods("delivery", scenario, seconds), "Compare the methods")
    results = {entry.method: entry.result for entry in entries or () if entry.result}
    if not results:
        return
    bound = next((each.profit_bound for each in results.values() if each.profit_bound is not None), None)
    rows = [
        (
            every[name].title,
            every[name].help,
            on_average(each).profit,
            on_average(each).cost,
            each.seconds,
            "Proven best" if each.optimal else "Keeps the rules" if each.feasible else "Breaks rules",
        )
        for name, each in results.items()
    ]
    priced = any(each.revenue for each in results.values())
    frame = pd.DataFrame(rows, columns=["method", "what it is", "profit", "cost", "seconds", "plan"]).round(
        {"seconds": 1}
    )
    frame = frame if priced else frame.drop(columns="profit")
    if chances := [expected for each in results.values() if (expected := expected_of(each))]:
        frame = frame.rename(columns={"profit": "expected_profit", "cost": "expected_cost"}).assign(
            nine_times_in_ten=list(map(likely_range, results.values())),
            fill_rate=[f"{each.fill_rate:.1%}" for each in chances],
            units_wasted=[round(each.units_wasted) for each in chances],
        )
    widgets.table(frame, scenario, ("profit", "cost", "expected_profit", "expected_cost"))
    if scenario.settings.ending == "continue":
        st.caption(
            "These figures are of the plans' own days. The stock that each leaves counts in which is better."
        )
    if scenario == tab().scenario:
        _adoption(answer, results)
    if bound is not None:
        limit = (
            f"profit is above {money(scenario, bound)}"
            if priced
            else f"cost is below {money(scenario, -bound)}"
        )
        st.markdown(md(f"It is proven that no plan's {limit}."))
    for entry in entries or ():
        for note in entry.result.notes if entry.result else (entry.refusal,):
            st.caption(md(note))
    levels = {
        every[name].title: on_average(results[name]).profit
        for name in _BASELINES
        if name in results and results[name].feasible
    }
    curves = {
        every[name].title: each.history
        for name, each in results.items()
        if name not in _BASELINES and each.history
    }
    levels |= {} if bound is None else {"Proven bound": bound}
    if not priced:
        curves = {
            name: tuple((seconds, -profit) for seconds, profit in steps) for name, steps in curves.items()
        }
        levels = {name: -profit for name, profit in levels.items()}
    widgets.chart(
        convergence(
            curves, levels, money_label(scenario, "Best profit so far" if priced else "Least cost so far")
        )
    )


def _adoption(answer: Answer, results: dict[str, Result]) -> None:
    own, every, standing = tab(), find_study("delivery").methods, answer.results[None]
    ranked = sorted(results, key=lambda name: (not results[name].feasible, -results[name].accounts.merit))
    best = results[ranked[0]]
    if best.feasible and standing.feasible and (lead := gain(best, standing)) >= 0.005:
        st.success(
            md(
                f"{every[best.method].title} found a plan that is {money(best.scenario, lead)} better than yours."
            )
        )

    def adopt(before: Standing) -> None:
        result = results[st.session_state["methods.adopted"]]
        own.desk.plans.change(
            before, Answer({None: result}), f"Adopted: {every[result.method].title}", "search"
        )

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Plan of", ranked, format_func=lambda name: every[name].title, key="methods.adopted", width=320
        )
        st.button(
            "Adopt this plan",
            on_click=own.change_plan,
            args=("delivery", adopt),
            help="Undo brings yours back.",
        )
    if answer.options:
        st.warning(
            "These plans were made without your locks. Adopting one removes them, and Undo brings them back."
        )

"""The delivery plan set against the plans of the other methods."""

import pandas as pd
import streamlit as st

from dashboard.charts.theme import convergence
from dashboard.components import analysis as tasks
from dashboard.components import widgets
from dashboard.text import md, money
from engine.solving import Result
from engine.studies import find_study
from engine.whatif.methods import Entry, compare_methods

_BASELINES = ("daily", "direct")


def methods(result: Result) -> None:
    scenario, every = result.scenario, find_study("delivery").methods
    seconds = st.number_input("Seconds for each method", 0.5, 600.0, 5.0, 5.0, width=220)
    entries: list[Entry] | None = tasks.task(
        "methods",
        (scenario, seconds),
        compare_methods,
        "delivery",
        scenario,
        list(every),
        seconds,
        button="Compare the methods",
    )
    results = {entry.method: entry.result for entry in entries or () if entry.result}
    if not results:
        return
    bound = next((each.profit_bound for each in results.values() if each.profit_bound is not None), None)
    rows = [
        (
            name,
            every[name].help,
            each.profit,
            each.cost,
            each.seconds,
            "Optimal" if each.optimal else "Feasible" if each.feasible else "Not feasible",
        )
        for name, each in results.items()
    ]
    widgets.table(pd.DataFrame(rows, columns=["method", "what it is", "profit", "cost", "seconds", "plan"]))
    if bound is not None:
        st.markdown(md(f"It is proven that no plan's profit is above {money(scenario, bound)}."))
    for entry in entries or ():
        for note in entry.result.notes if entry.result else (entry.refusal,):
            st.caption(md(note))
    levels = {name: results[name].profit for name in _BASELINES if name in results and results[name].feasible}
    curves = {name: each.history for name, each in results.items() if name not in _BASELINES and each.history}
    widgets.chart(convergence(curves, levels | ({} if bound is None else {"Proven bound": bound})))

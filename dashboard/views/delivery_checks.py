"""The delivery plan set against other plans: the routes driven today, and the other methods."""

import pandas as pd
import streamlit as st

from dashboard import tasks, widgets
from dashboard.charts.theme import convergence
from dashboard.text import md, money
from engine.scenario import InputError
from engine.solving import Result
from engine.studies import audit_files, find_study
from engine.whatif.methods import Entry, compare_methods

_BASELINES = ("daily", "direct")


def todays_routes(result: Result) -> None:
    about = "A row for each stop, in driving order, with day, route, site and quantity. Depot and vehicle are optional."
    uploads = st.file_uploader(
        "Upload the routes that are driven today", accept_multiple_files=True, help=about
    )
    if not uploads:
        st.caption(f"{about} The route sheet below has this form.")
        return
    try:
        today = audit_files(
            "delivery", result.scenario, {upload.name: upload.getvalue() for upload in uploads}
        )
    except InputError as error:
        widgets.problems("These routes cannot be read.", error.problems)
        return
    gain = result.profit - today.profit
    against = "saves {} against" if gain >= 0 else "costs {} more than"
    widgets.verdict(f"The plan {against.format(money(result.scenario, abs(gain)))} today's routes.")
    if today.violations:
        widgets.problems(
            "Today's routes break these rules, so the two are not like for like.",
            today.violations,
            st.warning,
        )
    widgets.costs({"This plan": result, "Today's routes": today})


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

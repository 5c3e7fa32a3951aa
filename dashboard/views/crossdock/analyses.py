"""The tabs of the cross-dock page that each run one of the paper's analyses."""

from collections.abc import Sequence
from functools import partial

import pandas as pd
import streamlit as st

from dashboard.charts import crossdock_analyses as charts
from dashboard.charts.theme import cost_lines
from dashboard.components import widgets
from dashboard.components.analysis import analyse
from dashboard.session.current import tab
from dashboard.text import count, md, money
from dashboard.views.crossdock.controls import pick_budget, pick_mode, run_cases, show_table
from engine.scenario import Scenario
from engine.service import Results, crossdock
from engine.service.crossdock import GOALS, Costed


def lead_time(results: Results) -> None:
    st.caption("A longer lead time needs more safety stock, and goods that age on the way spoil sooner.")
    with st.container(horizontal=True):
        result, budget = pick_mode(results), pick_budget(results["centralized"].scenario)
    todo, draw = crossdock.lead_time_cases(result.scenario), partial(_draw_lead_times, result.scenario)
    if costed := run_cases(
        "Lead times", "Draw the lead-time curve", results, todo, [str(result.mode)], budget, draw
    ):
        show_table("lead-time", charts.table(costed, "Lead time (days)", "Curve").drop(columns="Mode"))


def _draw_lead_times(scenario: Scenario, costed: Sequence[Costed]) -> None:
    own = scenario.settings
    curve = {
        settings.lead_time: each.total
        for each in costed
        if (settings := each.case.scenario.settings).spoil_in_transit == own.spoil_in_transit
        and not each.fault
    }
    others = [days for days in curve if days < own.lead_time][-1:] or [d for d in curve if d > own.lead_time][
        :1
    ]
    if own.lead_time in curve and others:
        change = _more_or_less(scenario, curve[others[0]] - curve[own.lead_time])
        st.markdown(
            f"**{md(f'With a lead time of {others[0]:g} instead of {own.lead_time:g}, the chain pays {change}.')}**"
        )
    widgets.chart(charts.lead_times(costed, own.lead_time))


def _more_or_less(scenario: Scenario, change: float) -> str:
    return (
        "the same"
        if abs(change) < 0.005
        else f"{money(scenario, abs(change))} {'more' if change > 0 else 'less'}"
    )


def discounts(results: Results) -> None:
    if not (todo := crossdock.discount_cases(results["centralized"].scenario)):
        st.info("A truckload discount needs two sizes of truck, and this scenario has one.")
        widgets.link("data", "Add a truck on the Data page")
        return
    st.caption(
        "Today's trucks against two offers without a discount: one size, midway between the smallest and the largest "
        "in room and price; and today's sizes, each at the smallest one's price for a unit of room."
    )
    with st.container(horizontal=True):
        result, budget = pick_mode(results), pick_budget(results["centralized"].scenario)
    if costed := run_cases(
        "Discounts", "Value the discounts", results, todo, [str(result.mode)], budget, _draw_discounts
    ):
        show_table("discounts", charts.table(costed, "Trucks on offer").drop(columns="Mode"))


def _draw_discounts(costed: Sequence[Costed]) -> None:
    today, *others = costed
    for other in (other for other in others if not (other.fault or today.fault)):
        change = _more_or_less(today.case.scenario, other.total - today.total)
        st.markdown(f"**{md(f'With {other.case.label.lower()}, the chain pays {change}.')}**")
    widgets.chart(cost_lines({each.case.label: each.costs for each in costed}))


def spoilage(results: Results) -> None:
    if not results["centralized"].scenario.settings.spoilage_rate:
        st.info("Nothing spoils in this scenario.")
        widgets.link("data", "Set a spoilage rate on the Data page")
        return
    st.caption(
        "A plan made as if nothing spoiled runs short. It is topped up in the cheapest way, and then compared."
    )
    with st.container(horizontal=True):
        result, budget = pick_mode(results), pick_budget(results["centralized"].scenario)
    blind = analyse(crossdock.spoilage(result, budget), "Plan as if nothing spoiled")
    if blind is None:
        return
    if blind.topped_up.fault or blind.aware.fault:
        st.warning(md(f"No top-up that was found meets every rule. {blind.topped_up.fault}"))
    else:
        change = _more_or_less(result.scenario, blind.extra_cost)
        st.markdown(f"**By planning as if nothing spoiled, the chain pays {md(change)}.**")
    short = count(blind.real.figures["units_short"], "unit")
    st.markdown(md(f"Left as it is, that plan misses {short} of demand. {blind.real.fault}"))
    widgets.chart(
        cost_lines({each.case.label: each.costs for each in (blind.aware, blind.topped_up, blind.promised)})
    )
    plans = [blind.promised, blind.real, blind.topped_up, blind.aware]
    show_table("spoilage", charts.table(plans, "Plan").drop(columns="Mode"))


def algorithms(results: Results) -> None:
    st.caption(
        "The paper's algorithm never tries a solution twice; the plain one may. Each gets 175 generations."
    )
    result = pick_mode(results)
    records = analyse(
        crossdock.algorithms(result, tab().choices.get("crossdock.seed", 0)), "Run both algorithms"
    )
    if records is None:
        return
    side = GOALS[str(result.mode)][0]
    reference, name = result.accounts.paid_by(side), "Optimum" if result.optimal else "This page's plan"
    levels = {name: reference} if result.feasible else {}
    if not result.optimal and "bounds" in result.details:
        levels["Proven bound"] = result.details["bounds"][side]
    cost = "Total cost" if side == "total" else f"{side.title()}'s cost"
    widgets.chart(charts.convergence(records, levels, cost))
    rows = [
        {
            "Algorithm": charts.ALGORITHMS[method],
            cost: (last := record["curve"][-1]),
            f"Above {name.lower()} (%)": 100 * (last / reference - 1) if last and reference else None,
            "Solutions tried": record["evaluations"],
            "Seconds": record["seconds"],
        }
        for method, record in records.items()
    ]
    widgets.table(pd.DataFrame(rows).round(2))

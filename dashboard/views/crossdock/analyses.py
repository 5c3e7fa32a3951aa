"""The tabs of the cross-dock page that each run one of the paper's analyses."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.charts import crossdock_analyses as charts
from dashboard.charts.crossdock import line_title
from dashboard.charts.theme import cost_lines
from dashboard.components import widgets
from dashboard.components.analysis import analyse
from dashboard.session.current import tab
from dashboard.text import count, md, money_label
from dashboard.views.crossdock.controls import panel, run_cases, show_claim, show_table
from engine.scenario import Scenario
from engine.service import Result, Results, crossdock, find_study
from engine.service.crossdock import GOALS, Blindness, Costed


def lead_time(results: Results) -> None:
    about = "A longer lead time needs more safety stock, and goods that age on the way spoil sooner."
    with panel(results, about) as (result, budget):
        todo, draw = crossdock.lead_time_cases(result.scenario), partial(_draw_lead_times, result.scenario)
        costed = run_cases(
            "Lead times", "Draw the lead-time curve", results, todo, [str(result.mode)], budget, draw
        )
    if costed:
        show_table(
            "lead-time", charts.table(costed, "Lead time (days)", "Curve"), result.scenario, result.mode
        )


def _draw_lead_times(scenario: Scenario, costed: Sequence[Costed]) -> None:
    own = scenario.settings
    curve = {
        settings.lead_time: each.best
        for each in costed
        if (settings := each.case.scenario.settings).spoil_in_transit == own.spoil_in_transit
        and not each.fault
    }
    others = [days for days in curve if days < own.lead_time][-1:] or [d for d in curve if d > own.lead_time][
        :1
    ]
    if own.lead_time in curve and others:
        condition = f"With a lead time of {others[0]:g} instead of {own.lead_time:g}"
        show_claim(scenario, condition, curve[others[0]].less(curve[own.lead_time]))
    widgets.chart(charts.lead_times(costed, own.lead_time))
    if any(each.gap for each in costed):
        st.caption(
            "A whisker reaches down to the least that the best plan can cost. More search time shortens it."
        )


def discounts(results: Results) -> None:
    if not (todo := crossdock.discount_cases(results["centralized"].scenario)):
        st.info("A truckload discount needs two sizes of truck, and this scenario has one.")
        widgets.link("data", "Add a truck on the Data page")
        return
    about = (
        "Today's trucks against two offers without a discount: one size, midway between the smallest and the largest "
        "in room and price; and today's sizes, each at the smallest one's price for a unit of room."
    )
    with panel(results, about) as (result, budget):
        costed = run_cases(
            "Discounts", "Value the discounts", results, todo, [str(result.mode)], budget, _draw_discounts
        )
    if costed:
        show_table("discounts", charts.table(costed, "Trucks on offer"), result.scenario, result.mode)


def _draw_discounts(costed: Sequence[Costed]) -> None:
    today, *others = costed
    for other in (other for other in others if not (other.fault or today.fault)):
        show_claim(today.case.scenario, f"With {other.case.label.lower()}", other.best.less(today.best))
    _draw_costs(costed)


def _draw_costs(costed: Sequence[Costed]) -> None:
    lines = {each.case.label: {line_title(n): cost for n, cost in each.costs.items()} for each in costed}
    widgets.chart(cost_lines(lines, money_label(costed[0].case.scenario, "Cost")))


def spoilage(results: Results) -> None:
    if not results["centralized"].scenario.settings.spoilage_rate:
        st.info("Nothing spoils in this scenario.")
        widgets.link("data", "Set a spoilage rate on the Data page")
        return
    about = "A plan made as if nothing spoiled runs short. It is topped up in the cheapest way, and then compared."
    with panel(results, about) as (result, budget):
        if (blind := analyse(crossdock.spoilage(result, budget), "Plan as if nothing spoiled")) is None:
            return
        _draw_blindness(blind)
    plans = [blind.promised, blind.real, blind.topped_up, blind.aware]
    show_table("spoilage", charts.table(plans, "Plan"), result.scenario, result.mode)


def _draw_blindness(blind: Blindness) -> None:
    if blind.topped_up.fault or blind.aware.fault:
        st.warning(
            md(f"No top-up that was found meets every rule. {blind.topped_up.fault or blind.aware.fault}")
        )
    else:
        proven = blind.promised.gap == 0
        condition = (
            "By planning as if nothing spoiled" if proven else "Starting from this plan that ignores spoilage"
        )
        show_claim(blind.aware.case.scenario, condition, blind.extra_cost)
    short = count(blind.real.figures["units_short"], "unit")
    st.markdown(md(f"Left as it is, that plan misses {short} of demand. {blind.real.fault}"))
    _draw_costs([blind.aware, blind.topped_up, blind.promised])


def algorithms(results: Results) -> None:
    about = (
        "The paper's algorithm never tries a solution twice; the plain one may. Each gets 175 generations."
    )
    with panel(results, about, timed=False) as (result, _):
        race = crossdock.algorithms(result, tab().choices.get("crossdock.seed", 0))
        if records := analyse(race, "Run both algorithms"):
            _draw_race(result, records)


def _draw_race(result: Result, records: dict[str, dict[str, Any]]) -> None:
    side = GOALS[str(result.mode)][0]
    reference, name = result.accounts.paid_by(side), "Optimum" if result.optimal else "This page's plan"
    levels = {name: reference} if result.feasible else {}
    if not result.optimal and "bounds" in result.details:
        levels["Proven bound"] = result.details["bounds"][side]
    cost = "Total cost" if side == "total" else f"{side.title()}'s cost"
    widgets.chart(charts.convergence(records, levels, money_label(result.scenario, cost)))
    rows = [
        {
            "Algorithm": find_study("crossdock").methods[method].title,
            cost: (last := record["curve"][-1]),
            f"Above {name.lower()} (%)": 100 * (last / reference - 1)
            if last and reference and result.feasible
            else None,
            "Solutions tried": record["evaluations"],
            "Seconds": record["seconds"],
        }
        for method, record in records.items()
    ]
    widgets.table(pd.DataFrame(rows).round(2), result.scenario, [cost])

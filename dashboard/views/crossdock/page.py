"""Cross-docks: how goods flow from plants to stores, on which trucks, and what deciding apart costs."""

from functools import partial
from typing import Any

import streamlit as st

from dashboard.charts import crossdock as charts
from dashboard.charts.crossdock import MODE_NAMES
from dashboard.components import answer as solving
from dashboard.components import confirm, widgets
from dashboard.headlines.crossdock import headline
from dashboard.text import count, md, money
from dashboard.views.crossdock import analyses, plan
from dashboard.views.crossdock.controls import show_claim
from dashboard.views.crossdock.fleets import fleets
from engine.service import Result, Results, compare_modes
from engine.service.crossdock import proven_total


def page() -> None:
    question = "How should goods flow, and what does it cost that vendor and buyer decide apart?"
    confirm.show()
    if (answer := solving.show("crossdock", question, headline)) is None:
        return
    results: Results = {mode: answer.results[mode] for mode in MODE_NAMES}
    comparison = compare_modes(results)
    views: dict[str, Any] = {
        "Who pays": partial(_who_pays, results, comparison),
        "Flows": partial(plan.flows, results),
        "Plan": {
            "Shipments": partial(plan.shipments, results),
            "Truck fill": partial(plan.trucks, results),
            "Stock": partial(plan.stock_by_age, results),
            "Production": partial(plan.production, results),
        },
        "Fleets": partial(fleets, results),
        "Analyses": {
            "Lead time": partial(analyses.lead_time, results),
            "Discounts": partial(analyses.discounts, results),
            "Spoilage": partial(analyses.spoilage, results),
            "Algorithms": partial(analyses.algorithms, results),
        },
    }
    widgets.tabs("crossdock.tab", views)
    widgets.footnotes(*results.values())


def _who_pays(results: Results, comparison: dict[str, Any]) -> None:
    left, right = st.columns(2)
    with left:
        widgets.chart(charts.by_side({str(mode): result.accounts for mode, result in results.items()}))
        if comparison["apart"]:
            found = "" if comparison["proven"] else ", among the plans found"
            st.markdown(f"**A payment that leaves both better off under the central plan**{found}")
        for side in (side for side in ("buyer", "vendor") if side in comparison["apart"]):
            st.markdown(md(_payment(results[side], comparison["apart"][side]["payment"])))
        if not comparison["proven"]:
            central = results["centralized"]
            for side in comparison["apart"]:
                change = proven_total(results[side]).less(proven_total(central))
                # No plan costs the chain less than the best centralized one.
                show_claim(
                    central.scenario, f"If the {side} decides", change._replace(low=max(change.low, 0.0))
                )
    with right:
        plan.cost_table({MODE_NAMES[str(mode)]: result for mode, result in results.items()})
    plan.offer_files(results["centralized"])
    st.caption("The other two plans can be downloaded under Flows and Plan.")


def _payment(result: Result, payment: dict[str, Any] | None) -> str:
    if payment is None:
        return f"If the {result.mode} decides today, its plan is as cheap as the central one, and no payment is needed."
    least, most = (money(result.scenario, payment[end]) for end in ("least", "most"))
    return (
        f"If the {result.mode} decides today, the {payment['from']} can pay it between {least} and {most} "
        f"for these {count(result.scenario.days, 'day')} to follow the central plan."
    )

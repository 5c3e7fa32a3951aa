"""The delivery plan set against the routes that are driven today."""

import pandas as pd
import streamlit as st

from dashboard.components import widgets
from dashboard.components.analysis import analyse
from dashboard.components.uploads import kept_files
from dashboard.text import count, line_name, md, money, money_label
from engine.scenario import InputError, Scenario
from engine.service import Result
from engine.service.delivery import Comparison, Transport, against_today, route_sheet
from engine.service.expected import on_average
from engine.service.files import audit_files

_ABOUT = (
    "A row for each stop, in driving order, with day, route, store and quantity. One day is enough. "
    "Depot and truck are optional."
)


def todays_routes(result: Result) -> None:
    files = kept_files("routes", "Upload the routes that are driven today", help=_ABOUT)
    if not files:
        st.caption(f"{_ABOUT} The route sheet below has this form.")
        return
    try:
        today = audit_files("delivery", result.scenario, files)
    except InputError as error:
        widgets.problems("These routes cannot be read.", error.problems)
        return
    found = analyse(against_today(result, today), None)
    if found is None:
        return
    widgets.verdict(_verdict(result.scenario, found))
    for reason in found.reasons:
        st.markdown(md(reason))
    if found.covered.faults:
        widgets.problems("Today's routes break these rules.", found.covered.faults, st.warning)
    if found.basis == "plan":
        widgets.costs({"This plan": on_average(result), "Today's routes": on_average(today)}, result.scenario)
    else:
        _transport(result.scenario, found)
    if found.new_routes and found.saving != 0:
        with st.expander("The same deliveries on the best routes found"):
            widgets.table(route_sheet(result.scenario, found.new_routes))
    for note in today.details["reading"]:
        st.caption(md(note))


def _verdict(scenario: Scenario, found: Comparison) -> str:
    cost = money(scenario, found.today.cost)
    if found.saving is None:
        return f"Today's transport costs {cost} on {found.days}. There is no like-for-like comparison."
    amount = money(scenario, abs(found.saving))
    if found.basis == "plan":
        against = f"saves {amount} against" if found.saving >= 0 else f"costs {amount} more than"
        average = " on average" * scenario.settings.uncertain_demand
        return f"The plan {against} today's routes{average}, over {count(scenario.days, 'day')}."
    if found.saving < 0.005:
        return f"No cheaper routes were found for today's deliveries on {found.days}, which cost {cost}."
    return f"On {found.days}, the same deliveries on better routes save {amount} of today's {cost} for transport."


def _transport(scenario: Scenario, found: Comparison) -> None:
    columns = {"Today's routes": found.today, "Same deliveries, best routes found": found.rerouted}
    columns["This plan (other deliveries)"] = found.planned
    frame = pd.DataFrame({name: _figures(scenario, each) for name, each in columns.items() if each}).round(2)
    numbers = dict.fromkeys(frame, st.column_config.NumberColumn(format="localized"))
    st.dataframe(frame[frame.any(axis=1)], height="content", column_config=numbers)
    st.caption(
        md(f"For {found.days} only. Goods, stock and sales are left out: the same deliveries give the same.")
    )


def _figures(scenario: Scenario, moved: Transport) -> dict[str, float]:
    carried = {
        "Routes": moved.routes,
        "Stops": moved.stops,
        "Units delivered": moved.units,
        "Distance": moved.distance,
    }
    lines = {
        money_label(scenario, f"Cost of {line_name(line).lower()}"): amount
        for line, amount in moved.costs.items()
    }
    return carried | lines | {money_label(scenario, "Transport cost"): moved.cost}

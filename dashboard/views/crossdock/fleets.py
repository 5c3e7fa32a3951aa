"""The tab of the cross-dock page that compares fleets, over an editable list of trucks."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.charts import crossdock_analyses as charts
from dashboard.charts.crossdock import MODE_NAMES
from dashboard.components import answer as solving
from dashboard.components import widgets
from dashboard.components.editors import Edited, editor
from dashboard.session.current import kept, tab
from dashboard.text import md, money
from dashboard.views.crossdock.controls import pick_budget, run_cases, show_table
from engine.scenario import InputError, Scenario, Vehicle, inputs_of
from engine.service import Results
from engine.service.crossdock import (
    FLEET_COLUMNS,
    TODAY,
    Costed,
    Fleets,
    fleet_cases,
    read_fleets,
    suggested_fleets,
)
from engine.service.files import Row


def fleets(results: Results) -> None:
    scenario = results["centralized"].scenario
    offers = _edit_fleets(scenario)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        swing = st.number_input(
            "Also at demand higher and lower by (%)",
            0,
            90,
            step=10,
            width=280,
            help="0 compares the fleets at today's demand only, in a third of the time.",
            **kept("crossdock.swing", 30),
        )
        budget = pick_budget(scenario)
    if not offers:
        return
    todo = fleet_cases(scenario, offers, (0, -swing, swing) if swing else (0,))
    if costed := run_cases("Fleets", "Compare fleets", results, todo, list(MODE_NAMES), budget, _draw_fleets):
        show_table("fleets", charts.table(costed, "Fleet", "Demand"))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.selectbox("Fleet", list(offers), width=280, key="crossdock.fleet")
            st.button(
                "Plan with this fleet",
                on_click=_adopt,
                args=(offers,),
                help="Replaces the scenario's trucks.",
            )


def _adopt(offers: Fleets) -> None:
    name = st.session_state["crossdock.fleet"]
    tab().change(partial(replace, vehicles=offers[name]), f"Took the fleet '{name}'")
    if tab().ok:
        solving.search("crossdock")


def _draw_fleets(costed: Sequence[Costed]) -> None:
    levels = list(dict.fromkeys(each.case.series for each in costed))
    for column, level in zip(st.columns(len(levels)), levels, strict=True):
        own = [each for each in costed if each.case.series == level]
        with column:
            if central := [each for each in own if each.mode == "centralized" and not each.fault]:
                best = min(central, key=lambda each: each.total)
                about = "The least total cost of a centralized plan, and the fleet that gives it."
                widgets.figure(
                    f"Cheapest at {level.lower()}: {best.case.label}",
                    money(best.case.scenario, best.total),
                    about,
                )
            else:
                st.warning(md(f"{level}: no fleet meets every rule. {own[0].fault}"))
            widgets.chart(charts.fleets(own), key=f"crossdock.fleets.{level}")


def _edit_fleets(scenario: Scenario) -> Fleets:
    """The fleets as the planner has edited them; none while the list has errors."""
    st.caption(
        "A row for each type of truck; rows with the same fleet are hired together. The sizes and prices beside "
        "today's are made up: enter your carriers' offers."
    )
    number = st.column_config.NumberColumn
    columns = {
        "fleet": st.column_config.TextColumn("Fleet"),
        "name": st.column_config.TextColumn("Truck"),
        "capacity": number("Size (units)", min_value=0.0, help="The most that one truck carries."),
        "fixed_cost": number("Price (per trip)", min_value=0.0, help="Charged for each truck on a lane."),
        "cost_per_load_distance": number(
            "Load cost (per unit and distance)", min_value=0.0, help="Charged on top of the price."
        ),
    }

    def save(edited: Edited) -> bool:
        today = _rows({TODAY: scenario.fleet})
        tab().choose("crossdock.offers", {"today": today, "rows": [after for _, after in edited if after]})
        return True

    offers = partial(_offers, scenario)
    editor("offers", columns, offers, save, offers, grows=True)
    try:
        return read_fleets([[row.get(column) for column in FLEET_COLUMNS] for row in offers()])
    except InputError as error:
        widgets.problems("The list of trucks needs correcting.", error.problems)
        return {}


def _offers(scenario: Scenario) -> list[Row]:
    """The planner's own list, else a made-up one. Today's trucks follow the scenario when those change."""
    typed, today = tab().choices.get("crossdock.offers"), _rows({TODAY: scenario.fleet})
    if typed is None:
        return _rows(suggested_fleets(scenario))
    if typed["today"] == today:
        return typed["rows"]
    return today + [row for row in typed["rows"] if row.get("fleet") != TODAY]


def _rows(fleets: Fleets) -> list[Row]:
    declared = inputs_of(Vehicle)
    return [
        {"fleet": fleet} | {name: declared[name].write(getattr(truck, name)) for name in FLEET_COLUMNS[1:]}
        for fleet, trucks in fleets.items()
        for truck in trucks
    ]

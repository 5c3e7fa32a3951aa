"""The tab of the cross-dock page that compares fleets, over an editable list of trucks."""

import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
import streamlit as st

from dashboard.charts import crossdock_analyses as charts
from dashboard.charts.crossdock import MODE_NAMES
from dashboard.components import answer as solving
from dashboard.components import widgets
from dashboard.session import current as state
from dashboard.text import md, money
from dashboard.views.crossdock.controls import pick_budget, run_cases, show_table
from engine.crossdock.analyses.cases import (
    FLEET_COLUMNS,
    Costed,
    Fleets,
    fleet_cases,
    read_fleets,
    suggested_fleets,
)
from engine.files.writing import frame_rows
from engine.scenario import InputError, Scenario
from engine.studies import Results


def fleets(results: Results) -> None:
    scenario = results["centralized"].scenario
    offers = _edit_fleets(scenario)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        swing = st.number_input(
            "Also at demand higher and lower by (%)",
            0,
            90,
            30,
            10,
            key="crossdock.swing",
            persist_state="session",
            width=280,
            help="0 compares the fleets at today's demand only, in a third of the time.",
        )
        budget = pick_budget(scenario)
    if not offers:
        return
    todo = fleet_cases(scenario, offers, (0, -swing, swing) if swing else (0,))
    if costed := run_cases("fleets", "Compare fleets", results, todo, list(MODE_NAMES), budget, _draw_fleets):
        show_table("fleets", charts.table(costed, "Fleet", "Demand"))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            chosen = st.selectbox("Fleet", list(offers), width=280)
            st.button(
                "Plan with this fleet",
                on_click=_adopt,
                args=(offers, chosen),
                help="Replaces the scenario's trucks.",
            )


def _adopt(offers: Fleets, name: str) -> None:
    if scenario := state.current().scenario:
        state.save_scenario(replace(scenario, vehicles=offers[name]), f"Took the fleet '{name}'")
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
    kept = st.session_state.setdefault("crossdock.offers", {"fleet": None, "version": 0})
    # An editor forgets its edits when it is not drawn, so it comes back under a new key, on its last output.
    if kept["fleet"] != scenario.fleet:
        kept.update(fleet=scenario.fleet, base=_suggested(scenario), version=kept["version"] + 1)
    elif f"crossdock.offers.{kept['version']}" not in st.session_state:
        kept.update(base=kept["edited"].reset_index(drop=True), version=kept["version"] + 1)
    number = st.column_config.NumberColumn
    kept["edited"] = st.data_editor(
        kept["base"],
        key=f"crossdock.offers.{kept['version']}",
        num_rows="dynamic",
        hide_index=True,
        column_config={
            "fleet": st.column_config.TextColumn("Fleet"),
            "name": st.column_config.TextColumn("Truck"),
            "capacity": number("Size (units)", min_value=0.0, help="The most that one truck carries."),
            "fixed_cost": number("Price (per trip)", min_value=0.0, help="Charged for each truck on a lane."),
            "cost_per_load_distance": number(
                "Load cost (per unit and distance)", min_value=0.0, help="Charged on top of the price."
            ),
        },
    )
    try:
        return read_fleets(frame_rows(kept["edited"])[1:])
    except InputError as error:
        widgets.problems("The list of trucks needs correcting.", error.problems)
        return {}


def _suggested(scenario: Scenario) -> pd.DataFrame:
    rows = [
        [fleet, *(getattr(truck, column) for column in FLEET_COLUMNS[1:])]
        for fleet, trucks in suggested_fleets(scenario).items()
        for truck in trucks
    ]
    frame = pd.DataFrame(rows, columns=FLEET_COLUMNS).astype(dict.fromkeys(FLEET_COLUMNS[2:], float))
    return frame.replace(math.inf, math.nan)

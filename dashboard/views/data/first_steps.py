"""Short forms for what a bare list of stores still lacks: a depot, demand, its spread and a truck."""

from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from dashboard.components import widgets
from dashboard.session.current import tab, visit
from dashboard.session.typed import set_columns, set_setting
from engine.scenario import NO_LIMIT, Scenario, Site, Vehicle
from engine.scenario.travel import coordinates, is_geographic
from engine.service.realism import lacks_spread, made_realistic
from engine.service.whatif import DEFAULT_SPREAD


def show() -> None:
    scenario = tab().scenario
    if scenario is None:
        return
    lacking = {
        _depot: all(site.role == "store" for site in scenario.sites) and scenario.distance_table is None,
        _product_demand if scenario.products[1:] else _demand: (
            not scenario.outline.demand.any() and bool(scenario.active("store"))
        ),
        _spread: _wants_spread(scenario) and bool(scenario.outline.demand.any()),
        _truck: not scenario.vehicles,
    }
    forms = [form for form, lacks in lacking.items() if lacks]
    if forms:
        st.session_state["guided"] = visit()
        st.markdown("**To get a first plan**")
        for column, form in zip(st.columns(3), forms, strict=False):
            with column, st.form(form.__name__):
                form(scenario)
    elif st.session_state.get("guided") == visit():
        st.success(
            "That is all that a first plan needs. Holding costs and unloading times will make it more realistic."
        )
        widgets.link("delivery", "Plan the deliveries")


def _typed(name: str) -> Any:
    return st.session_state[f"first.{name}"]


def _wants_spread(scenario: Scenario) -> bool:
    """A forecast has its own. A store's may be given before its demand."""
    if not scenario.settings.uncertain_demand or scenario.plans_on_forecast:
        return False
    return lacks_spread(scenario) and not any(scenario.sites[at].demand_sd for at in scenario.active("store"))


def _ask_spread() -> None:
    usual = round(100 * DEFAULT_SPREAD)
    about = (
        "About two days in three are this close to what you expect. It becomes each store's Demand spread, "
        "which you can refine below. Cross-docks and Depots read that too."
    )
    st.number_input(
        "By how much does a day's demand vary? (%)", 1, 200, usual, 5, help=about, key="first.spread"
    )
    st.caption(f"No store has a Demand spread yet. {usual}% is only a first guess.")


def _depot(scenario: Scenario) -> None:
    east, north = np.nan_to_num(np.median(coordinates(scenario.sites), axis=0)).round(4).tolist()
    st.text_input("Depot name", "Depot", key="first.name")
    left, right = st.columns(2)
    about = "It starts in the middle of the stores."
    if geographic := is_geographic(scenario.sites):
        left.number_input("Latitude", -90.0, 90.0, north, format="%.4f", help=about, key="first.lat")
        right.number_input("Longitude", -180.0, 180.0, east, format="%.4f", key="first.lon")
    else:
        left.number_input("X", -1e12, 1e12, east, help=about, key="first.x")
        right.number_input("Y", -1e12, 1e12, north, key="first.y")

    def added(scenario: Scenario) -> Scenario:
        free = next(
            f"DC{n or ''}" for n in range(len(scenario.sites) + 1) if f"DC{n or ''}" not in scenario.index
        )
        place = {name: _typed(name) for name in (("lat", "lon") if geographic else ("x", "y"))}
        return scenario.with_site(Site(free, _typed("name").strip(), "depot", **place), 0)

    st.form_submit_button("Add the depot", on_click=tab().propose, args=(added, "Add a depot"))


def _demand(scenario: Scenario) -> None:
    about = "A starting figure. Give each store and day its own under Sites or Demand."
    st.number_input("Demand of each store (units a day)", 0.0, 1e12, 20.0, help=about, key="first.demand")
    left, right = st.columns(2)
    about = "The most that a store holds."
    left.number_input(
        "Storage (units)", 0.0, 1e12, None, placeholder="as it is", help=about, key="first.storage"
    )
    about = (
        "The days for which a delivery sells. Without any limit, the cheapest plan brings everything at once."
    )
    life = 3 if scenario.settings.shelf_life == NO_LIMIT else int(scenario.settings.shelf_life)
    right.number_input("Shelf life (days)", 1, None, life, help=about, key="first.life")
    if wants_spread := _wants_spread(scenario):
        _ask_spread()

    def submit() -> None:
        limits = {} if _typed("storage") is None else {"store.storage_capacity": _typed("storage")}
        spread = (
            {"store.demand_sd": round(_typed("demand") * _typed("spread") / 100, 6)} if wants_spread else {}
        )
        set_columns(tab(), {"store.demand": _typed("demand"), "shelf_life": _typed("life")} | spread | limits)

    st.form_submit_button("Set the demand", on_click=submit)
    widgets.link("forecast", "Or forecast it from your sales")


def _product_demand(scenario: Scenario) -> None:
    st.markdown("Enter what each store sells of each product, or upload it as a table with a product column.")
    st.form_submit_button(
        "Enter the demand", on_click=st.session_state.update, args=({"data.next_tab": "Demand"},)
    )
    widgets.link("forecast", "Or forecast it from your sales")


def _spread(scenario: Scenario) -> None:
    _ask_spread()

    def spread_out(scenario: Scenario) -> Scenario:
        return replace(made_realistic(scenario, _typed("spread") / 100), settings=scenario.settings)

    with st.container(horizontal=True):
        st.form_submit_button(
            "Set the spread", on_click=tab().propose, args=(spread_out, "Set Demand spread")
        )
        st.form_submit_button(
            "Take demand as certain", on_click=set_setting, args=(tab(), "uncertain_demand", "no")
        )


def _truck(scenario: Scenario) -> None:
    st.number_input("Truck capacity (units)", 0.01, 1e12, 400.0, key="first.capacity")
    left, right = st.columns(2)
    left.number_input("Cost per trip", 0.0, 1e12, 50.0, key="first.fixed_cost")
    driving = "Cost per km" if is_geographic(scenario.sites) else "Cost per distance"
    right.number_input(driving, 0.0, 1e12, 1.0, key="first.cost_per_distance")

    def added(scenario: Scenario) -> Scenario:
        typed = {name: _typed(name) for name in ("capacity", "fixed_cost", "cost_per_distance")}
        return replace(scenario, vehicles=(Vehicle("truck", **typed),))

    st.form_submit_button("Add the truck", on_click=tab().propose, args=(added, "Add a truck"))

"""Short forms for what a bare list of stores still lacks: a depot, demand and a truck."""

from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from dashboard.components import widgets
from dashboard.session import current as state
from dashboard.views.data.records import set_columns
from engine.scenario import NO_LIMIT, Scenario, Site, Vehicle
from engine.scenario.travel import coordinates, is_geographic


def show() -> None:
    scenario = state.current().scenario
    if scenario is None:
        return
    lacking = {
        _depot: all(site.role == "store" for site in scenario.sites) and scenario.distance_table is None,
        _demand: not scenario.demand.any() and bool(scenario.active("store")),
        _truck: not scenario.vehicles,
    }
    forms = [form for form, lacks in lacking.items() if lacks]
    if forms:
        st.session_state["guided"] = state.visit()
        st.markdown("**To get a first plan**")
        for column, form in zip(st.columns(3), forms, strict=False):
            with column, st.form(form.__name__):
                form(scenario)
    elif st.session_state.get("guided") == state.visit():
        st.success(
            "That is all that a first plan needs. Holding costs and unloading times will make it more realistic."
        )
        widgets.link("delivery", "Plan the deliveries")


def _depot(scenario: Scenario) -> None:
    east, north = np.nan_to_num(np.median(coordinates(scenario.sites), axis=0)).round(4).tolist()
    name = st.text_input("Depot name", "Depot")
    left, right = st.columns(2)
    about = "It starts in the middle of the stores."
    place: dict[str, Any]
    if is_geographic(scenario.sites):
        place = {
            "lat": left.number_input("Latitude", -90.0, 90.0, north, format="%.4f", help=about),
            "lon": right.number_input("Longitude", -180.0, 180.0, east, format="%.4f"),
        }
    else:
        place = {
            "x": left.number_input("X", -1e12, 1e12, east, help=about),
            "y": right.number_input("Y", -1e12, 1e12, north),
        }
    if st.form_submit_button("Add the depot"):
        free = next(
            f"DC{n or ''}" for n in range(len(scenario.sites) + 1) if f"DC{n or ''}" not in scenario.index
        )
        rows = None if scenario.demand_table is None else np.insert(scenario.demand_table, 0, np.nan, axis=0)
        times = (
            None
            if scenario.time_table is None
            else np.pad(scenario.time_table, (1, 0), constant_values=np.nan)
        )
        sites = (Site(free, name.strip(), "depot", **place), *scenario.sites)
        state.save_scenario(
            replace(scenario, sites=sites, demand_table=rows, time_table=times), "Added a depot"
        )
        st.rerun()


def _demand(scenario: Scenario) -> None:
    about = "A starting figure. Give each store and day its own under Sites or Demand."
    units = st.number_input("Demand of each store (units a day)", 0.0, 1e12, 20.0, help=about)
    left, right = st.columns(2)
    about = "The most that a store holds."
    storage = left.number_input("Storage (units)", 0.0, 1e12, None, placeholder="as it is", help=about)
    about = (
        "The days for which a delivery sells. Without any limit, the cheapest plan brings everything at once."
    )
    life = scenario.settings.shelf_life
    life = right.number_input("Shelf life (days)", 1, None, 3 if life == NO_LIMIT else int(life), help=about)
    if st.form_submit_button("Set the demand"):
        limits = {} if storage is None else {"store.storage_capacity": storage}
        set_columns({"store.demand": units, "shelf_life": life} | limits)


def _truck(scenario: Scenario) -> None:
    capacity = st.number_input("Truck capacity (units)", 0.01, 1e12, 400.0)
    left, right = st.columns(2)
    fixed = left.number_input("Cost per trip", 0.0, 1e12, 50.0)
    driving = right.number_input(
        "Cost per km" if is_geographic(scenario.sites) else "Cost per distance", 0.0, 1e12, 1.0
    )
    if st.form_submit_button("Add the truck"):
        truck = Vehicle("truck", capacity=capacity, fixed_cost=fixed, cost_per_distance=driving)
        state.save_scenario(replace(scenario, vehicles=(truck,)), "Added a truck")
        st.rerun()

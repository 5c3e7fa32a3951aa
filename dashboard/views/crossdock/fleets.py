"""The tab of the cross-dock page that compares fleets, over an editable list of trucks."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from dashboard.charts import crossdock_analyses as charts
from dashboard.charts.crossdock import MODE_NAMES
from dashboard.components import answer as solving
from dashboard.components import widgets
from dashboard.components.editors import Edited, editor
from dashboard.headlines.crossdock import cheapest_fleet
from dashboard.session.current import kept, tab
from dashboard.session.tab import Tab
from dashboard.text import md, money, money_label
from dashboard.views.crossdock.controls import pick_budget, run_cases, show_table
from engine.scenario import InputError, Scenario, Vehicle, inputs_of
from engine.service import Results
from engine.service.crossdock import (
    FLEET_COLUMNS,
    TODAY,
    Costed,
    Fleets,
    fleet_cases,
    likest_truck,
    read_fleets,
    suggested_fleets,
    with_fleet,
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
        show_table("fleets", charts.table(costed, "Fleet", "Demand"), scenario)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            choice = kept("crossdock.fleet", next(iter(offers)), offers)
            name = st.selectbox("Fleet", list(offers), width=280, **choice)
            about = "Takes its sizes and prices, and plans again. You see first what will change."
            st.button(
                "Plan with this fleet",
                on_click=_adopt,
                args=(offers, choice["key"]),
                help=about,
                disabled=_is_in_use(offers[name]),
            )


def _is_in_use(offer: Sequence[Vehicle]) -> bool:
    scenario = tab().scenario
    return scenario is None or with_fleet(scenario, offer) == scenario


def _adopt(offers: Fleets, key: str) -> None:
    name = st.session_state[key]
    propose_fleet(tab(), name, offers[name], partial(solving.search, "crossdock"))


def propose_fleet(own: Tab, name: str, offer: Sequence[Vehicle], then: Callable[[], None]) -> None:
    """Ask to take a fleet's sizes and prices, and say where a new type of truck gets its other columns."""
    likest = {truck.name: likest_truck(own.scenario, truck).name for truck in offer} if own.scenario else {}
    warning = " ".join(
        f"'{new}' is a new type: all but its size and prices is copied from '{old}'."
        for new, old in likest.items()
        if new != old
    )
    note = f"Trucks changed to the fleet '{name}'"
    own.propose(partial(with_fleet, offer=offer), note, warning=warning, then=then)


def _draw_fleets(costed: Sequence[Costed]) -> None:
    levels = list(dict.fromkeys(each.case.series for each in costed))
    for column, level in zip(st.columns(len(levels)), levels, strict=True):
        own = [each for each in costed if each.case.series == level]
        with column:
            best, rivals = cheapest_fleet(own) or (None, [])
            if best:
                widgets.figure(
                    f"Cheapest{' found' * bool(rivals)} at {level.lower()}: {best.case.label}",
                    money(best.case.scenario, best.total),
                    "The least total cost of a centralized plan, and the fleet that gives it.",
                )
            else:
                st.warning(md(f"{level}: no fleet meets every rule. {own[0].fault}"))
            widgets.chart(charts.fleets(own), key=f"crossdock.fleets.{level}")
            if rivals:
                floors = (
                    f"{each.case.label} as little as {money(each.case.scenario, each.best.low)}"
                    for each in rivals
                )
                st.caption(md(f"Not proven cheapest. A best plan may cost less: {'; '.join(floors)}."))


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
        "fixed_cost": number(
            money_label(scenario, "Price a trip"), min_value=0.0, help="Charged for each truck on a lane."
        ),
        "cost_per_load_distance": number(
            money_label(scenario, "Load cost"),
            min_value=0.0,
            help="For each unit and distance, on top of the price.",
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

"""Likely mistakes in a valid scenario. Each is a warning that says what to do."""

import math
import re
from collections.abc import Iterator

import numpy as np

from engine.scenario.checks import FIRST_ROW, at_site
from engine.scenario.declare import NO_LIMIT, inputs_of
from engine.scenario.geography import impossible_roads, misplaced
from engine.scenario.model import Scenario
from engine.scenario.problems import Problem, listed
from engine.scenario.product_advice import product_mistakes
from engine.scenario.reach import out_of_reach
from engine.scenario.road_status import outdated_roads
from engine.scenario.values import amount_text
from engine.scenario.vehicle import Vehicle

SINGLE_TRUCKS = Problem(
    "The rows look like single trucks, but have no count, so each can leave any number of times a day. "
    "Give each a count of 1.",
    "vehicles",
    column="count",
)
_PAIRS = (("overtime_after_minutes", "overtime_cost"), ("break_after_minutes", "break_minutes"))
_NUMBERED = re.compile(r"(\D*)\d+")
_PLATE = re.compile(r"(?=.*\d\d)(?=(.*[A-Z]){2})[A-Z\d]{1,4}([ -]?[A-Z\d]{1,4}){1,2}")


def likely_mistakes(scenario: Scenario) -> Iterator[Problem]:
    """Every warning about the scenario's content. None waits for a forecast."""
    if not scenario.plans_on_forecast:
        yield from _without_spread(scenario)
    scenario = scenario.outline
    yield from misplaced(scenario)
    yield from impossible_roads(scenario)
    yield from outdated_roads(scenario)
    yield from out_of_reach(scenario)
    yield from _without_demand(scenario)
    yield from _beyond_depots(scenario)
    yield from _single_trucks(scenario)
    yield from _without_effect(scenario)
    yield from _assumptions(scenario)
    yield from product_mistakes(scenario)


def _without_spread(scenario: Scenario) -> Iterator[Problem]:
    if (
        scenario.settings.uncertain_demand
        and scenario.goods.demand.any()
        and not scenario.goods.demand_sd.any()
    ):
        message = "uncertain_demand: No store has a demand_sd. Enter one, such as a fifth of a day's demand."
        yield Problem(message, "settings", column="value")


def _without_demand(scenario: Scenario) -> Iterator[Problem]:
    given, stores = scenario.catalogue.has_demand, scenario.active("store")
    lacking = [store for store in stores if not given[:, store].any()]
    table = "assortment" if len(scenario.products) > 1 else "sites"
    advice = f"Enter a demand in the {table} or the demand table; 0 if that is meant."
    if len(lacking) == 1 and len(scenario.sites) > 1:
        label = scenario.sites[lacking[0]].label
        yield at_site(lacking[0], "demand", f"{label} has no demand, so it gets nothing. {advice}")
    elif len(lacking) > 1:
        labels = listed([scenario.sites[store].label for store in lacking], 3 if lacking == stores else 20)
        message = f"{len(lacking):,} stores have no demand, so they get nothing: {labels}. {advice}"
        yield Problem(message, "sites", column="demand")


def _beyond_depots(scenario: Scenario) -> Iterator[Problem]:
    """Depots that could not keep up with their stores even if they shipped their most on every open day."""
    goods = scenario.goods
    for depot in scenario.active("depot"):
        if (most := scenario.sites[depot].max_daily_shipment) == NO_LIMIT:
            continue
        stores = [store for store, own in scenario.depot_of.items() if own == depot]
        held = (goods.initial_stock - goods.min_stock)[:, stores, None] * (
            scenario.settings.ending != "repeat"
        )
        needed = goods.size @ np.maximum(goods.demand[:, stores].cumsum(axis=-1) - held, 0.0).sum(axis=1)
        open_days = np.cumsum([not scenario.is_closed(depot, day) for day in range(scenario.days)])
        days = (
            [scenario.days - 1]
            if scenario.settings.ending == "repeat"
            else np.flatnonzero(open_days).tolist()
        )
        day = max(days, key=lambda day: needed[day] / max(open_days[day], 1), default=0)
        if open_days[day] and needed[day] > most * open_days[day] + 1e-6:
            message = (
                f"The stores of {scenario.sites[depot].label} need {amount_text(needed[day])} by day {day + 1}, and it "
                f"can ship {amount_text(most * open_days[day])} by then. Raise its limit to at least "
                f"{math.ceil(needed[day] / open_days[day]):,}, or give some stores to another depot."
            )
            yield at_site(depot, "max_daily_shipment", message)


def _single_trucks(scenario: Scenario) -> Iterator[Problem]:
    """V1, V2, V3 and number plates name trucks, and not types of truck."""
    names = [vehicle.name for vehicle in scenario.vehicles if vehicle.count == NO_LIMIT]
    stems = [match[1] for name in names if (match := _NUMBERED.fullmatch(name))]
    if len(set(stems)) < len(stems) or (len(names) > 1 and all(map(_PLATE.fullmatch, names))):
        yield SINGLE_TRUCKS


def _without_effect(scenario: Scenario) -> Iterator[Problem]:
    """Half of a pair of inputs, and one that another replaces."""
    for row, vehicle in enumerate(scenario.vehicles, FIRST_ROW):
        for pair in _PAIRS:
            filled = [name for name in pair if getattr(vehicle, name) != inputs_of(Vehicle)[name].default]
            if len(filled) == 1:
                [blank] = set(pair) - set(filled)
                yield Problem(
                    f"{filled[0]} has no effect without {blank}. Enter both.", "vehicles", row, blank
                )
    for store in scenario.active("store"):
        site = scenario.sites[store]
        if site.windows and (site.earliest, site.latest) != (None, None):
            message = f"{site.label} has windows, so its deliveries do not go by its earliest and latest."
            yield at_site(store, "windows", f"{message} Keep one or the other.")


def _assumptions(scenario: Scenario) -> Iterator[Problem]:
    settings = scenario.settings
    if not scenario.vehicles:
        yield Problem("No vehicle is given, so trucks have no limit and cost nothing. Add one.", "vehicles")
    for row, vehicle in enumerate(scenario.vehicles, FIRST_ROW):
        if vehicle == Vehicle(vehicle.name):
            yield Problem(
                "This truck has no limit and costs nothing. Fill in the row, or remove it.", "vehicles", row
            )
    table = scenario.catalogue.demand_table
    if table is not None and scenario.days > (given := table.shape[2]):
        rule = "Later days take the site's demand; a site without one repeats its row."
        yield Problem(f"The table covers {given} of the {scenario.days} days. {rule}", "demand")
    by_weekday = any(isinstance(day, str) for site in scenario.sites for day in site.closed_days)
    if by_weekday and not (settings.start_date or settings.first_weekday):
        yield Problem(
            "Day 1 is taken to be a Monday. Set start_date if it is not.", "sites", column="closed_days"
        )
    goods = scenario.goods
    overfull = goods.size @ goods.initial_stock > goods.storage_room + 1e-9
    overfull |= (goods.initial_stock > goods.storage_capacity).any(axis=0)
    for store in (store for store in scenario.active("store") if overfull[store]):
        message = f"{scenario.sites[store].label} starts with more than its storage. Check both."
        yield at_site(store, "initial_stock", message)
    if settings.fill_rate_target is not None and not settings.uncertain_demand:
        message = "fill_rate_target: It has no effect without uncertain_demand. Set that to yes."
        yield Problem(message, "settings", column="value")

"""Likely mistakes in valid products, assortment and stock. Each is a warning that says what to do."""

from collections.abc import Iterator

import numpy as np

from engine.scenario.catalogue import column
from engine.scenario.checks import FIRST_ROW
from engine.scenario.declare import NO_LIMIT
from engine.scenario.model import Scenario
from engine.scenario.problems import Problem, listed, nearest
from engine.scenario.selection import PAIR_INPUTS, roles_with
from engine.scenario.zones import named_zones, zone_key

_MOST_ALIKE = 200


def product_mistakes(scenario: Scenario) -> Iterator[Problem]:
    yield from _other_roles(scenario)
    if scenario.products:
        yield from _unsold(scenario)
        yield from _trucks(scenario)


def _other_roles(scenario: Scenario) -> Iterator[Problem]:
    """Values at a site of a role for which no study reads them."""
    roles = scenario.catalogue.roles
    listed_at, stocked_at = roles[scenario.catalogue.listings[1]], roles[scenario.catalogue.lots[1]]
    for name in PAIR_INPUTS:
        idle = (column(scenario.assortment, name) > 0) & ~np.isin(listed_at, list(roles_with(name)))
        for row in np.flatnonzero(idle)[:_MOST_ALIKE].tolist():
            message = f"'{scenario.assortment[row].site}' is a {listed_at[row]}, so this has no effect."
            yield Problem(f"{message} Leave it blank.", "assortment", row + FIRST_ROW, name)
    ageless = (column(scenario.stock, "days_left") > 0) & (stocked_at != "store")
    for row in np.flatnonzero(ageless)[:_MOST_ALIKE].tolist():
        message = "Goods age only in stores, so this stock counts as fresh. Leave its days blank."
        yield Problem(message, "stock", row + FIRST_ROW, "days_left")


def _unsold(scenario: Scenario) -> Iterator[Problem]:
    given = scenario.catalogue.has_demand
    unsold = [product.label for product, sold in zip(scenario.products, given, strict=True) if not sold.any()]
    if unsold and given.any():
        message = f"No store has a demand for {listed(unsold, 5)}."
        yield Problem(f"{message} Enter it in the assortment or the demand table.", "products")
    goods = scenario.goods
    losing = (goods.price > 0) & (goods.price < goods.unit_cost[:, None]) & goods.listed
    priceless = goods.demand.any(axis=(1, 2)) & ~goods.price.any(axis=1) & goods.price.any()
    for at in np.flatnonzero(losing.any(axis=1) | priceless).tolist():
        cause = (
            "sells for less than it costs"
            if losing[at].any()
            else "has no price, though other products have one"
        )
        message = f"{scenario.products[at].label} {cause}. Check its price."
        yield Problem(message, "products", at + FIRST_ROW, "price")


def _trucks(scenario: Scenario) -> Iterator[Problem]:
    zones = sorted({zone_key(product.zone) for product in scenario.products} - {""})
    for row, vehicle in enumerate(scenario.vehicles, FIRST_ROW):
        if vehicle.max_weight != NO_LIMIT and not scenario.goods.weight.any():
            message = "No product has a weight, so this limit has no effect. Enter the weights."
            yield Problem(message, "vehicles", row, "max_weight")
        if vehicle.zones and not zones:
            message = "No product has a zone, so this truck carries them all. Enter the products' zones."
            yield Problem(message, "vehicles", row, "zones")
        for zone in named_zones(vehicle.zones, zones) if zones else ():
            if zone not in zones:
                message = f"'{zone[:40]}' is the zone of no product. Correct it, or leave it out."
                yield Problem(message + nearest(zone, zones), "vehicles", row, "zones")

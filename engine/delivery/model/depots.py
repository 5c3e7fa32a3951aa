"""The ledger's depots: what they make, ship and hold of each product. Goods do not age there."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.delivery.model.cargo import of_product
from engine.delivery.model.fleet import TOLERANCE, exceeds
from engine.scenario import NO_LIMIT, Floats, Scenario
from engine.scenario.values import amount_text
from engine.solving import Violation


@dataclass(frozen=True)
class Depots:
    """Units by product, site and day, but for `opening`. `closing` is negative where more has left than came."""

    opening: Floats
    produced: Floats
    shipped: Floats
    closing: Floats


def run_depots(scenario: Scenario, produced: Floats, shipped: Floats) -> Depots:
    """Park, equation 2. A cycle opens with the least that sees it through."""
    goods = scenario.goods
    if not goods.stocked.any():
        return Depots(np.zeros(goods.stocked.shape), produced, shipped, np.zeros(shipped.shape))
    gained = (goods.daily_supply[..., None] + produced - shipped).cumsum(axis=-1) * goods.stocked[..., None]
    opening = goods.initial_stock * goods.stocked
    if scenario.settings.ending == "repeat":
        opening = np.maximum(-gained.min(axis=-1), 0.0)
    return Depots(opening, produced, shipped, opening[..., None] + gained)


def most_made(scenario: Scenario) -> Floats:
    """By product and site: the units that a day can make of that product alone."""
    goods = scenario.goods
    return np.where(goods.made, np.minimum(goods.daily_capacity, goods.daily_room / goods.size[:, None]), 0.0)


def most_shipped(scenario: Scenario) -> Floats:
    """By site: the room that may leave it in a day."""
    return np.array(
        [site.max_daily_shipment if site.role == "depot" else NO_LIMIT for site in scenario.sites]
    )


def shipment_violations(scenario: Scenario, depots: Depots) -> Iterator[Violation]:
    """Days on which more leaves a depot than may."""
    for depot in scenario.active("depot"):
        site = scenario.sites[depot]
        if (most := site.max_daily_shipment) == NO_LIMIT:
            continue
        for day, room in enumerate((scenario.goods.size @ depots.shipped[:, depot]).tolist(), 1):
            if exceeds(room, most):
                what = " of room" * bool(scenario.products)
                fault = f"ships {amount_text(room)}{what}, and may ship {amount_text(most)} a day"
                yield Violation("shipment", f"Day {day}: {site.label} {fault}.", day, site.id, room - most)


def depot_violations(scenario: Scenario, depots: Depots) -> Iterator[Violation]:
    """Production past capacity, and shipments of goods that are not there."""
    goods, produced, stock = scenario.goods, depots.produced, depots.closing
    most = most_made(scenario)
    if len(goods.ids) == 1 and stock.min() >= 0 and (produced <= most[..., None]).all():
        return
    slack = TOLERANCE + 1e-11 * (produced.sum(axis=-1) + np.abs(stock).max(axis=-1))
    too_much, overdrawn = exceeds(produced, most[..., None]), stock < -slack[..., None]
    for product, depot, day in np.argwhere(too_much | overdrawn).tolist():
        site, cell, named = scenario.sites[depot], (product, depot, day), of_product(scenario, product)
        where, made, left = f"Day {day + 1}: {site.label}", produced.item(cell), stock.item(cell)
        if too_much[cell]:
            capacity = most.item(product, depot)
            message = f"{where} makes {amount_text(made)}{named}, and can make {amount_text(capacity)}."
            yield Violation("production", message, day + 1, site.id, made - capacity)
        if overdrawn[cell]:
            message = f"{where} has shipped {amount_text(-left)} more{named} than it has had in stock."
            yield Violation("depot_stock", message, day + 1, site.id, -left)
    if len(goods.ids) > 1:
        room = np.tensordot(goods.size, np.minimum(produced, most[..., None]), 1)
        for depot, day in np.argwhere(exceeds(room, goods.daily_room[:, None])).tolist():
            site, used = scenario.sites[depot], np.dot(goods.size, produced[:, depot, day]).item()
            fault = f"makes {amount_text(used)} of room, and can make {amount_text(site.daily_capacity)}"
            message = f"Day {day + 1}: {site.label} {fault}."
            yield Violation("production", message, day + 1, site.id, used - site.daily_capacity)

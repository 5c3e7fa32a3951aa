"""The end of the plan: the rule of `empty`, and the stock with which a cycle opens under `repeat`."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from engine.delivery.model.cargo import levels_of, of_product
from engine.delivery.model.depots import Depots
from engine.delivery.model.fleet import TOLERANCE
from engine.delivery.model.plan import Route, has_levels
from engine.delivery.model.policy import Policy
from engine.delivery.model.shelf import Shelves, Stock, most_in_cycle
from engine.delivery.model.stock import run_shelves
from engine.scenario import Floats, Scenario
from engine.scenario.catalogue import Flags
from engine.scenario.values import amount_text
from engine.solving import Violation

_WARM_UP_DAYS = 7


def rounds_lived(scenario: Scenario) -> int:
    """Under random demand a cycle's opening stock is random too. So some rounds come before the one that counts."""
    return 1 + math.ceil(_WARM_UP_DAYS / scenario.days) if scenario.settings.ending == "repeat" else 1


def demand_lived(scenario: Scenario) -> tuple[Floats, Floats]:
    """The mean and the deviation of demand, by product, site and day of all `rounds_lived`."""
    goods, rounds = scenario.goods, rounds_lived(scenario)
    return np.tile(goods.demand, rounds), np.tile(goods.demand_sd, rounds)


def opening_stock(scenario: Scenario, routes: Sequence[Route], delivered: Floats) -> Stock:
    """The scenario's own; for a cycle, the stock by age with which it also closes."""
    if scenario.settings.ending != "repeat":
        return Stock.given(scenario)
    days = scenario.days * rounds_lived(scenario)
    fixed = Stock.in_cycle(scenario, delivered, _steady_units(scenario, delivered), days)
    if not has_levels(routes):
        return fixed
    own, topped = _levelled(scenario, routes), Policy(scenario, routes).settled(days)
    return Stock(
        np.where(own, topped.units, fixed.units), np.where(own[..., None], topped.expiring, fixed.expiring)
    )


def _levelled(scenario: Scenario, routes: Sequence[Route]) -> Flags:
    """By product and site: whether any load has a level."""
    levelled = np.zeros(scenario.goods.listed.shape, dtype=bool)
    for stop in (stop for route in routes for stop in route.stops if stop.loads):
        levelled[:, scenario.index[stop.site]] |= ~np.isnan(levels_of(scenario, stop))
    return levelled


def _steady_units(scenario: Scenario, delivered: Floats) -> Floats:
    """One round moves the opening stock by deliveries less demand, between a floor and a ceiling.

    The floor is what a round from empty shelves leaves, and shelf life sets the ceiling. So a cycle that brings too
    little settles on the one, and one that brings too much on the other. An even cycle may open anywhere between
    them, and takes the least that keeps the minimum stock.
    """
    goods = scenario.goods

    def closing(units: Floats) -> Floats:
        opening = Stock.in_cycle(scenario, delivered, units, scenario.days)
        return run_shelves(scenario, delivered, goods.demand, opening).closing

    surplus = (delivered - goods.demand).sum(axis=-1)
    slack = TOLERANCE + 1e-11 * delivered.sum(axis=-1)
    floor = ceiling = closing(np.zeros(surplus.shape))[..., -1]
    keeps = np.isinf(goods.shelf_life)[:, None]
    if not keeps.all():
        ceiling = closing(np.where(keeps, 0.0, most_in_cycle(scenario, delivered, 0)[..., 0]))[..., -1]
    even = floor
    if goods.min_stock.any():
        even = floor + np.maximum(goods.min_stock - closing(floor).min(axis=-1), 0.0)
        even = np.where(keeps, even, np.minimum(even, ceiling))
    return np.where(surplus < -slack, floor, np.where((surplus > slack) & ~keeps, ceiling, even))


def rounding(scenario: Scenario) -> Floats:
    """By product and site: the most that rounding one delivery up to packs adds to it."""
    goods = scenario.goods
    pack = goods.pack[:, None]
    given = np.dstack([goods.demand, goods.expiring, goods.initial_stock, goods.min_stock])
    is_whole = (given % 1 == 0).all(axis=-1) & (pack % 1 == 0)
    return np.where(is_whole, np.maximum(pack - 1, 0.0), pack * (1 - 1e-5))


def unsold(scenario: Scenario, shelves: Shelves) -> Floats:
    """By product and site: the units that `empty` forbids.

    They are left on the last night beyond the minimum stock, or were brought only to be thrown away. Under uncertain
    demand some waste is the price of sales, and is allowed.
    """
    spare, brought = scenario.goods.min_stock + rounding(scenario), shelves.delivered.sum(axis=-1)
    left = np.minimum(shelves.closing[..., -1] - spare, brought)
    if not scenario.settings.uncertain_demand:
        calls = np.count_nonzero(shelves.delivered, axis=-1)
        left = np.maximum(left, brought - shelves.sold.sum(axis=-1) - spare * calls)
    return np.where(left > TOLERANCE + 1e-11 * brought, left, 0.0)


def ending_violations(
    scenario: Scenario, routes: Sequence[Route], opening: Stock, shelves: Shelves, depots: Depots
) -> Iterator[Violation]:
    def broken(amounts: Floats, fault: str) -> Iterator[Violation]:
        for product, at in np.argwhere(amounts > 0).tolist():
            site, amount = scenario.sites[at], amounts.item(product, at)
            words = fault.format(f"{amount_text(amount)} more{of_product(scenario, product)}")
            yield Violation("ending", f"{site.label} {words}.", scenario.days, site.id, amount)

    if scenario.settings.ending == "empty":
        fault = "is brought {} than it can sell within the plan, which is to end with empty shelves"
        yield from broken(unsold(scenario, shelves), fault)
    elif scenario.settings.ending == "repeat":
        piles = (shelves.closing[..., -1] - opening.units) * ~_levelled(scenario, routes)
        piles = np.where(piles > TOLERANCE + 1e-11 * shelves.delivered.sum(axis=-1), piles, 0.0)
        yield from broken(
            piles, "is brought {} than it sells in each round of the cycle, so its stock piles up"
        )
        gained = depots.closing[..., -1] - depots.opening
        gained = np.where(np.abs(gained) > TOLERANCE + 1e-11 * depots.shipped.sum(axis=-1), gained, 0.0)
        yield from broken(
            gained, "gets or makes {} than it ships in each round of the cycle, so its stock piles up"
        )
        yield from broken(
            -gained, "ships {} than it gets or makes in each round of the cycle, so it runs dry"
        )

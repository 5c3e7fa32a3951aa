"""A calendar lived day by day, under any base demand, for many runs at once."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.chain.model.accounts import ChainAccounts
from engine.chain.model.calendar import WEEK
from engine.chain.model.ledger import ledger
from engine.chain.model.plan import Plan
from engine.scenario import Floats, Scenario
from engine.solving import Draw, Replay


class ShelfDay(NamedTuple):
    """A day at every site. `day` counts from 0 and differs by site; the amounts are by run and site."""

    day: np.ndarray
    delivered: Floats
    sold: Floats
    lost: Floats
    wasted: Floats
    held: Floats
    closing: Floats
    left: Floats


def _ratio(top: Floats, x: Floats, limit: float) -> Floats:
    """`top / x`, and its limit where x is 0."""
    return np.divide(top, x, out=np.full_like(top, limit), where=x != 0)


def _one_day(stock: Floats, demand: Floats, decay: Floats) -> tuple[Floats, Floats, Floats]:
    """The share of the day with stock, the unit-days held and the closing stock (equation 4)."""
    cover = np.minimum(_ratio(stock, demand, math.inf), 1e100)
    lasts = np.minimum(cover * _ratio(np.log1p(decay * cover), decay * cover, 1.0), 1.0)
    x = decay * lasts
    fade = _ratio(-np.expm1(-x), x, 1.0)
    bend = np.where(x > 1e-3, _ratio(1 - fade, x, 0.5), 1 / 2 - x / 6 + x * x / 24 - x**3 / 120)
    held = lasts * (stock * fade - demand * lasts * bend)
    return lasts, held, np.maximum(stock - demand * lasts - decay * held, 0.0)


def base_demand(accounts: ChainAccounts, days: int) -> Floats:
    """By site and day."""
    demand = np.zeros((len(accounts.scenario.sites), days))
    for site, account in accounts.stores.items():
        demand[site] = account.store.demand
        for weekday in account.store.days.idle:
            demand[site, weekday::WEEK] = 0.0
    return demand


def live_through(accounts: ChainAccounts, demand: Floats) -> Iterator[ShelfDay]:
    """Each day under `demand`, which is by run, site and day over whole calendars.

    A store starts on its own first day, with a fresh shelf. What is left on the eve of a delivery is thrown
    away, as the paper's second assumption has it, and so is what is left at the end of its shelf life.
    """
    runs, sites, days = demand.shape
    rows, length = np.arange(sites), accounts.cycle_days
    arriving, cleared = np.zeros((sites, length)), np.zeros((sites, length), dtype=bool)
    first, decay, trades = np.zeros(sites, dtype=int), np.zeros(sites), np.ones((sites, WEEK))
    for site, account in accounts.stores.items():
        first[site], decay[site] = (account.first_day or 1) - 1, account.store.decay
        trades[site, list(account.store.days.idle)] = 0.0
        for delivery in account.deliveries:
            arriving[site, delivery.day - 1] = delivery.outcome.delivered
            kept = int(min(delivery.cycle, account.store.days.shelf_life))
            cleared[site, (delivery.day - 2 + kept) % length] = True
    closing = np.zeros((runs, sites))
    for step in range(days):
        day = (first + step) % days
        delivered, wanted = np.broadcast_to(arriving[rows, day % length], closing.shape), demand[:, rows, day]
        opening = closing + delivered
        trading = trades[rows, day % WEEK]
        lasts, held, left = _one_day(opening, wanted, decay * trading)
        held *= trading
        spoiled = accounts.scenario.settings.spoilage_rate * held
        closing = np.where(cleared[rows, day % length], 0.0, left)
        sold, wasted = opening - left - spoiled, spoiled + left - closing
        yield ShelfDay(day, delivered, sold, wanted * (1 - lasts), wasted, held, closing, left - closing)


def replay(scenario: Scenario, plan: Plan, mode: str | None, draw: Draw) -> Replay:
    """The plan's deliveries under random base demand, over the whole calendars that cover `days`.

    Money and units are a day's. Demand includes what the display adds.
    """
    accounts = ledger(scenario, plan, mode)
    days = plan.days * math.ceil(scenario.days / plan.days)
    price, holding, shortage = np.zeros((3, len(scenario.sites)))
    for site, account in accounts.stores.items():
        store = account.store
        price[site], holding[site], shortage[site] = store.price, store.holding_cost, store.shortage_cost
    demand = draw(base_demand(accounts, days))
    totals = np.zeros((5, *demand.shape[:2]))
    for day in live_through(accounts, demand):
        totals += day.sold, day.lost, day.wasted, day.held, day.left
    sold, lost, wasted, held, left = totals / days
    certain = accounts.cost - sum(accounts.costs[line] for line in ("waste", "shortage", "store_holding"))
    cost = certain + scenario.settings.waste_cost * wasted.sum(axis=1) + lost @ shortage + held @ holding
    revenue = sold @ price + scenario.settings.salvage_value * left.sum(axis=1)
    return Replay(revenue=revenue, cost=cost, demand=sold + lost, lost=lost, wasted=wasted)

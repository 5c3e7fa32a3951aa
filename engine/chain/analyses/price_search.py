"""The search behind a price curve. Between two changes of cycle the calendar stands, so one plan serves."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from engine.chain.analyses.prices import Change, PriceCurve, PricePoint, store_changes
from engine.chain.methods.auto import enter_in_book
from engine.chain.methods.auto.annealing import COOL, Annealer, Attempt, warm_up
from engine.chain.methods.auto.arrays import STEPS_A_STAGE
from engine.chain.methods.auto.periods import Choices
from engine.chain.methods.dispatch import Dispatch
from engine.chain.methods.route_book import RouteBook
from engine.chain.model.accounts import ChainAccounts
from engine.chain.model.calendar import how_often
from engine.chain.model.franchisee import daily_profit, own_habit
from engine.chain.model.ledger import ledger
from engine.chain.model.needs import franchise_patterns, missing_for_franchise
from engine.chain.model.plan import FRANCHISE, Plan
from engine.chain.model.store import exceeds
from engine.scenario import InputError, Scenario, refuse
from engine.solving import Budget, Progress, Run, Watch

_MOST_PRICES = 1000
_MOST_CALENDARS = 80
_MOST_STORE_CALENDARS = 8000
"""A large chain gets coarser prices, since each calendar takes longer to plan and to cost."""
_STEPS_A_STORE = 300
"""Enough to mend a plan after a store or two have changed their cycle."""


def price_curve(
    scenario: Scenario, plan: Plan, *, budget: Budget | None = None, seed: int = 0, watch: Watch | None = None
) -> PriceCurve:
    """Profits from the distributor's cost up to the selling price. `plan` is the franchise's at today's price.

    Each other calendar is searched from its neighbour's plan. The calendars share a time limit, and each gets
    the whole iteration limit. A stop returns the prices that are done.
    """
    refuse(missing_for_franchise(scenario))
    dispatch, today = Dispatch(scenario, FRANCHISE), scenario.settings.wholesale_price
    changes = sorted(
        (
            Change(price, scenario.sites[site].id, habit and how_often(habit.gaps))
            for site, store in dispatch.stores.items()
            for price, habit in store_changes(store)
        ),
        key=lambda change: change.price,
    )
    spans = _spans(dispatch, [change.price for change in changes if change.orders])
    planner = _Planner(dispatch, Run(budget or Budget(), seed, watch=watch or Watch()), len(spans))
    own = next(at for at, span in enumerate(spans) if today in span)
    present = ledger(scenario, plan, FRANCHISE)
    points = list(_points(spans[own], present))
    for side in (spans[own + 1 :], reversed(spans[:own])):
        neighbour = plan, present
        for span in side:
            if planner.run.watch.stopped():
                break
            try:
                neighbour = planner.plan(_at_price(scenario, span[0]), *neighbour)
                points += _points(span, neighbour[1])
            except InputError as error:
                points += [_stores_alone(dispatch, price, error.problems[0].message) for price in span]
    points.sort(key=lambda point: point.price)
    shown = (change for change in changes if points[0].price <= change.price <= points[-1].price)
    return PriceCurve(tuple(points), tuple(shown))


def _at_price(scenario: Scenario, price: float) -> Scenario:
    return replace(scenario, settings=replace(scenario.settings, wholesale_price=price))


def _spans(dispatch: Dispatch, switches: list[float]) -> list[list[float]]:
    """Round prices, as fine as the limits allow, in runs that share a calendar."""
    today = dispatch.scenario.settings.wholesale_price
    high = max(today, *(store.price for store in dispatch.stores.values()))
    low = min(today, dispatch.unit_price if dispatch.unit_price < high else 0.0)
    step = 10.0 ** math.ceil(math.log10((high - low) / _MOST_PRICES))
    for factor in (1, 2, 5, 10, 20, 50, 100):
        multiples = range(math.ceil(low / step / factor - 1e-9), math.floor(high / step / factor + 1e-9) + 1)
        prices = sorted({today, *(float(f"{n * step * factor:.12g}") for n in multiples if n)})
        runs = groupby(prices, key=lambda price: sum(switch <= price for switch in switches))
        spans = [list(run) for _, run in runs]
        if len(spans) <= min(_MOST_CALENDARS, max(_MOST_STORE_CALENDARS // len(dispatch.stores), 15)):
            break
    return spans


def _points(prices: list[float], accounts: ChainAccounts) -> Iterator[PricePoint]:
    """From the ledger at one of the prices. Another only moves money between the stores and the distributor."""
    costed_at = accounts.scenario.settings.wholesale_price
    problem = next((v.message for v in accounts.violations if v.rule != "store_loses_money"), "")
    for price in prices:
        profits = [a.profit - (price - costed_at) * a.units.delivered for a in accounts.stores.values()]
        stores = math.fsum(profits)
        yield PricePoint(price, stores, accounts.profit - stores, _losing(profits), problem)


def _stores_alone(dispatch: Dispatch, price: float, problem: str) -> PricePoint:
    profits = [
        daily_profit(store, own_habit(store, price).spans, price) for store in dispatch.stores.values()
    ]
    return PricePoint(price, math.fsum(profits), None, _losing(profits), problem)


def _losing(profits: list[float]) -> int:
    return sum(exceeds(-profit, 0.0) for profit in profits)


class _Planner:
    """Short searches for the calendars of other prices. They share one book of routes."""

    def __init__(self, dispatch: Dispatch, run: Run, calendars: int) -> None:
        run.say("Preparing the search")
        warm_up()
        run.begin()
        self.dispatch, self.run, self.calendars, self.planned = dispatch, run, calendars, 1
        self.annealer, self.book = Annealer(dispatch), RouteBook(dispatch)

    def plan(self, scenario: Scenario, neighbour: Plan, costed: ChainAccounts) -> tuple[Plan, ChainAccounts]:
        run, left = self.run, self.calendars - self.planned
        self.planned += 1
        run.watch.report(Progress(run.elapsed, self.planned / self.calendars, label="Trying other prices"))
        choices = Choices(self.dispatch, franchise_patterns(scenario))
        period = choices.period_of(costed)
        steps = _STEPS_A_STORE * len(self.dispatch.stores)
        steps = min(steps, (run.budget.iterations or steps) * STEPS_A_STAGE)
        seconds = max(0.8 * run.remaining / left, 1e-3)
        attempt = Attempt(
            period, neighbour, COOL, steps=steps, seconds=seconds, seed=(run.seed, self.planned)
        )
        annealed = self.annealer.run(choices, attempt, run.watch.stopped)
        plan = self.book.plan(enter_in_book(self.book, annealed))
        return plan, ledger(scenario, plan, FRANCHISE)

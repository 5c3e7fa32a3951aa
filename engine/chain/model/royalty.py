"""The owner's question: at what royalty does franchising leave me as much as owning?

A store's profit is a straight line in the royalty for each of its habits, so what it orders at any royalty follows
exactly. Routes and the depot's costs are taken from the franchise's plan, so the answer is exact only while no store
changes its habit.
"""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.chain.model.accounts import ChainAccounts
from engine.chain.model.franchisee import daily_profit, habits_that_fit
from engine.scenario import Floats


class Royalty(NamedTuple):
    """Profits a day at one royalty. `stores_changing` order otherwise than in the plan."""

    royalty: float
    owner_profit: float
    stores_profit: float
    stores_losing: int
    stores_changing: int


class RoyaltyCurve:
    """Arrays are by store and habit, and hold a day's figures without any royalty."""

    def __init__(self, franchise: ChainAccounts) -> None:
        settings = franchise.scenario.settings
        served = [account for account in franchise.stores.values() if account.store.demand]
        habits = [habits_that_fit(account.store) for account in served]
        self._earned, self._sales, self._bought = np.zeros((3, len(served), max(map(len, habits), default=1)))
        self._earned[:] = -np.inf
        for row, account in enumerate(served):
            store = replace(account.store, royalty=0.0)
            for column, habit in enumerate(habits[row]):
                outcomes = [store.outcome(store.quantity(span.selling), span.selling) for span in habit.spans]
                self._earned[row, column] = daily_profit(store, habit.spans, settings.wholesale_price)
                self._sales[row, column] = store.price * sum(each.sold for each in outcomes) / sum(habit.gaps)
                self._bought[row, column] = sum(each.delivered for each in outcomes) / sum(habit.gaps)
        self._planned = np.array([account.units.delivered for account in served])
        self._margin = settings.wholesale_price - settings.unit_cost - settings.inbound_freight
        self._rest = franchise.distributor_profit - franchise.royalties - self._margin * self._planned.sum()

    def at(self, royalty: float) -> Royalty:
        profits = self._earned - royalty * self._sales
        noise = 1e-9 * np.maximum(np.abs(profits.max(axis=1, keepdims=True)), 1.0)
        chosen = (
            np.arange(len(profits)),
            (profits >= profits.max(axis=1, keepdims=True) - noise).argmax(axis=1),
        )
        bought: Floats = self._bought[chosen]
        return Royalty(
            royalty=royalty,
            owner_profit=float(
                self._rest + self._margin * bought.sum() + royalty * self._sales[chosen].sum()
            ),
            stores_profit=float(profits[chosen].sum()),
            stores_losing=int((profits[chosen] < -noise[:, 0]).sum()),
            stores_changing=int((~np.isclose(bought, self._planned, rtol=1e-9, atol=0)).sum()),
        )

    @property
    def most_bearable(self) -> float:
        """The royalty above which the first store loses money; below 0 if one does so without any."""
        shares = np.divide(
            self._earned, self._sales, out=np.full_like(self._sales, -1.0), where=self._sales > 0
        )
        return float(shares.max(axis=1).min(initial=1.0))

    def break_even(self, owned_profit: float) -> Royalty | None:
        """Where the franchisor's profit reaches the owned chain's. Nothing if not even all sales would do."""
        low, high = 0.0, 0.0 if self.at(0.0).owner_profit >= owned_profit else 1.0
        if self.at(high).owner_profit < owned_profit:
            return None
        while high - low > 1e-10:
            middle = (low + high) / 2
            low, high = (low, middle) if self.at(middle).owner_profit >= owned_profit else (middle, high)
        return self.at(high)


royalty_curve = lru_cache(maxsize=4)(RoyaltyCurve)
"""A page asks for it each time that it is drawn."""

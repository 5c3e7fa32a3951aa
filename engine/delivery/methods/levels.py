"""Levels for a daily top-up from counted stock.

A level is a quantile of the demand until the next delivery. Goods that keep one day get the newsvendor's. For the
others, each store's shelf is lived through at a range of quantiles, and keeps the one that earns most.
"""

from functools import cached_property

import numpy as np
from scipy.special import gammainc, gammaincinv, ndtr

from engine.delivery.methods.quantities import shelf_space
from engine.delivery.model.endings import demand_lived
from engine.delivery.model.expected import fill_rate_target
from engine.delivery.model.fleet import TOLERANCE
from engine.delivery.model.packs import packs_down, packs_up
from engine.delivery.model.shelf import Shelf, Shelves, Stock
from engine.delivery.model.stock import shelf_money
from engine.delivery.model.visits import delivery_days
from engine.scenario import Floats, Scenario
from engine.solving.draws import gamma_demand

_SCORES = np.array([-2, -1.2, -0.7, -0.3, 0, 0.3, 0.6, 0.9, 1.2, 1.5, 1.8, 2.1, 2.4, 2.8, 3.3])
"""The quantiles that are tried, as deviations of a normal."""
_HIGHEST = 4.5
_CELLS, _ENOUGH_DAYS = 150_000, 500
"""Draws in all. With fewer days than that for each shelf, a product's stores choose together."""


class DailyLevels:
    """Arrays are by product, site and day."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self._scenario, goods = scenario, scenario.goods
        self._is_open, self._is_cycle = delivery_days(scenario), scenario.settings.ending == "repeat"
        self._pack, self._one_day = goods.pack[:, None, None], goods.shelf_life == 1
        self._mean, variance = (self._until_next(each) for each in (goods.demand, goods.demand_sd**2))
        self._random = (variance > 0) & (self._mean > 0)
        self._scale = np.divide(variance, self._mean, out=np.ones(variance.shape), where=self._random)
        self._shape = np.where(self._random, self._mean / self._scale, 1.0)
        mean, deviation = demand_lived(scenario)
        runs = int(np.clip(_CELLS // mean.size, 12, 5_000))
        self._usual, self._demand = (
            mean[None],
            gamma_demand(np.random.default_rng(seed), mean, deviation, runs),
        )

    def _until_next(self, by_day: Floats) -> Floats:
        days, life = self._scenario.days, self._scenario.goods.shelf_life[:, None, None]
        total, covered = by_day * self._is_open, self._is_open
        for ahead in range(1, days):
            within = self._is_cycle | (np.arange(days) + ahead < days)
            if not (covered := covered & within & ~np.roll(self._is_open, -ahead, axis=-1)).any():
                break
            total += np.roll(by_day, -ahead, axis=-1) * covered * (ahead < life)
        return total

    def best(self) -> Floats:
        newsvendor = (
            self._newsvendor() * self._one_day[:, None, None] if self._one_day.any() else 0 * self._mean
        )
        levels = newsvendor
        if not self._one_day.all():
            earned = np.array([self._earned(self._allowed(self._at(score))) for score in _SCORES])
            if len(self._demand) * self._scenario.days < _ENOUGH_DAYS:
                earned = earned.sum(axis=-1, keepdims=True)
            scores = _SCORES[earned.argmax(axis=0)][..., None]
            levels = np.where(self._one_day[:, None, None], newsvendor, self._at(scores))
        if target := fill_rate_target(self._scenario):
            levels = self._reaching(levels, target)
        return self._with_min_stock(self._allowed(levels))

    def _at(self, score: Floats | float) -> Floats:
        if np.ndim(score):
            return self._quantile(ndtr(score))
        shapes, places = self._shapes
        return np.where(self._random, self._scale * gammaincinv(shapes, ndtr(score))[places], self._mean)

    @cached_property
    def _shapes(self) -> tuple[Floats, np.ndarray]:
        """The different shapes, and which one each cell has. A quantile is slow, and many cells share theirs."""
        shapes, places = np.unique(self._shape, return_inverse=True)
        return shapes, places.reshape(self._shape.shape)

    def _quantile(self, share: Floats) -> Floats:
        return np.where(self._random, self._scale * gammaincinv(self._shape, share), self._mean)

    def _newsvendor(self) -> Floats:
        """The critical quantile, in the number of packs that earns most."""
        goods = self._scenario.goods
        holding = goods.holding_cost / 2 * (self._scenario.settings.holding_basis != "closing")
        under = np.maximum(goods.price - goods.unit_cost[:, None] + goods.shortage_cost - holding, 0.0)[
            ..., None
        ]
        over = ((goods.unit_cost + goods.waste_cost)[:, None] + holding)[..., None]
        best = self._quantile(np.minimum(under / np.maximum(under + over, 1e-300), ndtr(_HIGHEST)))

        def earned(units: Floats) -> Floats:
            ratio = units / self._scale
            sold = self._mean * gammainc(self._shape + 1, ratio) + units * (1 - gammainc(self._shape, ratio))
            return (under + over) * np.where(self._random, sold, np.minimum(units, self._mean)) - over * units

        fewer, more = packs_down(best, self._pack), packs_up(best, self._pack)
        return np.where(earned(more) >= earned(fewer), more, fewer)

    def _reaching(self, levels: Floats, target: float) -> Floats:
        """Raise each product's lowest quantiles until its fill rate is clear of the target, by bisection."""

        def is_enough(raised: Floats) -> Floats:
            shelves = self.lived(self._allowed(raised))
            lost, demand = shelves.lost.sum(axis=(2, 3)), shelves.demand.sum(axis=(2, 3)).mean(axis=0)
            doubt = 3 * lost.std(axis=0) / len(lost) ** 0.5
            return (lost.mean(axis=0) + doubt <= 0.9 * (1 - target) * demand)[:, None, None]

        if (as_it_is := is_enough(levels)).all():
            return levels
        low, high = np.full(as_it_is.shape, _SCORES[0]), np.full(as_it_is.shape, _HIGHEST)
        for _ in range(7):
            middle = (low + high) / 2
            enough = is_enough(np.maximum(levels, self._at(middle)))
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return np.where(as_it_is, levels, np.maximum(levels, self._at(high)))

    def _allowed(self, levels: Floats) -> Floats:
        """Within the rules at mean demand, and to three decimals."""
        scenario, least = self._scenario, self._scenario.goods.min_stock[..., None]
        levels = np.where(least > 0, np.maximum(levels, self._mean + least), levels)
        if scenario.settings.ending == "empty":
            to_come = scenario.goods.demand[..., ::-1].cumsum(axis=-1)[..., ::-1]
            outlives = scenario.goods.shelf_life[:, None, None] > scenario.days - np.arange(scenario.days)
            levels = np.where(outlives, np.minimum(levels, to_come + least), levels)
        is_exact = ~self._random | (least > 0) | (scenario.settings.ending == "empty")
        tidy = np.where(self._pack >= 1, np.round(levels), np.round(levels, 3))
        return np.where(is_exact, levels.round(9), tidy) * self._is_open

    def _with_min_stock(self, levels: Floats) -> Floats:
        """Counted stock may be about to expire, and then the level must be higher."""
        least = self._scenario.goods.min_stock[..., None]
        for _ in range(self._scenario.days if least.any() else 0):
            shelves = self.lived(levels, self._usual)
            short = (least - shelves.closing[0]) * self._is_open * ~self._one_day[:, None, None]
            first = (short > TOLERANCE) & ((short > TOLERANCE).cumsum(axis=-1) == 1)
            if not first.any():
                break
            levels = np.where(first, np.maximum(levels, shelves.after_delivery[0] + short), levels)
        return levels

    def lived(self, levels: Floats, demand: Floats | None = None) -> Shelves:
        """By run, with trucks and depots that never run short. Each product fits the storage, if not all together."""
        scenario, demand = self._scenario, self._demand if demand is None else demand
        opening = Stock.empty(scenario) if self._is_cycle else Stock.given(scenario)
        shelf = Shelf(scenario, opening, demand.shape[-1], (len(demand),))
        for day in range(demand.shape[-1]):
            wanted = packs_up(
                np.maximum(levels[..., day % scenario.days] - shelf.units, 0.0), self._pack[..., 0]
            )
            shelf.live(np.minimum(wanted, shelf_space(scenario, shelf.units)), demand[..., day])
        return shelf.record(demand[..., -scenario.days :])

    def _earned(self, levels: Floats) -> Floats:
        revenue, costs = shelf_money(self._scenario, self.lived(levels))
        return (revenue - sum(costs.values())).mean(axis=0)

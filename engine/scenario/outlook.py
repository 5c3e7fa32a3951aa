"""A scenario's sales, and the demand that they stand for where none is given."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.forecast.cache import Question
from engine.forecast.drivers import Calendar, country_fault
from engine.forecast.history import Event, Grid, Sales, Series
from engine.forecast.result import Forecast, Overrule
from engine.scenario.catalogue import Catalogue, Flags
from engine.scenario.limits import MAX_DAYS
from engine.scenario.problems import Problem, listed
from engine.scenario.settings import Settings
from engine.scenario.travel import Floats

_RECENT_DAYS = 28
_STALE_DAYS = 14


@dataclass(frozen=True, eq=False)
class History:
    """The tables `sales`, `events` and `overrules`, and the two settings that a forecast reads."""

    sales: Sales
    events: tuple[Event, ...]
    overrules: tuple[Overrule, ...]
    settings: Settings

    @property
    def first_day(self) -> dt.date:
        return self.settings.start_date or self.sales.end

    @cached_property
    def question(self) -> Question:
        return Question(self.sales, Calendar(self.events, self.settings.country), self.first_day)

    def forecast(self, days: int) -> Forecast:
        """With the planner's overrules. The first call for some sales takes seconds: see `Question.is_answered`."""
        return self.question.answer(days).overruled(self.overrules)

    def faults(self) -> Iterator[Problem]:
        first, sales, country = self.first_day, self.sales, self.settings.country
        if country and (fault := country_fault(country)):
            yield Problem(f"country: {fault}", "settings", column="value")
        if not sales.before(first).series:
            cause = f"The sales begin on {sales.start}, so there are none from which to forecast {first}"
        elif (first - sales.end).days > MAX_DAYS:
            cause = f"{first} is more than a year after the last sale, on {sales.last}"
        else:
            return
        advice = "Leave it blank, to plan from the day after the last sale."
        yield Problem(f"start_date: {cause}. {advice}", "settings", column="value")

    def doubts(self) -> Iterator[Problem]:
        gap, last = (self.first_day - self.sales.end).days, self.sales.last
        if gap < 0:
            cause = f"The sales run to {last}, and the forecast uses only those before {self.first_day}."
            yield Problem(f"start_date: {cause} Leave it blank to use all.", "settings", column="value")
        elif gap > _STALE_DAYS:
            yield Problem(
                f"The last sale is {gap + 1} days before the plan starts. Add newer sales.", "sales"
            )


@dataclass(frozen=True, eq=False)
class Outlook:
    """Which series stand for which store and product. Its tables are by product, site and day."""

    history: History
    given: Catalogue

    def _places(self, series: Sequence[Series]) -> tuple[Grid, Grid, Grid]:
        """The series that the scenario has, with their products and sites. Without a products table, all add up."""
        stores = {site.id: at for at, site in enumerate(self.given.sites) if site.role == "store"}
        products = {product.id: at for at, product in enumerate(self.given.products)}
        found = [
            (at, products.get(product, 0), stores[site])
            for at, (site, product) in enumerate(series)
            if site in stores
            and (product in products or "" in products or (not product and len(products) == 1))
        ]
        rows, product_at, site_at = np.array(found, dtype=np.intp).reshape(-1, 3).T
        return rows, product_at, site_at

    def _summed(self, series: Sequence[Series], values: Grid) -> Floats:
        rows, products, sites = self._places(series)
        table = np.zeros((*self.given.shape, values.shape[1]))
        np.add.at(table, (products, sites), values[rows])
        return table

    @cached_property
    def pairs(self) -> Flags:
        """By product and site: those that plan on the forecast. None do beside a demand table."""
        own = [(each.site, each.product) for each in self.history.overrules if each.quantity is not None]
        pairs = np.zeros(self.given.shape, bool)
        pairs[self._places([*self.history.sales.series, *own])[1:]] = self.given.demand_table is None
        return pairs & ~self.given.has_demand

    @property
    def overlaps(self) -> Flags:
        """By product and site: those that have sales, and go by a given demand all the same."""
        sold = np.zeros(self.given.shape, bool)
        sold[self._places(self.history.sales.series)[1:]] = True
        return sold & ~self.pairs

    def changed(self, chosen: Flags, change: float) -> Iterator[Overrule]:
        """The overrules that change the forecast of some products and sites by a share."""
        if (chosen | ~self.pairs).all():
            yield Overrule(change=change)
            return
        named = {product for _, product in self.history.sales.series} != {""}
        for product, site in np.argwhere(chosen & self.pairs).tolist():
            yield Overrule(
                None, self.given.sites[site].id, self.given.products[product].id * named, change=change
            )

    def table(self, series: Sequence[Series], values: Grid) -> Floats:
        """From values by series and day. It is blank but for the `pairs`."""
        return np.where(self.pairs[..., None], self._summed(series, values), np.nan)

    def tables(self) -> tuple[Floats, Floats]:
        return self.tables_of(self.history.forecast(self.given.days))

    def tables_of(self, forecast: Forecast) -> tuple[Floats, Floats]:
        """The forecast's mean, and the standard deviation to plan with."""
        rows, products, _ = self._places(forecast.series)
        shelf_life = np.ones(len(forecast.series))
        shelf_life[rows] = self.given.by_product("shelf_life")[products]
        mean, variance = (
            self.table(forecast.series, v) for v in (forecast.mean, forecast.planning_sd(shelf_life) ** 2)
        )
        return mean.round(9), np.sqrt(variance)

    def recent(self) -> Floats:
        """The mean of the last weeks' sales on every day, and whole if they are."""
        sales = self.history.sales
        lately = np.maximum(np.nan_to_num(sales.before(sales.end).quantity[:, -_RECENT_DAYS:]), 0)
        mean = lately.mean(axis=1, keepdims=True)
        table = self.table(sales.series, mean if (lately % 1).any() else np.ceil(mean))
        return np.repeat(table, self.given.days, axis=2)

    def doubts(self) -> Iterator[Problem]:
        """Sales that are left out of the plan, or that it does not go by."""
        series, given = self.history.sales.series, self.given
        if given.demand_table is not None:
            yield Problem("Plans go by the demand table. Remove it to plan on the forecast.", "sales")
            return
        stores = {site.id for site in given.sites if site.role == "store"}
        products = {"", *(product.id for product in given.products)}
        if strangers := sorted({site for site, _ in series} - stores):
            names = listed([f"'{name}'" for name in strangers], 8)
            yield Problem(f"These are not among the stores, and are not planned: {names}.", "sales")
        if len(products) > 1 and (strangers := sorted({product for _, product in series} - products)):
            names = listed([f"'{name}'" for name in strangers], 8)
            yield Problem(f"These are not among the products, and are not planned: {names}.", "sales")
        if len(given.products) > 1 and not any(product for _, product in series):
            yield Problem(
                "The sales name no product, so they are not planned. Add a product column.", "sales"
            )
        if own := np.flatnonzero(self.overlaps.any(axis=0)).tolist():
            names = listed([given.sites[at].label for at in own], 8)
            yield Problem(
                f"These have a demand of their own, which holds over the forecast: {names}.", "sales"
            )
        if self.pairs.any():
            yield from self.history.doubts()

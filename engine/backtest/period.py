"""The past days that are lived through, and the scenario as it stands on each of their nights."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from engine.delivery.study import STUDY, later, with_stock
from engine.forecast.drivers import Calendar
from engine.forecast.history import Grid, Sales, Series
from engine.scenario import Floats, InputError, Lot, Problem, Scenario, refuse
from engine.scenario.outlook import History, Outlook

FEWEST_DAYS = 14
"""Of sales before the first day. With fewer, the forecast cannot be tested, and so has no range to plan with."""
_RULE_DAYS = 28
_AS_IT_WAS: dict[str, Any] = {
    "ending": "free",
    "lost_sales": True,
    "uncertain_demand": False,
    "fill_rate_target": None,
}
"""The settings under which the ledger costs days that have happened."""


def span(scenario: Scenario) -> tuple[dt.date, dt.date]:
    """The first and the last day that a back-test can cover."""
    if not (sales := scenario.sales):
        cause = "A back-test lives through past sales, and this scenario has none."
        raise InputError([Problem(f"{cause} Add a table of them, as the sample town_bakery has.", "sales")])
    if (first := sales.start + dt.timedelta(FEWEST_DAYS)) > sales.last:
        raise InputError(
            f"The sales run from {sales.start} to {sales.last}, which is too short. A back-test needs "
            f"{FEWEST_DAYS} days to learn from, and then the days to live through. Add older sales."
        )
    return first, sales.last


@dataclass(frozen=True)
class Period:
    """So many `days` from `first`. Of the scenario's demand only the sales count, and none of the planner's figures."""

    scenario: Scenario
    first: dt.date
    days: int

    def __post_init__(self) -> None:
        refuse(map(Problem, self._faults()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Period, (self.scenario, self.first, self.days)

    def _faults(self) -> Iterator[str]:
        (earliest, last), most = span(self.scenario), self.scenario.most_days
        if not 1 <= self.days <= most:
            yield f"A back-test runs for 1 to {most} days, and not {self.days}."
        elif self.first < earliest:
            yield (
                f"The sales begin on {self.sales.start}, and a back-test needs {FEWEST_DAYS} days of them to learn "
                f"from. It cannot start on {self.first}: start from {earliest} to {last}."
            )
        elif self.first > last:
            yield f"The sales end on {last}, so there are none for {self.first}. Start from {earliest} to {last}."
        elif self.days > (left := (last - self.first).days + 1):
            yield (
                f"The sales end on {last}, so from {self.first} there are only {left} of the {self.days} days. "
                "Start earlier, or give fewer days."
            )

    def check(self) -> None:
        """Refuse what would only fail on some night."""
        if not self.sales.before(self.first).series:
            raise InputError(f"No sale is recorded before {self.first}. Start later.")
        if not np.nansum(self._recorded(self._business, 0, self.days)):
            raise InputError(
                f"None of the scenario's stores and products has a sale from {self.first} to {self.last}. "
                "Choose other days, or check that the sales name the same stores and products."
            )
        refuse(STUDY.missing(self.lived(self.days)))

    @property
    def sales(self) -> Sales:
        assert self.scenario.sales is not None
        return self.scenario.sales

    @property
    def calendar(self) -> Calendar:
        return Calendar(self.scenario.events, self.scenario.settings.country)

    def date(self, day: int) -> dt.date:
        """Of a day counted from 0."""
        return self.first + dt.timedelta(day)

    @property
    def last(self) -> dt.date:
        return self.date(self.days - 1)

    @cached_property
    def _business(self) -> Scenario:
        """On the first morning, with no demand at all."""
        scenario = self.scenario
        settings = replace(scenario.settings, start_date=self.first, first_weekday=None, days=scenario.days)
        business = replace(
            scenario,
            sites=tuple(replace(site, demand=None, demand_sd=0.0) for site in scenario.sites),
            assortment=tuple(replace(row, demand=None, demand_sd=None) for row in scenario.assortment),
            settings=replace(settings, ending="continue"),
            demand_table=None,
            product_demand_table=None,
            demand_sd_table=None,
            sales=None,
            events=(),
            overrules=(),
        )
        is_whole = not (np.nan_to_num(self.sales.before(self.first).quantity) % 1).any()
        whole = business.whole_units and (is_whole or bool(settings.whole_units))
        return later.with_settings(business, whole_units=whole)

    def morning(self, day: int, stock: Sequence[Lot] | None) -> Scenario:
        """With the stock that is left, which on the first day is the scenario's own. It has no demand yet."""
        business = self._business if stock is None else with_stock(self._business, stock, day)
        return later.scenario_later(business, day)

    def outlook(self, morning: Scenario, sales: Sales) -> Outlook:
        return Outlook(History(sales, (), (), morning.settings), morning.given)

    def table(self, morning: Scenario, sales: Sales, series: Sequence[Series], units: Grid) -> Floats:
        """From units by series and day, a demand table for the stores and products that have `sales`."""
        return self.outlook(morning, sales).table(series, units)

    def _recorded(self, morning: Scenario, day: int, days: int) -> Floats:
        """A day without a record had no demand, and neither had one with more returns than sales."""
        sales, first = self.sales, (self.date(day) - self.sales.start).days
        sold = np.maximum(np.nan_to_num(sales.quantity[:, first : first + days]), 0.0)
        return self.table(morning, sales, sales.series, sold)

    def as_it_was(self, morning: Scenario, day: int, days: int) -> Scenario:
        """So many days from that morning, with the recorded sales as their demand."""
        settings = replace(morning.settings, days=days, **_AS_IT_WAS)
        return replace(morning, settings=settings, product_demand_table=self._recorded(morning, day, days))

    def lived(self, days: int) -> Scenario:
        """The first days as they were. Both sides are costed on this scenario."""
        return self.as_it_was(self._business, 0, days)

    def notes(self, days: int) -> Iterator[str]:
        """What a reader of the figures for the first `days` should know."""
        sales, first = self.sales, (self.first - self.sales.start).days
        empty = (sales.out_of_stock[:, first : first + days] > 0).mean()
        yield (
            "Recorded sales stand for demand. They understate it wherever a shelf ran empty"
            + (f", as {empty:.1%} of shelves did on an average day" if empty else "")
            + ", so neither side earns anything for a sale that was missed at the time."
        )
        if silent := int(np.isnan(sales.quantity[:, first : first + days]).all(axis=0).sum()):
            yield f"No sale at all is recorded on {silent} of the days. They count as days without demand."
        if first < _RULE_DAYS:
            yield f"Only {first} days of sales come before the first, so the rule begins with fewer than four weeks."
        if not self.scenario.settings.uncertain_demand:
            yield "The plans are for the mean forecast alone. With 'Uncertain demand' on, they allow for its range."

"""The two sides of a back-test. Each decides a day's deliveries from what is known on the night before it."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from engine.backtest.period import Period
from engine.delivery.study import STUDY, DeliveryAccounts, Plan, first_day_by_rule, later
from engine.forecast.history import Sales
from engine.scenario import InputError, Scenario
from engine.solving import Budget, Run
from engine.studies import run_study

if TYPE_CHECKING:
    from engine.forecast.model import Model

_WEEK = 7
_DAYS_FORECAST = 21
"""A week's plan, and the most days past its end at which the search may look."""
_LARGEST_MARGIN = 5.0


@dataclass(frozen=True)
class Rule:
    """The planner's rule: its margins on the mean of four same weekdays, for goods that keep one day and the rest."""

    one_day: float = 0.10
    longer: float = 0.25

    def __post_init__(self) -> None:
        for margin in (self.one_day, self.longer):
            if not -1 < margin <= _LARGEST_MARGIN:
                raise InputError(
                    f"A margin of {margin:.0%} is out of range. Give more than -100% and at most "
                    f"{_LARGEST_MARGIN:.0%}, as in 10%."
                )


class Promise(NamedTuple):
    """A day's profit as the ledger expected it the night before. One day in twenty is `low`er, and one `high`er."""

    profit: float
    low: float
    high: float


class Night(NamedTuple):
    """All that a side may know: `morning` has the stock and no demand, and `sales` has no quantity from that day on."""

    period: Period
    day: int
    morning: Scenario
    sales: Sales
    budget: Budget
    seed: int


def lease_in(accounts: DeliveryAccounts) -> float:
    """It goes by the busiest day of all, so no one day can be charged for it."""
    return accounts.costs.get("lease", 0.0)


def rule_levels(night: Night, rule: Rule) -> Scenario:
    """A week in which each day's demand is the rule's level for it."""
    from engine.forecast.learners import usual_sales

    date, morning = night.period.date(night.day), night.morning
    known = night.sales.before(date)
    ahead = (date - known.end).days
    usual = night.period.table(morning, known, known.series, usual_sales(known, range(ahead, ahead + _WEEK)))
    margin = np.where(morning.goods.shelf_life == 1, rule.one_day, rule.longer)[:, None, None]
    settings = replace(
        morning.settings, days=_WEEK, ending="free", uncertain_demand=False, fill_rate_target=None
    )
    return replace(morning, settings=settings, product_demand_table=(usual * (1 + margin)).round(9))


def by_rule(night: Night, rule: Rule) -> Plan:
    return first_day_by_rule(rule_levels(night, rule), Run(night.budget, night.seed))


def by_search(night: Night, model: "Model", earlier: Plan) -> tuple[Plan, Promise]:
    """A plan for the coming days, searched from last night's, and what it promises for the first."""
    period, morning = night.period, night.morning
    days = min(morning.days, _WEEK)
    forecast = model.forecast(night.sales, period.calendar, period.date(night.day), _DAYS_FORECAST)
    mean, sd = period.outlook(morning, night.sales).tables_of(forecast)
    scenario = later.with_settings(replace(morning, product_demand_table=mean, demand_sd_table=sd), days=days)
    plan = Plan()
    if scenario.demand.any():
        # Last night's first day comes round again as the last.
        start = later.first_days(later.spliced(later.plan_later(earlier, 1), days - 1, earlier), days)
        how: Any = {"budget": night.budget, "seed": night.seed, "workers": 1}
        plan = run_study(STUDY.name, scenario, starts={None: start if start.routes else None}, **how)[
            None
        ].plan
    return plan, _promise(scenario.continued(1), later.first_days(plan, 1))


def _promise(scenario: Scenario, plan: Plan) -> Promise:
    accounts = STUDY.ledger(scenario, plan, None)
    if expected := accounts.expected:
        figures = expected.profit, expected.profit_low, expected.profit_high
    else:
        figures = (accounts.profit,) * 3
    return Promise(*(figure + lease_in(accounts) for figure in figures))

"""A back-test's outcome: what each side dispatched, costed by the ledger on the recorded sales."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from engine.backtest.living import Day
from engine.backtest.period import Period
from engine.backtest.sides import Promise, Rule, lease_in
from engine.delivery.study import STUDY, Plan, later
from engine.scenario import Scenario
from engine.solving import Result
from engine.studies import cost_plan


@dataclass(frozen=True, eq=False)
class Backtest:
    """All sides have the same number of days. After a stop, those are fewer than the period's."""

    period: Period
    searched: Sequence[Day]
    ruled: Mapping[Rule, Sequence[Day]]

    @property
    def days(self) -> int:
        return len(self.searched)

    @property
    def is_finished(self) -> bool:
        return self.days == self.period.days

    @property
    def dates(self) -> list[dt.date]:
        return list(map(self.period.date, range(self.days)))

    @cached_property
    def scenario(self) -> Scenario:
        return self.period.lived(self.days)

    def _costed(self, days: Sequence[Day], method: str) -> Result:
        plan = Plan()
        for number, day in enumerate(days):
            plan = later.spliced(plan, number, day.dispatched)
        return cost_plan(STUDY.name, self.scenario, plan, method=method)

    @cached_property
    def plan(self) -> Result:
        return self._costed(self.searched, "auto")

    @cached_property
    def rules(self) -> dict[Rule, Result]:
        return {rule: self._costed(days, "rule") for rule, days in self.ruled.items()}

    @property
    def rule(self) -> Result:
        """The first, which the verdict is against."""
        return next(iter(self.rules.values()))

    @property
    def names(self) -> dict[str, Rule]:
        """The rules as the outputs name them: `rule`, `rule_2` and so on."""
        return {f"rule_{at}" if at > 1 else "rule": rule for at, rule in enumerate(self.ruled, 1)}

    @property
    def sides(self) -> dict[str, Result]:
        return {"plan": self.plan} | {name: self.rules[rule] for name, rule in self.names.items()}

    @cached_property
    def promises(self) -> pd.DataFrame:
        """By day, with an even share of the lease."""
        promised = pd.DataFrame([day.promise for day in self.searched], columns=list(Promise._fields))
        return promised - lease_in(self.plan.accounts) / self.days

    @property
    def promised_profit(self) -> float:
        return float(self.promises["profit"].sum())

    @property
    def gain(self) -> float:
        return self.plan.profit - self.rule.profit

    @property
    def notes(self) -> list[str]:
        broken = [
            f"The {'plan' if name == 'plan' else 'rule'} broke {len(result.violations):,} of the scenario's limits. "
            f"The first: {result.violations[0]}"
            for name, result in self.sides.items()
            if result.violations
        ]
        return [*self.period.notes(self.days), *broken]

    def by_day(self) -> pd.DataFrame:
        """A row for each day and side. Only the plan has a promise."""
        lived = [self.searched, *self.ruled.values()]
        frames = [self._days_of(*side, days) for side, days in zip(self.sides.items(), lived, strict=True)]
        frames[0][["promised_profit", "promised_low", "promised_high"]] = self.promises
        return pd.concat(frames).sort_values("day", kind="stable", ignore_index=True).round(6)

    def _days_of(self, name: str, result: Result, days: Sequence[Day]) -> pd.DataFrame:
        shelves, lease = result.accounts.shelves, lease_in(result.accounts) / self.days
        demand, sold = shelves.demand.sum(axis=0), shelves.sold.sum(axis=0)
        return pd.DataFrame(
            {
                "day": range(1, self.days + 1),
                "date": [date.isoformat() for date in self.dates],
                "side": name,
                "profit": [day.profit - lease for day in days],
                "demand": demand,
                "delivered": shelves.delivered.sum(axis=0),
                "sold": sold,
                "fill_rate": np.divide(sold, demand, out=np.ones(self.days), where=demand > 0),
                "units_wasted": shelves.wasted.sum(axis=0),
                "routes": [len(day.dispatched.routes) for day in days],
                "stops": [sum(len(route.stops) for route in day.dispatched.routes) for day in days],
            }
        )

    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        sides = {name: _figures(result) for name, result in self.sides.items()}
        sides["plan"]["promised_profit"] = self.promised_profit
        for name, rule in self.names.items():
            sides[name]["margins"] = list(astuple(rule))
        about = {"from": self.period.first.isoformat(), "days": self.days, "finished": self.is_finished}
        return about | {"gain": self.gain, **sides, "notes": self.notes}

    def packed(self) -> dict[str, Any]:
        """As plain JSON values, without what only a next night would need."""

        def pack(days: Sequence[Day]) -> list[dict[str, Any]]:
            return [replace(day, stock=(), plan=Plan()).packed() for day in days]

        return {
            "plan": pack(self.searched),
            "rules": [[*astuple(rule), pack(days)] for rule, days in self.ruled.items()],
        }

    @classmethod
    def unpacked(cls, period: Period, packed: Mapping[str, Any]) -> "Backtest":
        rules = {Rule(*margins): list(map(Day.unpacked, days)) for *margins, days in packed["rules"]}
        return cls(period, list(map(Day.unpacked, packed["plan"])), rules)


def _figures(result: Result) -> dict[str, Any]:
    money = {
        "profit": result.profit,
        "revenue": result.revenue,
        "cost": result.cost,
        "costs": dict(result.costs),
    }
    own = {name: value for name, value in result.accounts.figures().items() if name != "days"}
    return money | own | {"feasible": result.feasible}

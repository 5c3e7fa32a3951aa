"""One morning of a plan: the stock that is left, the days that remain, and the search that repairs them."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Any

from engine.delivery.study import STUDY, Locks, Plan, Replanned, Start, later, repairs, rolling
from engine.files.tallies import Tally
from engine.replanning import replan
from engine.scenario import Scenario
from engine.service.analyses import Analysis, digest
from engine.service.diary import Diary, Tallies
from engine.solving import Budget, Result
from engine.studies import cost_plan

REPAIR_SECONDS = 3.0
_CHANGES_AN_ORDER = 5
"""An order is a promise, and is worth this many changes beyond its margin. No figure on the page includes that."""


@dataclass(frozen=True, eq=False)
class Morning:
    """`whole` is the scenario as it now stands, and `planned` the study's plan, which may be for earlier inputs.

    `scenario`, `start` and each result count today as day 1. Add `past` for the plan's own number of a day.
    """

    whole: Scenario
    planned: Result
    locks: Locks
    diary: Diary

    @property
    def past(self) -> int:
        return min(self.diary.today - 1, self.whole.days)

    @property
    def is_over(self) -> bool:
        return self.past == self.whole.days

    @cached_property
    def basis(self) -> str:
        return digest(self.planned.plan)

    @property
    def is_replaced(self) -> bool:
        """Whether the study has had a new plan since one was agreed here."""
        return self.diary.plan is not None and self.diary.basis != self.basis

    @cached_property
    def agreed(self) -> Plan:
        """The plan in force: the diary's, and from today any newer one of the study."""
        plan = self.diary.plan or self.planned.plan
        if self.is_replaced:
            plan = later.spliced(plan, self.past, later.plan_later(self.planned.plan, self.past))
        return later.first_days(plan, self.whole.days)

    def _known(self, tallies: Tallies, first: int, last: int) -> list[Tally]:
        """Those of some days, for the sites and products that the scenario still has."""
        sites, products = self.whole.index, self.whole.goods.index
        only = self.whole.goods.ids[0] if len(products) == 1 else ""
        named = (each._replace(product=each.product or only) for each in tallies)
        return [t for t in named if first <= t.day <= last and t.site in sites and t.product in products]

    @cached_property
    def sales(self) -> list[Tally]:
        return self._known(self.diary.sales, 1, self.past)

    @cached_property
    def counts(self) -> list[Tally]:
        return self._known(self.diary.counts, 0, self.past)

    @cached_property
    def orders(self) -> list[Tally]:
        """Those still to come, with today as day 1."""
        coming = self._known(self.diary.orders, self.past + 1, self.whole.days)
        return [order._replace(day=order.day - self.past) for order in coming]

    @cached_property
    def trucks_out(self) -> list[tuple[int, str]]:
        """The same."""
        return [
            (day - self.past, name)
            for day, name in self.diary.trucks_out
            if self.past < day <= self.whole.days
        ]

    def rolled(self, sales: list[Tally], counts: list[Tally]) -> rolling.Rest:
        """Without a figure for its sales, a day sold its demand and its orders."""
        whole, given = self.whole, {sale[:3] for sale in sales}
        ordered: dict[tuple[int, str, str], float] = {}
        for day, site, product, units, _ in self._known(self.diary.orders, 1, self.past):
            usual = whole.goods.demand.item(whole.goods.index[product], whole.index[site], day - 1)
            ordered[day, site, product] = ordered.get((day, site, product), usual) + units
        sold = [*sales, *(Tally(*key, units) for key, units in ordered.items() if key not in given)]
        opened = rolling.out_of_cycle(whole, self.planned.plan)
        sent = [day for day in self.diary.sent if day <= self.past]
        return rolling.roll(opened, self.agreed, self.past, sold, counts, sent=sent)

    @cached_property
    def rest(self) -> rolling.Rest:
        return self.rolled(self.sales, self.counts)

    @cached_property
    def unreported(self) -> Scenario:
        """What the morning would open with, had nothing been reported last night."""
        sales, counts = ([each for each in own if each.day < self.past] for own in (self.sales, self.counts))
        return self.rolled(sales, counts).scenario

    @cached_property
    def scenario(self) -> Scenario:
        """The days that remain, with their orders and without the trucks that are out."""
        left = self.rest.scenario.continued(self.rest.days)
        left = later.written_out(left, self.orders) if self.orders else left
        return repairs.with_trucks_out(left, self.rest.plan, self.trucks_out)

    @cached_property
    def reported(self) -> tuple[str, str]:
        """As `Diary.allowed_for`."""
        return digest(self.whole, self.diary.orders, self.diary.trucks_out), digest(self.sales, self.counts)

    @cached_property
    def allowed_for(self) -> tuple[str, ...]:
        if self.diary.plan is None or self.is_replaced:
            return digest(self.planned.scenario, (), ()), digest([], [])
        return self.diary.allowed_for

    @property
    def needs_search(self) -> bool:
        """Loads that have levels follow the stock by themselves."""
        stops = [stop for route in self.rest.plan.routes for stop in route.stops]
        follows = stops and all(
            s.loads and all(load.top_up_to is not None for load in s.loads) for s in stops
        )
        return self.reported[: 1 if follows else 2] != self.allowed_for[: 1 if follows else 2]

    @cached_property
    def usual_change_cost(self) -> float:
        return self.whole.settings.change_cost or repairs.usual_change_cost(self.planned.accounts)

    def told(self, change_cost: float) -> Start:
        """What drivers and stores expect. Changes are counted from it."""
        plan, days = self.diary.plan or self.planned.plan, self.diary.plan_days or self.whole.days
        return Start(
            later.plan_later(plan, self.past), max(min(days, self.whole.days) - self.past, 0), change_cost
        )

    @cached_property
    def unchanged(self) -> Replanned:
        """The agreed routes as they would go now."""
        result = cost_plan(STUDY.name, self.scenario, rolling.following_stock(self.scenario, self.rest.plan))
        return Replanned.of(result, self.told(0.0))

    def repair(self, change_cost: float, budget: Budget | None = None) -> Analysis[Replanned]:
        start = Start(later.plan_later(self.agreed, self.past), self.rest.days, change_cost)
        told, locks = self.told(change_cost), later.locks_later(self.locks, self.past)
        worth = _CHANGES_AN_ORDER * max(change_cost, self.usual_change_cost)
        pressed = (
            repairs.with_orders_pressed(self.scenario, self.orders, worth) if self.orders else self.scenario
        )
        return Analysis(
            name="morning.repair",
            title="Updating today's plan",
            inputs=digest(self.scenario, start, told, locks.as_options()),
            call=partial(replan, pressed, start, locks=locks, budget=budget or Budget(REPAIR_SECONDS)),
            pack=_pack,
            unpack=partial(_unpack, self.scenario, told),
            compiled=STUDY.name,
        )

    def agreeing(self, repaired: Result | None) -> Diary:
        """The diary once everyone knows today's plan: the repaired one, or else the one that they knew."""
        rest = later.plan_later(self.agreed, self.past) if self.is_over else (repaired or self.unchanged).plan
        return replace(
            self.diary,
            plan=later.spliced(self.agreed, self.past, rest),
            plan_days=None,
            basis=self.basis,
            allowed_for=self.reported if repaired else self.allowed_for,
        )


morning = lru_cache(maxsize=4)(Morning)
"""A page asks for the same morning at every run."""


def _pack(result: Result) -> dict[str, Any]:
    return STUDY.pack_plan(result.plan)


def _unpack(scenario: Scenario, start: Start, packed: dict[str, Any]) -> Replanned:
    return Replanned.of(cost_plan(STUDY.name, scenario, STUDY.unpack_plan(packed)), start)

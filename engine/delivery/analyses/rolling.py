"""Rolling forward: the scenario as it stands after some days of a plan, and the rest of that plan."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.delivery.analyses.later import (
    like,
    plan_later,
    scenario_later,
    spliced,
    with_settings,
    written_out,
)
from engine.delivery.analyses.leftovers import OVERSOLD, Leftovers, Pair, with_stock
from engine.delivery.model.cargo import of_product
from engine.delivery.model.ledger import books
from engine.delivery.model.plan import Plan, Stop, has_levels
from engine.delivery.model.policy import at_mean
from engine.delivery.model.production import with_production
from engine.delivery.model.visits import visited
from engine.files.tallies import Tally
from engine.scenario import NO_LIMIT, InputError, Scenario
from engine.scenario.problems import listed

_CYCLE_ENDS = (
    "A standing cycle chooses its own opening stock. To start from the stock that is left, "
    "the end of the plan is now 'continue'."
)


@dataclass(frozen=True)
class Rest:
    """`plan` covers the first `days` of `scenario`. `doubts` are sentences for the planner."""

    scenario: Scenario
    plan: Plan
    days: int
    doubts: tuple[str, ...] = ()


def check_days(scenario: Scenario, days: int) -> None:
    if not 0 <= days <= scenario.days:
        raise InputError(
            f"A plan of {scenario.days} days cannot be rolled by {days}. Give 0 to {scenario.days} days."
        )


def roll(
    scenario: Scenario,
    plan: Plan,
    days: int,
    sales: Sequence[Tally] = (),
    counts: Sequence[Tally] = (),
    *,
    sent: Collection[int] = (),
) -> Rest:
    """A day without `sales` sold its demand. On the days in `sent`, the quantities went out whatever their levels.

    A forecast stays as it was, and is written out. `forecasting_on` takes it up again.
    """
    check_days(scenario, days)
    if scenario.settings.ending == "repeat":
        return _roll_cycle(scenario, plan, days, sales, counts, sent)
    doubts: dict[str, list[Pair]] = defaultdict(list)
    nights = {days, *(count.day for count in counts), *(night for day in sent for night in (day - 1, day))}
    now, rest, past = written_out(scenario) if scenario.plans_on_forecast else scenario, plan, 0
    for night in sorted(night for night in nights if night <= days):
        sold, counted = _since(sales, past, range(past + 1, night + 1)), _since(counts, past, [night])
        if night == past and not counted:
            continue
        left = Leftovers(now, night - past)
        if night in sent:
            rest = spliced(without_levels(plan_later(plan, past)), 1, plan_later(rest, 1))
        lots = left.lots(rest, sold, counted)
        now = _with_last_visits(with_stock(now, lots, night - past), rest, night - past)
        now = like(scenario, scenario_later(now, night - past))
        rest, past = following_stock(now, plan_later(rest, night - past)), night
        mended = {(count.site, count.product) for count in counted}
        doubts[OVERSOLD] = [pair for pair in doubts[OVERSOLD] if pair not in mended]
        for sentence, pairs in left.doubts.items():
            doubts[sentence] += pairs
    return Rest(now, rest, scenario.days - days, tuple(_sentences(scenario, doubts)))


def _roll_cycle(
    scenario: Scenario,
    plan: Plan,
    days: int,
    sales: Sequence[Tally],
    counts: Sequence[Tally],
    sent: Collection[int],
) -> Rest:
    """A cycle has no last day, so its past days come round again. It stays a cycle until a store reports."""
    round_again = spliced(plan_later(plan, days), scenario.days - days, plan)
    round_again = spliced(round_again, scenario.days, Plan())
    if not (sales or counts):
        lots = Leftovers(scenario, days).lots(plan, (), ())
        return Rest(
            like(scenario, scenario_later(with_stock(scenario, lots, days), days)), round_again, scenario.days
        )
    rest = roll(out_of_cycle(scenario, plan), plan, days, sales, counts, sent=sent)
    doubts = (_CYCLE_ENDS, *rest.doubts)
    return Rest(rest.scenario, following_stock(rest.scenario, round_again), scenario.days, doubts)


def out_of_cycle(scenario: Scenario, plan: Plan) -> Scenario:
    """A standing cycle as one round of trade that goes on, from the stock with which it opens."""
    if scenario.settings.ending != "repeat":
        return scenario
    opened = with_stock(scenario, Leftovers(scenario, 0).lots(plan, (), ()), 0)
    return like(scenario, with_settings(_with_last_visits(opened, plan, scenario.days), ending="continue"))


def _with_last_visits(scenario: Scenario, plan: Plan, days: int) -> Scenario:
    """With `days_since_visit` as it stands after so many days, where a store has a use for it."""
    sites, calls = list(scenario.sites), visited(scenario, plan.routes)[:, :days]
    for store in scenario.active("store"):
        if (site := sites[store]).max_days_between_visits != NO_LIMIT or site.days_since_visit:
            last = max(np.flatnonzero(calls[store]).tolist(), default=-(site.days_since_visit or 1))
            sites[store] = replace(site, days_since_visit=days - last if days - last > 1 else None)
    return replace(scenario, sites=tuple(sites)) if tuple(sites) != scenario.sites else scenario


def following_stock(scenario: Scenario, plan: Plan) -> Plan:
    """Each load that has a level, with the quantity that this gives from the scenario's stock."""
    if not has_levels(plan.routes):
        return plan
    driven = [trip.route for _, trip in books(scenario, plan).trips]
    if len(driven) < len(plan.routes) or (routes := tuple(at_mean(scenario, driven))) == plan.routes:
        return plan
    return with_production(scenario, routes)


def without_levels(plan: Plan) -> Plan:
    def firm(stop: Stop) -> Stop:
        return (
            Stop.of(stop.site, (replace(load, top_up_to=None) for load in stop.loads)) if stop.loads else stop
        )

    routes = (replace(r, stops=tuple(map(firm, r.stops))) for r in plan.routes)
    return replace(plan, routes=tuple(routes))


def _since(tallies: Iterable[Tally], past: int, days: Collection[int]) -> list[Tally]:
    return [tally._replace(day=tally.day - past) for tally in tallies if tally.day in days]


def _sentences(scenario: Scenario, doubts: Mapping[str, Sequence[Pair]]) -> Iterator[str]:
    for sentence, pairs in doubts.items():
        names = [
            scenario.site(site).label + of_product(scenario, scenario.goods.index[product], "for")
            for site, product in dict.fromkeys(pairs)
        ]
        if names:
            yield f"{sentence}: {listed(names, 5)}."

"""The four ends of a plan."""

from dataclasses import replace

import numpy as np
import pytest

import engine
from engine.delivery.analyses import overrule
from engine.delivery.methods.emptying import emptied
from engine.delivery.methods.endings import tail_days
from engine.delivery.model.ledger import ledger, rank
from engine.delivery.model.lots import stock_after
from engine.delivery.model.plan import Locks, Plan
from engine.delivery.model.production import with_production
from engine.delivery.study import STUDY
from engine.scenario import InputError, Lot, apply_overrides
from engine.solving import Watch
from tests.delivery.cases import line, plan_of, random_scenario, solved
from tests.delivery.product_cases import loads_plan, random_products, shop

DEAR_DEPOT = {"depot": {"initial_stock": 100, "holding_cost": 0.15}, "store": {"holding_cost": 0.05}}


def rules(scenario, plan):
    return [violation.rule for violation in ledger(scenario, plan).violations]


def ending(scenario, name):
    return replace(scenario, settings=replace(scenario.settings, ending=name))


@pytest.mark.parametrize("method", STUDY.methods)
def test_no_method_parks_stock_at_a_store_that_must_end_empty(method):
    scenario = line([[10, 10]], **DEAR_DEPOT, shelf_life=3, ending="empty")
    result = solved(scenario, method, {"genetic": 2}.get(method, 300))
    assert (result.feasible, result.accounts.shelves.delivered.sum()) == (True, 20)
    assert result.optimal == (method == "exact")


def test_empty_allows_for_packs_and_minimum_stock_and_no_more():
    kept = line([[5, 5]], store={"min_stock": 2}, ending="empty")
    assert [rules(kept, plan_of((1, {"A": units}))) for units in (12, 13)] == [[], ["ending"]]
    rolls = shop({"rolls": 5}, ending="empty")
    plans = (loads_plan((1, {"A": {"rolls": units}}), (2, {"A": {"rolls": 6}})) for units in (6, 18))
    assert [rules(rolls, plan) for plan in plans] == [[], ["ending"]]
    assert rules(line([[5, 5]], store={"initial_stock": 50}, ending="empty"), Plan()) == []


@pytest.mark.parametrize("seed", range(20))
def test_emptying_a_plan_loses_no_sale(seed):
    free = random_scenario(seed, 4, 4) if seed % 2 else random_products(seed)
    plan = solved(apply_overrides(free, {"store.demand": "+100%"}), "direct", 1).plan
    before = ledger(free, plan)
    after = ledger(scenario := ending(free, "empty"), emptied(scenario, plan, Locks()))
    assert "ending" not in {violation.rule for violation in after.violations}
    assert after.by_product.sold == pytest.approx(before.by_product.sold)


def test_a_cycle_opens_with_what_it_closes_with(tmp_path):
    scenario = line([[4, 4, 4]], store={"initial_stock": 99}, shelf_life=3, ending="repeat")
    accounts = ledger(scenario, plan := plan_of((3, {"A": 12})))
    assert accounts.feasible
    assert stock_after(accounts, 0) == stock_after(accounts, 3) == [Lot("A", "", 8, 2)]
    engine.write(engine.studies.cost_plan("delivery", scenario, plan), tmp_path)
    assert (tmp_path / "opening_stock.csv").read_text().split() == [
        "site,product,quantity,days_left",
        "A,,8,2",
    ]


def test_a_cycle_may_neither_pile_stock_up_nor_drain_the_depot():
    def message(plan, **given):
        (violation,) = ledger(line([[4, 4]], ending="repeat", **given), plan).violations
        return violation.message

    assert "A is brought 1 more than it sells in each round" in message(plan_of((1, {"A": 9})))
    assert "ships 8 more than it gets" in message(plan_of((1, {"A": 8})), depot={"initial_stock": 500})
    assert "gets or makes 2 more" in message(plan_of((1, {"A": 8})), depot={"daily_supply": 5})
    assert "1 short of its demand" in message(plan_of((1, {"A": 7})))
    assert rules(line([[4, 4]], store={"min_stock": 3}, ending="repeat"), plan_of((2, {"A": 8}))) == []


def test_a_cycle_makes_on_its_last_days_for_its_first():
    scenario = line([[9, 0, 0]], depot={"daily_capacity": 3, "holding_cost": 1}, ending="repeat")
    accounts = ledger(scenario, with_production(scenario, plan_of((1, {"A": 9})).routes))
    assert (accounts.feasible, accounts.depots.opening[0, 0]) == (True, 6)


def rounds_of(scenario, plan, rounds):
    """The profit of a cycle's last round when it is driven again and again from empty shelves."""

    def profit(count):
        days = scenario.days
        routes = [replace(r, day=r.day + days * at) for at in range(count) for r in plan.routes]
        return ledger(ending(scenario, "free").continued(days * count), Plan.of(routes)).profit

    return profit(rounds) - profit(rounds - 1)


@pytest.mark.parametrize("seed", range(20))
def test_a_cycle_earns_its_profit_in_the_fourth_round_from_empty_shelves(seed):
    chance = np.random.default_rng(seed)
    demand, life = chance.integers(0, 9, (3, 5)), [np.inf, 1, 2, 3, 7][seed % 5]
    scenario = line(
        demand.tolist(),
        store={"holding_cost": 0.3},
        price=9,
        unit_cost=4,
        lost_sales=True,
        shelf_life=life,
        ending="repeat",
    )
    totals = demand.sum(axis=1) + np.array([0, -2, 60 * (life < np.inf)])
    units = [chance.multinomial(total, [0.5, 0, 0.1, 0, 0.4]).tolist() for total in totals]
    plan = plan_of(
        *((day + 1, dict(zip("ABC", own, strict=True))) for day, own in enumerate(zip(*units, strict=True)))
    )
    accounts = ledger(scenario, plan)
    assert accounts.feasible
    assert stock_after(accounts, 0) == stock_after(accounts, 5)
    assert rounds_of(scenario, plan, 4) == pytest.approx(accounts.profit)


def test_daily_closes_a_cycle_over_closed_days_and_odd_packs():
    closed = line([[5, 3, 4]], store={"closed_days": (1,)}, ending="repeat")
    result = solved(closed, "daily", 20)
    assert (result.feasible, result.accounts.shelves.delivered[1].tolist()) == (True, [0, 3, 9])
    milk = shop({"milk": 10}, days=7, ending="repeat")
    result = solved(
        replace(milk, products=[milk.products[0], replace(milk.products[1], pack=12)]), "daily", 20
    )
    assert (result.feasible, result.accounts.shelves.delivered.sum()) == (True, 72)
    assert "From empty shelves" in result.notes[0]


@pytest.mark.parametrize("method", ["genetic", "tabu", "exact"])
def test_a_method_that_cannot_plan_a_cycle_says_so(method):
    with pytest.raises(InputError, match="cannot plan with the 'End of the plan' repeat"):
        solved(line([[5]], ending="repeat"), method)


EVERY_THIRD = line([[5] * 4], store={"holding_cost": 0.01}, price=10, shelf_life=3, ending="continue")


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_plan_that_continues_stocks_up_on_its_last_day_and_claims_no_bound(method):
    heard = []
    watch = Watch()
    watch.report = heard.append
    result = solved(EVERY_THIRD, method, 2000, watch=watch)
    assert result.feasible
    assert len(result.plan.routes) == 2
    assert result.accounts.shelves.closing[1, -1] > 0
    assert (result.optimal, result.profit_bound) == (False, None)
    assert max(each.profit or 0 for each in heard) < result.revenue
    assert max(profit for _, profit in result.history) == pytest.approx(result.profit)


def test_empty_shelves_are_not_preferred_for_their_cut_profit():
    stocked, bare = (ledger(EVERY_THIRD, plan_of((1, {"A": 15}), (4, {"A": units}))) for units in (15, 5))
    assert bare.profit > stocked.profit
    assert rank(stocked) < rank(bare)
    assert STUDY.prefers(stocked, bare, None)


def test_the_start_and_the_locks_carry_over():
    start = plan_of((1, {"A": 5}), (2, {"A": 15}))
    locks = overrule.toggle_day(Locks(), start, 1)
    again = solved(EVERY_THIRD, iterations=500, starts={None: start}, options=locks.as_options())
    assert (again.feasible, again.plan.routes[0]) == (True, start.routes[0])


def test_the_tail_follows_the_rhythm_and_stops_where_the_goods_do():
    assert tail_days(EVERY_THIRD) == 4
    assert tail_days(line([[5] * 9], store={"storage_capacity": 10})) == 3
    result = solved(line([[5, 5]], depot={"initial_stock": 15}, ending="continue"), iterations=300)
    assert result.feasible
    assert "last only until day 3" in result.notes[0]

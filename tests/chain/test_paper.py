"""The reference figures of `farm_produce`, in money a day."""

import pytest

from engine.chain.analyses.price_search import price_curve
from engine.chain.methods.dispatch import Dispatch, Tour
from engine.chain.methods.route_book import RouteBook, days_of
from engine.chain.model.calendar import Pattern
from engine.chain.model.franchisee import own_habit
from engine.chain.model.ledger import ledger
from engine.solving import Budget
from tests.chain.cases import TABLE_4, TABLE_6, farm, plan_of, solve

# fmt: off
TABLE_3 = [
    (3, 178.72, 85.50), (1, 110.70, 221.17), (2, 198.84, 182.60), (2, 74.56, 59.45), (1, 161.83, 328.96),
    (3, 446.80, 237.46), (3, 345.64, 188.74), (1, 64.73, 119.59), (2, 311.38, 278.58), (1, 97.10, 192.22),
    (2, 203.16, 173.11), (3, 75.77, 35.27), (1, 144.66, 292.43), (3, 312.76, 164.22), (2, 98.36, 78.29),
    (1, 105.17, 207.51), (2, 122.96, 100.37), (1, 118.68, 241.69), (3, 134.04, 63.63), (2, 233.54, 206.43),
]
TABLE_8 = {7.48: 3495.89, 7.49: 3476.48, 7.5: 3457.24, 7.54: 3380.40, 7.6: 3266.69, 8: 2534.11, 8.99: 791.48}
# fmt: on
TABLE_7_DAY_1 = ["2 4 5 9 6 17 11 12", "1 3 13 7 15 19 16 18", "20 14 10 8"]
TWO_TRUCKS, ONE_TRUCK = ["2 5 9 17 11 10", "8 16 13 18"], ["2 5 9 17 11 10 8 16 13 18"]


def cents(amount):
    return pytest.approx(amount, abs=0.0051)


def test_table_3_gives_each_stores_cycle_quantity_and_profit():
    stores = ledger(farm(), plan_of(TABLE_4), "franchise").stores.values()
    for account, (cycle, quantity, profit) in zip(stores, TABLE_3, strict=True):
        assert own_habit(account.store, 7.5).gaps == (account.cycle,) == (cycle,)
        assert account.deliveries[0].outcome.delivered == pytest.approx(quantity, abs=0.02)
        assert account.profit == pytest.approx(profit, abs=0.02)


def test_the_papers_franchise_routes():
    accounts = ledger(farm(), plan_of(TABLE_4), "franchise")
    assert accounts.feasible
    assert accounts.profit == cents(10_329.71)
    assert accounts.stores_profit == cents(3_457.25)
    [purchases] = accounts.purchases.values()
    assert (purchases.period, purchases.quantities) == (6, (cents(11_533.17),))


def test_the_papers_regular_plan():
    accounts = ledger(farm(), plan_of(TABLE_6), "regular")
    assert accounts.feasible
    assert accounts.profit == cents(10_390.23)
    assert accounts.purchases[0].quantities == (pytest.approx(3_646.91, abs=0.05),)


def test_table_8_gives_the_stores_profit_at_each_price():
    curve = price_curve(farm(), plan_of(TABLE_4), budget=Budget(iterations=1))
    assert {price: curve.at(price).stores_profit for price in TABLE_8} == pytest.approx(TABLE_8, abs=0.02)
    assert (
        curve.best_for("distributor_profit").price == 8.99
    )  # The paper's last row: a cent more loses a store.


def table_7(second_day, **changes):
    """The table's routes, with the trims that fit them into their trucks at the least loss."""
    scenario, routes = farm(**{"vehicles__capacity": 1000} | changes), [TABLE_7_DAY_1, second_day]
    dispatch = Dispatch(scenario, "regular")
    stores = ledger(scenario, plan_of(routes), "regular").stores
    calendar, book = (
        {dispatch.rhythm(site, Pattern(each.cycle)): 0 for site, each in stores.items()},
        RouteBook(dispatch),
    )
    for day, texts in zip(days_of(calendar), routes, strict=True):
        tours = [Tour(0, tuple(map(int, text.split()))) for text in texts]
        book.offer(day, tours)
    return ledger(scenario, book.plan(calendar), "regular")


def trimmed_on(accounts, day):
    return sum(d.trimmed for store in accounts.stores.values() for d in store.deliveries if d.day == day)


def test_table_7_trimming_saves_a_truck_but_gives_up_more_margin_than_that():
    """The paper reports a gain, which is there only if the trimmed units still earn their margin."""
    apart, joined = table_7(TWO_TRUCKS), table_7(ONE_TRUCK)
    assert apart.feasible
    assert joined.feasible
    assert len(joined.trips) == len(apart.trips) - 1
    assert (trimmed_on(apart, 2), trimmed_on(joined, 2)) == (0, pytest.approx(85, abs=0.6))
    saved = sum(apart.costs[line] - joined.costs[line] for line in ("trucks", "driving"))
    assert saved == cents(83.40)
    assert joined.profit - apart.profit == cents(-184.02)
    # The paper does not mention that one route of its other day is overloaded, in both columns.
    assert trimmed_on(apart, 1) == trimmed_on(joined, 1) == cents(50.51)


@pytest.mark.parametrize("changes", [{"vehicles__capacity": 1070}, {"vehicles__fixed_cost": 500}])
def test_table_7_trimming_raises_profit_with_a_smaller_oddment_or_a_dearer_truck(changes):
    apart, joined = table_7(TWO_TRUCKS, **changes), table_7(ONE_TRUCK, **changes)
    assert joined.feasible
    assert trimmed_on(joined, 2) > 0
    assert len(joined.trips) == len(apart.trips) - 1
    assert joined.profit > apart.profit


def test_auto_reaches_the_franchise_optimum_and_the_best_known_regular_plan():
    franchise, regular = solve(farm(), iterations=800).values()
    assert franchise.accounts.distributor_profit == cents(6_891.87)
    assert franchise.profit == cents(10_349.11)
    assert regular.profit == cents(12_398.09)
    assert {account.cycle for account in regular.accounts.stores.values()} == {4}
    assert franchise.feasible
    assert regular.feasible


def test_auto_reaches_the_best_known_plan_at_equal_order_costs():
    assert solve(farm(owned_order_cost=20), "regular", 800).profit == cents(12_298.09)


def test_auto_reaches_the_best_known_staggered_franchise():
    result = solve(farm(stagger="yes"), "franchise", 10_000)
    assert result.feasible
    assert result.accounts.distributor_profit == cents(6_948.03)


def test_genetic_is_within_one_percent():
    franchise, regular = solve(farm(), method="genetic", iterations=20).values()
    assert franchise.feasible
    assert regular.feasible
    assert 0.99 * 6_891.87 < franchise.accounts.distributor_profit < 6_891.88
    assert regular.profit > 0.99 * 12_398.09


def test_without_order_costs_every_franchised_store_orders_daily_as_in_section_6():
    scenario = farm(store__order_cost=0)
    papers, found = ledger(scenario, plan_of(TABLE_6[:1]), "franchise"), solve(scenario, "franchise").accounts
    assert (papers.feasible, found.feasible, found.cycle_days) == (True, True, 1)
    assert found.stores_profit == pytest.approx(10_361.03 - 6_587.65, abs=0.01)
    assert found.distributor_profit >= papers.distributor_profit - 1e-6

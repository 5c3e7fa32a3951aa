from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from engine.chain.analyses.prices import store_changes
from engine.chain.methods.trimming import trim_to_fit
from engine.chain.model.calendar import Days
from engine.chain.model.franchisee import daily_profit, own_habit
from engine.chain.model.store import Store


def own_cycle(store, price, max_cycle):
    [cycle] = own_habit(replace(store, days=Days(max_cycle)), price).gaps
    return cycle


def simulate(store, quantity, cycle, steps=40_000):
    """Sold, wasted, lost and held, by small steps in time."""
    stock, step = quantity, cycle / steps
    sold = wasted = lost = held = 0.0
    for _ in range(steps):
        middle = max(stock - (store.demand + store.decay * stock) * step / 2, 0.0)
        spoiled = store.spoilage_rate * middle * step
        wanted = (store.demand + store.display_effect * middle) * step
        bought = min(wanted, stock - spoiled)
        stock -= bought + spoiled
        sold, wasted, lost, held = (
            sold + bought,
            wasted + spoiled,
            lost + wanted - bought,
            held + middle * step,
        )
    return sold, wasted + stock, lost, held


@pytest.mark.parametrize(("display", "spoilage"), [(0.2, 0.05), (0, 0.3), (0.15, 0), (0, 0), (1e-13, 1e-12)])
@pytest.mark.parametrize("share", [1.0, 0.6, 1.3])
def test_closed_forms_agree_with_small_time_steps(display, spoilage, share):
    store = Store(demand=40, display_effect=display, spoilage_rate=spoilage)
    quantity = share * store.quantity(3)
    outcome = store.outcome(quantity, 3)
    closed = outcome.sold, outcome.wasted, outcome.lost, outcome.held
    assert closed == pytest.approx(simulate(store, quantity, 3), abs=1e-4)


def test_without_spoilage_or_display_stock_falls_in_a_straight_line():
    store = Store(demand=40)
    assert store.outcome(store.quantity(3), 3) == (120, 120, 0, 0, 180, 3, 0)
    assert store.stock(120, 1.5) == 60


@given(st.floats(-16, 0), st.floats(0.01, 8))
def test_no_digits_are_lost_as_decay_nears_zero(exponent, days):
    store = Store(demand=7, spoilage_rate=10**exponent)
    quantity = store.quantity(days)
    assert store.lasts(quantity) == pytest.approx(days, rel=1e-12)
    held = store.outcome(quantity, 8).held
    assert 7 * days**2 / 2 * (1 - 1e-12) <= held <= quantity * days / 2 * (1 + 1e-12)


def test_a_franchised_store_picks_among_the_cycles_that_its_storage_holds():
    cycles = [own_cycle(Store(10, price=5, order_cost=100, storage=room), 3, 6) for room in (1e9, 30, 29, 4)]
    assert cycles == [6, 3, 2, 1]


def test_an_absurd_display_effect_does_not_overflow():
    store = Store(10, display_effect=10, price=5)
    assert store.quantity(own_cycle(store, 3, 366)) < 1e12


@pytest.mark.parametrize("days", [Days(6), Days(4, weekly=True, closed=frozenset({6}))])
@pytest.mark.parametrize("display", [0.0, 0.2])
def test_a_store_changes_its_cycle_and_stops_earning_exactly_where_predicted(display, days):
    store = Store(60, display, spoilage_rate=0.05, price=10, holding_cost=0.1, order_cost=60, days=days)
    *switches, (break_even, nothing) = store_changes(store)
    assert switches
    for price, habit in switches:
        assert own_habit(store, price - 1e-4).spans != own_habit(store, price + 1e-4).spans == habit.spans
    assert nothing is None
    assert daily_profit(store, own_habit(store, break_even).spans, break_even) == pytest.approx(0, abs=1e-9)


def test_trims_are_shared_as_a_general_optimiser_shares_them():
    stores = [Store(b, a, 0.05, 10, h, 0.6) for b, a, h in ((40, 0.2, 0.2), (90, 0.05, 0.4), (20, 0.1, 0.1))]
    bounds = [(1.0, store.quantity(3)) for store in stores]

    def loss(quantities):
        return -sum(store.earnings(q, 3, 3.5) for store, q in zip(stores, quantities, strict=True))

    fits = {"type": "eq", "fun": lambda quantities: sum(quantities) - 350}
    best = minimize(loss, [100, 200, 50], bounds=bounds, constraints=fits, tol=1e-12)
    kept = trim_to_fit(stores, bounds, 350, 3.5)
    assert sum(kept) == pytest.approx(350, abs=1e-9)
    assert loss(kept) == pytest.approx(best.fun, abs=1e-5)


def test_goods_that_keep_are_trimmed_where_a_lost_sale_costs_least():
    stores = [Store(10, price=5, shortage_cost=cost) for cost in (2, 1)]
    assert trim_to_fit(stores, [(1, 20), (1, 20)], 33, 3) == pytest.approx([20, 13])

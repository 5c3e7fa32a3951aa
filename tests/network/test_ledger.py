from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from engine.network.model.allocation import allocate, allocated_distances
from engine.network.model.ledger import ledger
from engine.network.model.needs import missing
from engine.network.model.plan import Design, Route, StockRule
from engine.network.model.stock import Stockists
from engine.network.model.timing import timing_costs
from engine.scenario import InputError, apply_overrides
from tests.network.cases import changed, line

ONE_ROUTE = Design((Route("A", "van", ("1", "2", "3"), 2),))


def broken(scenario, design):
    return {violation.rule: violation.amount for violation in ledger(scenario, design).violations}


def test_a_design_costs_what_it_does_on_paper():
    accounts = ledger(line(), ONE_ROUTE)
    # 30 units a day for 10 days; 5 trips of 100 km and 2 hours; economic order quantities of 60 and 100.
    expected = {
        "goods": 1800,
        "opening": 100,
        "holding": (0.5 * 60 / 2 + 0.3 * 100 / 2) * 10,
        "ordering": (30 * 30 / 60 + 50 * 30 / 100) * 10,
        "trunk": 0.01 * 100 * 300,
        "handling": (0.1 + 0.2) * 300,
        "trucks": 40,
        "driving": 500,
        "driver_hours": 100,
    }
    assert {name: cost for name, cost in accounts.costs.items() if cost} == pytest.approx(expected)
    assert (accounts.feasible, accounts.revenue) == (True, 6000)
    assert [depot.site.id for depot in accounts.depots] == ["A"]
    assert accounts.routes[0].quantities == (20, 30, 10)


def test_space_is_charged_on_the_peak_of_the_designs_own_rule():
    scenario = apply_overrides(line(), {"depot.space_cost": 0.1, "lead_time": 1})
    depot = ledger(scenario, replace(ONE_ROUTE, rules={"A": StockRule(45, 90)})).depots[0]
    assert (depot.stock.peak, depot.stock.average) == pytest.approx((15 + 90, 15 + 45))
    assert depot.costs["space"] == pytest.approx(0.1 * 105 * 10)


def test_a_stores_own_stock_is_reported_apart():
    scenario = changed(line(), **{"1": {"holding_cost": 1.0, "order_cost": 20.0}})
    best, poor = (
        ledger(scenario, replace(ONE_ROUTE, rules=rules)) for rules in ({}, {"1": StockRule(0, 100)})
    )
    assert (best.store_stock_cost, poor.store_stock_cost) == pytest.approx((200, 520))
    assert best.cost == poor.cost == pytest.approx(ledger(line(), ONE_ROUTE).cost)


@pytest.mark.parametrize("interval", [1.0, 3.0, 6.0])
def test_timing_is_the_integral_of_equation_17(interval):
    holding, late, shortage, ideal = 0.2, 0.7, 3.0, 12.0
    store = Stockists(
        np.array([20.0]), np.array([6.0]), 1.0, *np.array([[holding], [0], [0], [shortage], [0]])
    )
    found = stats.norm(32 + 60 - 20 * (interval + 1), 6 * (interval + 1) ** 0.5)
    pieces = [
        (lambda stock: holding * interval * (stock - ideal), ideal, 300),
        (lambda stock: late * (ideal - stock), 0, ideal),
        (lambda stock: shortage * -stock + late * ideal, -300, 0),
    ]
    a_visit = sum(
        integrate.quad(lambda x, f=cost: f(x) * found.pdf(x), low, high)[0] for cost, low, high in pieces
    )
    costs = timing_costs(store, (np.array([32.0]), np.array([60.0])), np.array([interval]), late)
    assert np.sum(costs) == pytest.approx(a_visit / interval)


def test_equation_26_for_three_stores():
    # R_3 = 2 * 3 * 2/3 = 4; R_2 = 4 + 2 * (6 - 3) / 2 = 7 = R_1; and each bears 12 / 3.
    assert allocated_distances([6, 12, 3]) == pytest.approx([12 - 7 + 4, 24 - 7 + 4, 6 - 4 + 4])


@given(
    st.floats(0, 1e9), st.lists(st.just(np.inf) | st.integers(0, 10**6).map(float), min_size=1, max_size=30)
)
def test_allocated_costs_sum_to_the_routes_cost_and_grow_with_distance(cost, direct):
    shares = np.array(allocate(cost, direct))
    assert shares.sum() == pytest.approx(cost)
    assert shares.min() >= 0
    assert (np.diff(shares[np.argsort(direct)]) >= -1e-9 * (cost + 1)).all()


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({"vehicles.capacity": 55}, {"truck_capacity": 5}),
        ({"max_cycle": 1}, {"max_cycle": 1}),
        ({"site[A].capacity_slack": 0.5}, {"throughput": 5}),
        ({"site[A].min_throughput": 32}, {"min_throughput": 2}),
        ({"site[B].min_throughput": 32}, {}),
        ({"site[B].min_throughput": 32, "site[B].status": "open"}, {"min_throughput": 32}),
        ({"plant.daily_capacity": 26}, {"capacity_shortfall": 4, "throughput": 4}),
        ({"site[A].status": "closed"}, {"closed": 0}),
        ({"site[3].status": "closed"}, {"closed": 0}),
        ({"site[3].latest": "06:45"}, {"latest": 15}),
        ({"site[1].earliest": "07:12", "vehicles.max_shift_minutes": 150}, {"shift": 30}),
        ({"speed": "50 25", "vehicles.max_shift_minutes": 200}, {"shift": 40}),
        ({"vehicles.depot": "B"}, {"vehicle_depot": 0}),
        ({"vehicles.count": 0}, {"fleet": 1}),
    ],
)
def test_each_rule_is_checked(overrides, expected):
    assert broken(apply_overrides(line(), overrides), ONE_ROUTE) == pytest.approx(expected)


def test_a_store_needs_exactly_one_route_unless_it_is_optional_or_sells_nothing():
    two = Design((Route("A", "van", ("1", "2")),))
    assert broken(line(), two) == {"unserved": 5}
    assert broken(changed(line(), **{"3": {"demand": 0}}), two) == {}
    left_out = ledger(changed(line(), **{"3": {"status": "optional", "opening_cost": 70}}), two)
    assert (left_out.feasible, left_out.revenue, left_out.costs["opening"]) == (True, 5000, 100)
    assert broken(line(), Design((*ONE_ROUTE.routes, Route("B", "van", ("3",))))) == {"one_route": 1}


def test_routes_of_one_interval_take_turns_on_a_truck():
    scenario = apply_overrides(line(), {"vehicles.count": 1})
    routes = Route("A", "van", ("1", "2"), 2), Route("B", "van", ("3",), 2)
    assert broken(scenario, Design(routes)) == {}
    assert [each.first_day for each in ledger(scenario, Design(routes)).routes] == [1, 2]
    assert broken(scenario, Design((routes[0], replace(routes[1], interval=1)))) == {"fleet": 1}


def test_a_shortfall_is_named_first_with_its_amount():
    scenario = apply_overrides(line(), {"depot.daily_capacity": 12.5, "depot.capacity_slack": 0.2})
    assert str(ledger(scenario, ONE_ROUTE).violations[0]).startswith("The depots fall 10 units a day short")


def test_a_design_for_other_sites_is_refused():
    with pytest.raises(InputError, match=r"(?s)'9', which is not a store.*'lorry'"):
        ledger(line(), Design((Route("A", "lorry", ("9",)),)))


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"depot.status": "closed"}, "no depot"),
        ({"demand": 0}, "demand"),
        ({"plant.status": "closed"}, "plant"),
    ],
)
def test_what_the_study_lacks_is_named(overrides, words):
    assert not list(missing(line()))
    (problem,) = missing(apply_overrides(line(), overrides))
    assert words in problem.message

"""Routes from a plant to its depots, and an opening cost that grows with size."""

import pytest

from engine.network.model.ledger import ledger
from engine.network.model.plan import Design, Route, StockRule
from engine.network.tables.outputs import output_tables
from tests.network.brute_force import best_of_all
from tests.network.cases import changed, line, solve

BOTH = pytest.mark.parametrize("method", ["auto", "iterative"])
TWO_DEPOTS = Design(
    (Route("A", "van", ("1", "2")), Route("B", "van", ("3",))),
    rules={"A": StockRule(0, 50), "B": StockRule(0, 20)},
)


def with_trucks(capacity):
    return changed(line(), P={"trunk_trip_cost": 10, "trunk_distance_cost": 1, "trunk_capacity": capacity})


@pytest.mark.parametrize(
    ("capacity", "routes", "cost"),
    [
        (100, ["A > B"], 330 / 2),  # Apart, they would cost 210 every 2 days and 330 every 4.
        (20, ["A", "B"], 210 * 25 / 20 + 330 / 4),  # Full trucks gain nothing from the way round.
    ],
)
def test_depots_share_a_truck_where_that_saves_money(capacity, routes, cost):
    accounts = ledger(with_trucks(capacity), TWO_DEPOTS)
    table = output_tables(accounts)["trunk_routes"]
    assert table["depots"].tolist() == routes
    assert table["load"].max() <= capacity
    assert accounts.cost - ledger(line(), TWO_DEPOTS).cost == pytest.approx(10 * cost) == table["cost"].sum()


@BOTH
def test_the_plants_trucks_move_the_design_nearer(method):
    cheap = {"B": {"opening_cost": 0}, "A": {"opening_cost": 900}}
    designs = [solve(changed(each, **cheap), method, 300) for each in (line(), with_trucks(20))]
    assert [each.summary()["open_depots"] for each in designs] == [["B"], ["A"]]


@BOTH
def test_an_opening_cost_grows_with_the_depots_size(method):
    assert ledger(changed(line(), A={"size_cost": 3}), TWO_DEPOTS).costs["opening"] == 500 + 3 * 25
    scenario = changed(line(), A={"size_cost": 40})
    result = solve(scenario, method, 600)
    assert result.summary()["open_depots"] == ["B"]
    assert method != "auto" or result.profit == pytest.approx(best_of_all(scenario))

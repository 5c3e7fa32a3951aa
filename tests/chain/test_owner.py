"""Royalty, fee and running costs: what the owner keeps, and where the two modes break even."""

import pytest

from engine.chain.model.ledger import ledger
from engine.chain.model.replay import replay
from engine.chain.model.royalty import RoyaltyCurve
from engine.scenario import apply_overrides
from engine.studies import compare_modes
from tests.chain.cases import farm, pair, plan_of, rules, solve

DAILY = plan_of([["A B"]])


def test_royalty_and_fee_move_money_and_running_costs_spend_it():
    scenario = pair(a={"running_cost": 3}, royalty=0.05, franchise_fee=2, owned_running_cost=11)
    plain, franchise, owned = (
        ledger(pair(), DAILY, "franchise"),
        *(ledger(scenario, DAILY, m) for m in ("franchise", "regular")),
    )
    assert (franchise.royalties, franchise.fees) == pytest.approx((10, 4))
    assert franchise.distributor_profit == pytest.approx(plain.distributor_profit + 14)
    assert franchise.stores_profit == pytest.approx(plain.stores_profit - 14 - 3)
    assert (franchise.profit, owned.profit) == pytest.approx((plain.profit - 3, plain.profit - 22))


def test_a_fee_or_royalty_that_a_store_cannot_bear_breaks_a_rule():
    most = RoyaltyCurve(ledger(pair(), DAILY, "franchise")).most_bearable
    assert most == pytest.approx((30 - 2.5 - 2) / 100)
    assert [rules(ledger(pair(royalty=most + step), DAILY, "franchise")) for step in (-1e-6, 1e-6)] == [
        set(),
        {"store_loses_money"},
    ]
    assert rules(ledger(pair(franchise_fee=26), DAILY, "franchise")) == {"store_loses_money"}


def test_at_the_break_even_royalty_the_owner_keeps_the_same_either_way():
    scenario = pair(owned_running_cost=15, franchise_fee=2)
    comparison = compare_modes(solve(scenario))
    even = comparison["owner"]["break_even"]
    assert (comparison["owner"]["better"], even["stores_changing"], even["stores_losing"]) == (
        "regular",
        0,
        0,
    )
    assert f"at a royalty of {even['royalty']:.1%}" in comparison["verdict"]
    owners = [
        compare_modes(solve(apply_overrides(scenario, {"royalty": even["royalty"] + step})))["owner"]
        for step in (0, 0.01)
    ]
    assert owners[0]["franchise"] == pytest.approx(owners[0]["regular"])
    assert [owner["better"] for owner in owners] == [None, "franchise"]


def test_the_curve_follows_stores_that_change_their_cycles():
    results = solve(farm(owned_running_cost=200))
    even = compare_modes(results)["owner"]["break_even"]
    again = solve(farm(owned_running_cost=200, royalty=even["royalty"]), "franchise").accounts
    assert even["stores_changing"] > 0
    assert again.stores_profit == pytest.approx(even["stores_profit"])
    assert again.distributor_profit == pytest.approx(results["regular"].profit, rel=0.02)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"owned_running_cost": 99}, "even with no royalty"),
        ({"royalty": 0.9}, "Above 25.5% a store loses money"),
        (
            {
                "wholesale_price": 0.01,
                "unit_cost": 9,
                "royalty": 0.1,
                "a": {"running_cost": 999},
                "owned_running_cost": 0,
            },
            "A store loses money at any royalty",
        ),
    ],
)
def test_a_break_even_that_cannot_be_had_is_said_so(terms, words):
    assert words in compare_modes(solve(pair(**terms)))["verdict"]


def test_what_is_left_at_the_next_delivery_brings_its_salvage_value():
    plan = plan_of([["A:14 B"]])
    assert ledger(pair(salvage_value=1.5), plan).profit == pytest.approx(ledger(pair(), plan).profit + 6)
    revenues = [
        replay(pair(salvage_value=value), DAILY, "regular", lambda mean: 0.7 * mean[None]).revenue
        for value in (0, 2)
    ]
    assert revenues[1] - revenues[0] == pytest.approx([2 * 6])

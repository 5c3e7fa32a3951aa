"""What the delivery pages say of products, endings and uncertain demand, without a browser."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from dashboard.charts import delivery as charts
from dashboard.headlines import comparison, shelves
from dashboard.headlines.delivery import headline
from dashboard.headlines.endings import run_down
from dashboard.text import money
from engine import load
from engine.files.tables import read_tables, tables_of
from engine.scenario import apply_overrides
from engine.service import Answer, delivery
from engine.service.realism import is_realistic, made_realistic
from engine.service.whatif import keys_for
from engine.studies import cost_plan
from tests.delivery.cases import line, plan_of
from tests.delivery.product_cases import loads_plan, shop

SHOP = shop({"rolls": 12, "milk": 5}, stores=2, truck={"capacity": 40, "max_weight": 100}, title="Shop")
VARYING = shop(
    {"rolls": 12, "milk": 5}, stores=2, listing={"demand_sd": 3}, uncertain_demand=True, title="Varying"
)


def topped(rolls, milk, scenario=VARYING, method="auto"):
    """Store B gets a pack of rolls less."""
    stops = {
        "A": {"rolls": (rolls, rolls), "milk": (milk, milk)},
        "B": {"rolls": (rolls - 6, rolls - 6), "milk": (milk, milk)},
    }
    return cost_plan("delivery", scenario, loads_plan((1, stops), (2, stops)), method=method)


def test_the_headline_leads_with_expected_figures_against_daily_top_up():
    plan, daily = topped(18, 9), topped(24, 9, method="daily")
    ours, theirs, cash = plan.accounts.expected, daily.accounts.expected, partial(money, VARYING)
    brief = headline(Answer({None: plan}, baseline=daily))
    assert cash(ours.profit) != cash(plan.profit)
    assert brief.sentence == (
        f"This plan is expected to earn {cash(ours.profit)} in 2 days, "
        f"{cash(ours.profit - theirs.profit)} better than topping up every store every day."
    )
    figures = {figure.label: figure for figure in brief.figures}
    assert figures["Nine times in ten"].value == f"{cash(ours.profit_low)} to {cash(ours.profit_high)}"
    assert figures["Fill rate"].value == f"{ours.fill_rate:.1%}" != "100.0%"
    assert figures["Waste"].change == f"{ours.units_wasted - theirs.units_wasted:+.0f}"


def test_a_missed_target_is_named_and_claims_no_saving():
    aiming = apply_overrides(VARYING, {"fill_rate_target": 0.97})
    brief = headline(Answer({None: topped(12, 14, aiming)}, baseline=topped(30, 14, aiming, "daily")))
    assert brief.sentence.startswith("This plan misses the fill-rate target of 97% for 1 of 2 products.")
    assert not any(figure.change for figure in brief.figures)


def test_certain_and_uncertain_plans_and_unlike_endings_are_not_subtracted():
    for changes, reason in (
        ({"uncertain_demand": "no"}, "only 'A' takes"),
        ({"ending": "continue"}, "end in"),
    ):
        brief = comparison.headline(
            ("A", "B"), (topped(18, 9), topped(18, 9, apply_overrides(VARYING, changes)))
        )
        assert reason in brief.more[0]
        assert not brief.figures[0].change


def test_a_plan_gets_no_credit_for_leaving_less_where_trade_goes_on():
    scenario = line([[10, 10]], store={"initial_stock": 10}, ending="continue")
    daily = cost_plan("delivery", scenario, plan_of((1, {"A": 10}), (2, {"A": 10})), method="daily")
    bare = cost_plan("delivery", scenario, plan_of((2, {"A": 10})), method="auto")
    brief = headline(Answer({None: bare}, baseline=daily))
    assert bare.cost == daily.cost / 2
    assert brief.sentence.startswith("This plan costs the same as")
    assert "0 units here, 10 with daily delivery" in brief.more[0]


@pytest.mark.parametrize(
    ("ending", "brought", "warned"), [("free", 10, True), ("free", 20, False), ("empty", 10, False)]
)
def test_only_a_free_plan_that_runs_its_stock_down_is_warned_of(ending, brought, warned):
    scenario = line([[10, 10]], store={"initial_stock": 10}, ending=ending)
    warning = run_down(cost_plan("delivery", scenario, plan_of((2, {"A": brought}))))
    assert ("with 1 of 1 store empty" in warning) == bool(warning) == warned


@pytest.mark.parametrize("scenario", [load("bakery"), SHOP, VARYING], ids=["one", "products", "spread"])
def test_the_realistic_choices_survive_saving_and_change_nothing_else(scenario):
    real = read_tables(tables_of(made_realistic(scenario, 0.25))).scenario
    assert is_realistic(real)
    assert not is_realistic(scenario)
    wanted = (
        scenario.goods.demand_sd.mean(axis=-1)
        if scenario is VARYING
        else scenario.goods.demand.mean(axis=-1) / 4
    )
    assert real.goods.demand_sd.mean(axis=-1) == pytest.approx(wanted, rel=0.005)
    assert all(
        np.array_equal(getattr(real.goods, name), getattr(scenario.goods, name))
        for name in ("demand", "pack")
    )


def test_the_offer_asks_nothing_and_is_undone_with_its_plan(office):
    tab = office.opened(SHOP)
    before = tab.standing("delivery").answer.plans
    tab.propose(partial(made_realistic, spread=0.2), "Real")
    assert tab.proposal is None
    assert is_realistic(tab.scenario)
    tab.undo()
    standing = tab.standing("delivery")
    assert (tab.scenario, standing.stale, standing.answer.plans) == (SHOP, False, before)


def test_rows_by_product_truck_and_risk_are_the_ledgers():
    stops = {"A": {"rolls": 18, "milk": 5}, "B": {"rolls": 12, "milk": 4}}
    accounts = cost_plan("delivery", SHOP, loads_plan((1, stops), (2, stops))).accounts
    rows = shelves.by_product(accounts).set_index("Product")
    assert rows.loc["Rolls", ["Thrown away", "Stores whose visits it forces"]].tolist() == [12, 2]
    assert rows["Fill rate"].tolist() == [1, 0.9]
    assert shelves.truck_fills(accounts).loc[0, ["Room", "Weight"]].tolist() == [24 / 40, 66 / 100]
    assert charts.calendar(accounts, 1).iloc[1, 1:].tolist() == [4, 4, 2, 2]
    worst = shelves.at_risk(topped(18, 14).accounts).iloc[0]
    assert (worst["Store"], worst["Mostly of"]) == ("B", "Rolls")
    assert worst["Chance of running out"] == pytest.approx(0.467, abs=0.02)


def test_a_stock_curve_has_a_band_only_under_uncertain_demand():
    accounts = topped(18, 9).accounts
    low, high = (trace.y[1:] for trace in charts.store_curve(accounts, 1, 1).data if "Closing" in trace.name)
    assert (low, high) == (
        tuple(accounts.expected.stock_low[1, 1]),
        tuple(accounts.expected.stock_high[1, 1]),
    )
    assert not [t for t in charts.store_curve(topped(18, 9, SHOP).accounts, 1).data if "Closing" in t.name]


def test_a_standing_plan_shows_its_week_and_the_stock_that_it_opens_with():
    scenario = line([[10, 10]], ending="repeat", shelf_life=3)
    accounts = cost_plan("delivery", scenario, plan_of((2, {"A": 20}))).accounts
    assert [cell.partition(" · ")[2] for cell in shelves.standing_week(accounts).iloc[0, 1:]] == ["", "20"]
    assert shelves.opening_stock(accounts).to_numpy().tolist() == [["A", 10, 2]]


def test_one_products_quantity_or_level_is_edited_and_its_lock_follows(office):
    tab, first, second = office.opened(VARYING), delivery.StopAt(1, 1, "A"), delivery.StopAt(2, 1, "A")

    def after(action, *args):
        tab.change_plan("delivery", lambda before: action(tab.desk, before, *args))
        answer = tab.standing("delivery").answer
        return answer, answer.results[None].tables()["loads"].set_index(["day", "site", "product"])

    _, before = after(delivery.lock_visit, second, True)
    _, loads = after(delivery.set_quantity, first, 30, "rolls")
    assert loads.loc[(1, "A", "rolls"), ["quantity", "top_up_to"]].fillna(0).tolist() == [30, 0]
    assert loads.drop((1, "A", "rolls")).equals(before.drop((1, "A", "rolls")))
    edited, loads = after(delivery.set_level, first, 14, "milk")
    assert loads.loc[(1, "A", "milk"), "quantity"] == 14
    # As after a search: the lock still has the usual quantity of an earlier plan.
    older = replace(edited, options=after(delivery.set_level, first, 6, "milk")[0].options)
    assert older.options != edited.options
    assert delivery.locks_of(older) == delivery.locks_of(edited)


def test_sliders_are_one_products_own_or_those_of_all():
    usual, others = keys_for(SHOP, "delivery", 1)
    assert [key.label for key in usual][:2] == ["Demand of Milk", "Price of Milk"]
    assert {key.only for key in (*usual, *others)} == {"milk"}
    assert {key.only for some in keys_for(SHOP, "delivery", None) for key in some} == {None}

"""What the depot and the drivers get of products and levels."""

from dataclasses import replace

import pytest
from scipy import stats

from engine import audit, write
from engine.delivery.model.plan import Batch
from engine.outputs import result_files
from engine.scenario import Listing, apply_overrides
from engine.service.whatif import as_planned
from engine.studies import cost_plan
from tests.delivery.cases import line, plan_of
from tests.delivery.product_cases import MILK, ROLLS, loads_plan, shop
from tests.report.reading import Report

SHOP = shop({"rolls": 12, "milk": 5}, stores=2, days=1, products=(ROLLS, replace(MILK, name="<i>Milk")))
PLAN = loads_plan((1, {"A": {"milk": 5, "rolls": 12}, "B": {"rolls": 18, "milk": 7}}))
VARYING = shop({"milk": 10}, products=(MILK,), listing={"demand_sd": 4}, uncertain_demand=True)
TOPPED = loads_plan((1, {"A": {"milk": (30, 30)}}), (2, {"A": {"milk": (10, 30)}}))


def test_a_pick_list_goes_zone_by_zone_with_the_last_stop_first(tmp_path):
    result = cost_plan("delivery", SHOP, PLAN)
    picks = result.tables()["pick_list"][["zone", "site", "packs"]].to_numpy().tolist()
    assert picks == [["", "B", 3], ["", "A", 2], ["chilled", "B", 7], ["chilled", "A", 5]]
    write(result, tmp_path)
    printed = Report((tmp_path / "pick_lists.html").read_bytes())
    assert printed.rows["2"][:3] == ["B", "Rolls", "3 × 6 = 18"]
    assert (
        printed.text.index("5 × 6 = 30") < printed.text.index("3 × 6 = 18") < printed.text.index("2 × 6 = 12")
    )
    for page in (printed, Report((tmp_path / "driver_sheets.html").read_bytes())):
        assert "<i>Milk" in page.text
        assert "2 × 6 = 12" in page.text
        assert "op up to" not in page.text
    assert audit("delivery", SHOP, tmp_path).profit == pytest.approx(result.profit)


def test_one_product_with_fixed_quantities_gets_no_more_files():
    files = result_files(cost_plan("delivery", line([[5]]), plan_of((1, {"A": 5}))))
    assert not {"pick_list.csv", "pick_lists.html", "make_or_buy.csv"} & set(files)


def test_sheets_give_the_level_beside_the_usual_quantity_and_no_warning_of_a_target():
    result = cost_plan("delivery", apply_overrides(VARYING, {"fill_rate_target": 1}), TOPPED)
    files = result_files(result)
    assert not result.feasible
    assert "usually 10,\ntop up to 30" in Report(files["driver_sheets.html"]).text
    assert Report(files["pick_lists.html"]).rows["1"] == ["A", "Milk", "30", "30"]
    assert b"Warning" not in files["driver_sheets.html"] + files["pick_lists.html"]
    plain = cost_plan(
        "delivery",
        line([[10]], store={"demand_sd": 4}, uncertain_demand=True),
        loads_plan((1, {"A": {"": (14, 13.5)}})),
    )
    assert {"14", "13.5"} <= set(Report(result_files(plain)["driver_sheets.html"]).rows["1"])


def test_a_depot_makes_what_it_decides_and_buys_what_leaves():
    making = replace(SHOP, assortment=(*SHOP.assortment, Listing("D", "rolls", daily_capacity=60)))
    table = cost_plan("delivery", making, replace(PLAN, production=(Batch(1, "D", 36, "rolls"),))).tables()[
        "make_or_buy"
    ]
    assert table[["source", "quantity", "packs", "shipped"]].to_numpy().tolist() == [
        ["make", 36, 6, 30],
        ["buy", 12, 12, 12],
    ]


def test_a_busy_day_takes_what_a_busy_day_before_it_sold():
    first, second = cost_plan("delivery", VARYING, TOPPED).tables()["make_or_buy"]["shipped_high"]
    assert (first, second) == (30, pytest.approx(stats.gamma(6.25, scale=1.6).ppf(0.95) + 0.5, abs=1))


def test_a_slider_on_demand_moves_the_loads_that_are_topped_up():
    small = apply_overrides(VARYING, {"store.storage_capacity": 30})
    slid = as_planned(
        {None: cost_plan("delivery", small, TOPPED)}, apply_overrides(small, {"demand": "-50%"})
    )[None]
    assert (slid.violations, slid.tables()["loads"]["quantity"].tolist()) == ((), [30, 5])

"""What-ifs on a scenario with products: a change reaches the values that hold, and no others."""

from dataclasses import fields, replace

import numpy as np
import pytest

from dashboard.session.wording import TABLE_TITLES
from engine import InputError, load
from engine.scenario import Key, Product, apply_overrides
from engine.whatif.differences import differences
from engine.whatif.inputs import dial, is_filled, numeric_keys, usual_keys
from engine.whatif.tornado import tornado_changes
from tests.scenario.test_goods import same_goods, shop

TABLE = np.full((2, 4, 4), np.nan)
TABLE[0, 1, :2], TABLE[1, 2] = (20, 40), 6
SHOP = shop(product_demand_table=TABLE, demand_sd_table=TABLE / 10)
SHOP = replace(SHOP, settings=replace(SHOP.settings, whole_units=False))
EVERY, STORES = slice(None), slice(1, None)


@pytest.mark.parametrize(
    ("key", "names", "where"),
    [
        ("demand", "demand", EVERY),
        ("site[A].demand", "demand", (EVERY, 1)),
        ("product[milk].demand", "demand", 0),
        ("product[rice].demand_sd", "demand_sd", 1),
        ("price", "price", EVERY),
        ("store.price", "price", EVERY),
        ("products[rice].price", "price", 1),
        ("product[milk].price", "price", 0),
        ("site[B].price", "price", (EVERY, 2)),
        ("unit_cost", "unit_cost", EVERY),
        ("product[milk].unit_cost", "unit_cost", 0),
        ("store.holding_cost", "holding_cost", (EVERY, STORES)),
        ("depot.holding_cost", "holding_cost", (EVERY, 0)),
        ("product[milk].holding_cost", "holding_cost", 0),
        ("store.initial_stock", "initial_stock expiring", EVERY),
        ("store.storage_capacity", "storage_capacity storage_room", EVERY),
        ("product.storage_capacity", "storage_capacity", EVERY),
        ("depot.setup_cost", "setup_cost", EVERY),
        ("product.pack", "pack", EVERY),
    ],
)
def test_a_change_scales_what_it_names_and_nothing_else(key, names, where):
    before, after = SHOP.goods, apply_overrides(SHOP, {key: "+100%"}).goods
    for part in fields(before):
        if isinstance(expected := getattr(before, part.name), np.ndarray):
            if part.name in names.split():
                expected = expected.copy()
                expected[where] *= 2
                assert not np.array_equal(expected, getattr(before, part.name))
            assert np.array_equal(getattr(after, part.name), expected), part.name


def test_an_amount_takes_the_place_of_the_more_specific_values():
    changes = {
        "price": 9,
        "product[milk].demand": 12,
        "site[A].initial_stock": 1,
        "product[rice].min_stock": 2,
    }
    goods = apply_overrides(SHOP, changes).goods
    assert set(goods.price[goods.listed]) == {9}
    assert goods.demand[:, 1:3].tolist() == [[[12] * 4] * 2, [[10] * 4, [6] * 4]]
    assert goods.initial_stock[:, 1:3].tolist() == [[1, 4], [1, 2]]
    assert goods.min_stock[:, 1:3].tolist() == [[0, 0], [2, 2]]


def test_a_shorter_shelf_life_shortens_that_of_the_opening_stock():
    assert apply_overrides(SHOP, {"shelf_life": 2}).goods.expiring[:, 2].tolist() == [
        [0, 4, 0, 0],
        [0, 2, 0, 0],
    ]
    assert apply_overrides(SHOP, {"shelf_life": "-90%"}).goods.shelf_life.tolist() == [1, np.inf]
    assert apply_overrides(SHOP, {"product[rice].shelf_life": 5}).goods.shelf_life.tolist() == [3, 5]


def test_a_one_row_table_takes_changes_as_the_old_form_does():
    old = load("bakery")
    changes = {
        "demand": "+10%",
        "price": "-5%",
        "shelf_life": 2,
        "store.storage_capacity": 90,
        "store.min_stock": 1,
    }
    one = replace(old, products=[Product("loaf", price=old.settings.price, shelf_life=9)])
    assert same_goods(apply_overrides(one, changes).goods, apply_overrides(old, changes).goods)


@pytest.mark.parametrize(
    ("scenario", "key"), [(SHOP, "product[tea].price"), (SHOP.one_product(), "product.price")]
)
def test_a_product_that_is_not_there_is_refused(scenario, key):
    with pytest.raises(InputError, match="The scenario has no"):
        apply_overrides(scenario, {key: "+10%"})


def test_no_slider_and_no_bar_of_the_tornado_does_nothing():
    scenario = load("convenience")
    assert {"store.demand", "price", "shelf_life"} <= set(map(str, usual_keys(scenario, "delivery")))
    keys = [key for key in numeric_keys(scenario, "delivery") if key.only in (None, "sandwich")]
    assert "Shelf life of Sandwiches" in [key.label for key in keys]
    assert dial(scenario, Key.parse("product[sandwich].shelf_life")).rest == 2
    filled = [str(key) for key in keys if is_filled(scenario, key) and key.group != "vehicles"]
    for changes in tornado_changes(scenario, filled, 5)[1:]:
        changed, key = apply_overrides(scenario, changes), Key.parse(next(iter(changes)))
        assert key.values(changed) != key.values(scenario), changes


def test_differences_name_the_product():
    changes = {"product[rice].weight": 2, "product[rice].demand": "+50%", "site[B].initial_stock": "+50%"}
    found = {(d.table, d.row, d.first, d.second) for d in differences(SHOP, apply_overrides(SHOP, changes))}
    assert found >= {
        ("products", "rice", "0", "2"),
        ("assortment", "A rice", "10", "15"),
        ("stock", "B rice, until day 9", "2", "3"),
        ("demand", "B rice", "6", "9"),
    }
    assert {table for table, *_ in found} <= set(TABLE_TITLES)
    assert not [row for table, row, *_ in found if table == "demand" and "milk" in row]

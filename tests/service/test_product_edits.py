"""Edits on the page Data keep the tables on products in step with each other."""

import numpy as np
import pytest

from dashboard.session.changes import effects
from engine import InputError, load
from engine.files.tables import read_tables
from engine.scenario import Site, apply_overrides
from engine.service.files import records, tables_of, with_every_store, with_products, with_sites
from tests.scenario.test_goods import same_goods
from tests.scenario.test_product_overrides import SHOP

TABLES = tables_of(apply_overrides(SHOP, {"product": "milk"}))


def edit(tables, table, changes=(), added=()):
    """`changes` has the new cells by id, or None to delete the row."""
    changes, rows = dict(changes), records(tables, table)
    edited = [(row, None if (new := changes.get(row["id"], {})) is None else row | new) for row in rows]
    return {"sites": with_sites, "products": with_products}[table](
        tables, edited + [(None, row) for row in added]
    )


def test_a_site_and_a_product_take_their_rows_to_a_new_id():
    tables = edit(edit(TABLES, "sites", {"A": {"id": "Z"}}), "products", {"milk": {"id": "M"}})
    scenario = read_tables(tables).scenario
    assert same_goods(scenario.goods, SHOP.goods)
    assert scenario.settings.product == "M"
    with pytest.raises(InputError, match="Another product has the id 'rice'"):
        edit(TABLES, "products", {"milk": {"id": "rice"}})


def test_a_deleted_product_takes_only_its_own_rows():
    tables = edit(TABLES, "products", {"milk": None})
    rice = read_tables(tables).scenario.goods
    assert np.array_equal(rice.demand[0], SHOP.goods.demand[1])
    assert "Demand: 1 row is removed (A milk)." in [effect.sentence for effect in effects(TABLES, tables)]
    without = read_tables(edit(tables, "products", {"rice": None})).scenario.goods
    assert (without.ids, without.demand.tolist()) == (("",), rice.demand.tolist())


@pytest.mark.parametrize("sample", ["bakery", "depot_network"])
def test_what_was_entered_becomes_the_first_of_several_products(sample):
    old = load(sample)
    one = edit(tables_of(old), "products", added=[{"id": "first"}])
    two = edit(one, "products", added=[{"id": "second"}])
    scenario = read_tables(two).scenario
    assert same_goods(scenario.one_product("first").goods, old.goods)
    assert not scenario.goods.listed[1].any()
    assert not any(effect.sentence.startswith("Demand") for effect in effects(one, two))
    listed = read_tables(with_every_store(two, ["first", "second"])).scenario.goods.listed
    assert listed.sum() == 2 * len(old.active("store"))


def test_a_new_site_moves_no_figure_of_the_others():
    goods = SHOP.with_site(Site("new", x=5, y=5), 1).goods
    assert np.array_equal(np.delete(goods.demand_sd, 1, axis=1), SHOP.goods.demand_sd)
    assert np.array_equal(np.delete(goods.demand, 1, axis=1), SHOP.goods.demand)

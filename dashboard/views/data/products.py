"""The editors of products, of each store's assortment, and of the opening stock by age."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from dashboard.components.editors import Edited, column_of, table_editor
from dashboard.session.current import kept, tab
from dashboard.session.wording import plain
from dashboard.views.data.choosing import columns_in_view, labels, more_columns, pick_product
from dashboard.views.data.mending import PRODUCT_VIEWS, VIEW, narrowed
from engine.scenario import Input, Listing, Lot, Product, inputs_of
from engine.scenario.values import as_text
from engine.service.files import Tables, product_ids, records, with_every_store, with_pairs, with_products

_USUAL = ("site", "product", "demand", "initial_stock", "storage_capacity")
_SELDOM = ("waste_cost", "holding_cost")
_MOST_PAIRS_AT_ONCE = 20_000


def show() -> None:
    # Without products, the table of sites is the assortment.
    needed = product_ids(tab().tables) or tab().tables.get("assortment", ())[1:]
    views = [table for table in PRODUCT_VIEWS if needed or table != "assortment"]
    view = st.pills(
        "Table",
        views,
        format_func=PRODUCT_VIEWS.__getitem__,
        required=True,
        label_visibility="collapsed",
        **kept(VIEW, "products", views),
    )
    {"products": _products, "assortment": _assortment, "stock": _stock}[view or "products"]()


def _products() -> None:
    st.caption(
        "A row for each product; a blank takes the general value from Costs and settings. Trucks and storage are "
        "then counted in room, which the products share."
        if tab().tables.get("products", ())[1:]
        else "This scenario has one product, with its prices under Costs and settings. To plan several on one "
        "truck, list them here. The demand and the stock that you have entered become the first one's."
    )

    def asks(tables: Tables) -> str:
        # It also starts the editor afresh, which would not see a new id for a row that was added in it.
        splits = len(product_ids(tab().tables)) < 2 <= len(product_ids(tables))
        return "Plan several products, and give the first one the demand and stock so far" if splits else ""

    inputs = sorted(inputs_of(Product).values(), key=lambda declared: declared.name in _SELDOM)
    table_editor(
        "products",
        {declared.name: column_of(declared, pinned=declared.name == "id") for declared in inputs},
        lambda: records(tab().tables, "products"),
        with_products,
        title="products",
        asks=asks,
        grows=True,
        only=narrowed("products")[0],
    )


def _assortment() -> None:
    declared = inputs_of(Listing)
    seen = columns_in_view("assortment", _USUAL)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        product = pick_product("assortment", every="All products")
        more = more_columns(declared, seen, "more.assortment")
        chosen = [product] if product else product_ids(tab().tables)
        if 0 < len(chosen) * len(tab().tables.get("sites", ())) <= _MOST_PAIRS_AT_ONCE:
            st.button("Add a row for every store", on_click=_list_everywhere, args=(chosen,))
    st.caption(
        "What holds for one product at one store or depot. A blank takes the product's or the site's value."
    )
    only, at_fault = narrowed("assortment")
    _pairs(
        "assortment",
        [each for name, each in declared.items() if name in (*seen, *more, *at_fault)],
        product,
        only,
    )


def _list_everywhere(products: list[str]) -> None:
    tab().propose_tables(with_every_store(tab().tables, products), "List the products at every store")


def _stock() -> None:
    product = pick_product("stock", every="All products")
    st.caption(
        "What is on the shelves before day 1, with a row for each age. It takes the place of Initial stock."
    )
    _pairs("stock", list(inputs_of(Lot).values()), product, narrowed("stock")[0])


def _pairs(table: str, inputs: Sequence[Input], product: str, only: list[int] | None) -> None:
    """Rows of a site and a product: `only` some, or those of one `product`, which a new row then takes."""
    rows = records(tab().tables, table)
    if product and only is None:
        only = [at for at, row in enumerate(rows) if as_text(row.get("product")) == product]
    columns: dict[str, Any] = {declared.name: column_of(declared) for declared in inputs}
    for name, source in (("site", "sites"), ("product", "products")):
        # A row for what is not there stays in view, to be mended.
        known = {own: own for row in rows if (own := as_text(row.get(name)))} | labels(source)
        declared = inputs_of(Listing)[name]
        columns[name] = st.column_config.SelectboxColumn(
            declared.label,
            help=plain(declared.help),
            options=list(known),
            format_func=partial(_label, known),
            width=190,
        )
    if not labels("products") and not any(row.get("product") for row in rows):
        del columns["product"]

    def apply(tables: Tables, edited: Edited) -> Tables:
        filled = [(before, after) for before, after in edited if after and any(map(as_text, after.values()))]
        return with_pairs(
            tables,
            table,
            (
                after if before else after | {"product": after.get("product") or product}
                for before, after in filled
            ),
        )

    title = PRODUCT_VIEWS[table].lower()
    table_editor(
        table, columns, lambda: records(tab().tables, table), apply, title=title, grows=True, only=only
    )


def _label(known: Mapping[str, str], own: object) -> str:
    return known[str(own)]

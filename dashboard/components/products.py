"""Choosing one product or all. A scenario with one product is never asked."""

from typing import Any

import streamlit as st

from dashboard.session.current import kept
from engine.scenario import Scenario

_ALL = ""


def pick_product(scenario: Scenario, name: str, label: str = "Product", **details: Any) -> int | None:
    """A product by position, or nothing for all. The choice is kept under `name`."""
    if len(scenario.products) < 2:
        return None
    labels = {_ALL: "All products"} | {product.id: product.label for product in scenario.products}
    shared: dict[str, Any] = {"width": 280, **kept(name, _ALL, labels), **details}
    chosen = st.selectbox(label, list(labels), format_func=labels.__getitem__, **shared)
    return scenario.goods.index.get(chosen or _ALL)

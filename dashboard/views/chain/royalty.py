"""The chain page's owner's view: the terms of a franchise, and the royalty at which it pays as well as owning."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import streamlit as st

from dashboard.charts.chain import royalty_lines
from dashboard.components import answer as solving
from dashboard.components import widgets
from dashboard.session.current import tab
from dashboard.text import md, money_label
from engine.scenario import Scenario, Settings, apply_overrides, inputs_of
from engine.service import Result
from engine.service.chain import FRANCHISE, REGULAR, has_terms

_TERMS = {
    "franchise_fee": "Daily fee from each franchised store",
    "owned_running_cost": "Daily running cost of an owned store",
}


def show(results: Mapping[str, Result], comparison: dict[str, Any]) -> None:
    left, right = st.columns([5, 3])
    with right:
        _terms(tab().scenario or results[FRANCHISE].scenario)
    with left:
        if (owner := comparison["owner"]) is None:
            st.info("A royalty can be worked out only between two plans that keep the other rules.")
            return
        if not has_terms(results[FRANCHISE].scenario):
            st.markdown(md(" ".join(owner["sentences"])))
        widgets.chart(royalty_lines(results[FRANCHISE].accounts, results[REGULAR].profit, owner))
        st.caption(
            "The stores order what suits them at each royalty. Routes and the depot cost what they do in today's "
            "plan. In the red part a store loses money."
        )


def _terms(scenario: Scenario) -> None:
    """The keys hold the saved values, so that the fields follow a change that is made elsewhere."""
    declared, settings = inputs_of(Settings), scenario.settings
    keys = {name: f"chain.{name}.{tab().state.id}.{getattr(settings, name)}" for name in ("royalty", *_TERMS)}
    with st.form("chain.terms"):
        label, about = "Royalty (% of sales)", declared["royalty"].help
        st.number_input(label, 0.0, 100.0, 100.0 * settings.royalty, 0.5, "%.10g", keys["royalty"], about)
        for name, label in _TERMS.items():
            value = getattr(settings, name)
            st.number_input(
                md(money_label(scenario, label)),
                0.0,
                declared[name].high,
                None if value is None else float(value),
                5.0,
                "%.10g",
                keys[name],
                declared[name].help,
            )
        st.form_submit_button("Save and plan again", type="primary", on_click=_save, args=(keys,))


def _save(keys: dict[str, str]) -> None:
    terms = {name: st.session_state[key] for name, key in keys.items()}
    terms["royalty"] = round((terms["royalty"] or 0.0) / 100, 12)
    tab().change(partial(apply_overrides, overrides=terms), "Changed the franchise's terms")
    if tab().ok:
        solving.search("chain")

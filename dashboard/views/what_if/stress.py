"""The stress test, and the safety stock that reaches a fill rate."""

from functools import lru_cache

import streamlit as st

from dashboard.charts.what_if import run_spread
from dashboard.components import answer as solving
from dashboard.components import downloads, widgets
from dashboard.components.analysis import analyse
from dashboard.components.products import pick_product
from dashboard.headlines import what_if as headlines
from dashboard.session.current import go_to, kept, tab
from dashboard.text import md, mode_name
from dashboard.views.what_if.points import file_name, pick_mode
from engine.scenario import Scenario
from engine.service import Answer, Result
from engine.service.files import tables_of
from engine.service.whatif import (
    DEFAULT_SPREAD,
    Safety,
    Stress,
    safety_stock,
    stress_test,
)

_USUAL_PERCENT = round(100 * DEFAULT_SPREAD)
_USUAL_RUNS = 1000


@lru_cache(maxsize=2)
def _test(result: Result, runs: int, percent: int | None, product: int | None) -> Stress:
    """A spread that the planner has typed holds for every store. Without one, a store has its own."""
    if percent is None:
        return stress_test(result, runs=runs, product=product)
    return stress_test(result, runs=runs, spread=percent / 100, for_all=True, product=product)


def _tested(study: str, answer: Answer) -> Stress:
    """With the kept choices, as the verdict stands above the fields for them."""
    choices = tab().choices
    result = answer.results.get(choices.get(f"stress.{study}.mode")) or next(iter(answer.results.values()))
    is_asked = study == "delivery" and result.scenario.products[1:]
    product = result.scenario.goods.index.get(choices.get("stress.product", "")) if is_asked else None
    return _test(result, choices.get("stress.runs", _USUAL_RUNS), choices.get("stress.spread"), product)


def _fields(study: str, scenario: Scenario) -> None:
    own = (scenario.goods.demand_sd.sum(axis=-1) > 0)[scenario.goods.demand.sum(axis=-1) > 0].tolist()
    blank = (
        "Each store's own" if all(own) else f"Own, or {_USUAL_PERCENT}" if any(own) else str(_USUAL_PERCENT)
    )
    about = (
        "The standard deviation of a day's demand, for every store. Left blank, a store has its own Demand spread "
        f"from the Data page, or else {_USUAL_PERCENT}%."
    )
    with st.container(horizontal=True):
        pick_mode(study, "stress")
        if study == "delivery":
            pick_product(scenario, "stress.product", "Demand varies for")
        st.number_input(
            "Demand spread (%)",
            0,
            200,
            None,
            5,
            placeholder=blank,
            help=about,
            width=240,
            **kept("stress.spread", None),
        )
        about = "Each run draws all demand anew."
        st.number_input(
            "Runs", 10, 20_000, step=500, help=about, width=160, **kept("stress.runs", _USUAL_RUNS)
        )


def show(study: str) -> None:
    question = "How does the plan fare when demand varies?"
    answer = solving.show(
        study, question, lambda answer: headlines.stress(_tested(study, answer)), with_report=False
    )
    if answer is None:
        return
    _fields(study, answer.scenario)
    tested = _tested(study, answer)
    left, right = st.columns([2, 3])
    with left:
        widgets.chart(run_spread({"This plan": tested}))
    with right:
        st.markdown("**The stores most at risk**")
        shares = {
            name: st.column_config.NumberColumn(format="percent")
            for name in ("Fill rate", "Chance of shortage")
        }
        stores = tested.stores.drop(columns=["demand", "wasted"]).round({"lost": 1})
        widgets.table(stores.rename(columns={"lost": "units_lost"}), column_config=shares, height=300)
    spread = f"spread {100 * tested.spread:.0f} percent" if tested.for_all else None
    product = None if tested.product is None else answer.scenario.goods.names[tested.product]
    name = file_name("Stress runs", study, mode_name(tested.planned.mode), product, spread)
    downloads.csv_button("All runs (CSV)", name, lambda: tested.tables()["stress_runs"], "stress.csv")
    if study == "delivery" and tested.product is None:
        with st.container(border=True):
            _safety_stock(tested)


def _safety_stock(tested: Stress) -> None:
    about = "Plans again for demand that varies as in this test. Each product is to reach this share of its demand."
    percent = st.number_input(
        "Fill rate to reach with safety stock (%)",
        50.0,
        99.99,
        step=0.5,
        help=about,
        width=300,
        **kept("stress.target", 99.0),
    )
    target = round(percent / 100, 6)
    safety = analyse(safety_stock(tested, target), "Plan with safety stock")
    if safety is None:
        return
    (st.success if safety.reached else st.warning)(md(headlines.safety_stock(safety)))
    if safety.changed:
        widgets.chart(run_spread({"This plan": safety.before, "With safety stock": safety.after}))
        about = "It has the new plan, uncertain demand with this test's spreads, and this fill rate as its target."
        st.button("Keep as a scenario", help=about, on_click=_keep, args=(safety,))


def _keep(safety: Safety) -> None:
    name = f"{tab().name}: {100 * safety.target:g}% fill rate"
    plans = {"delivery": Answer({None: safety.after.planned})}
    tab().create(name, tables_of(safety.scenario), "Kept from the stress test", plans)
    if tab().ok:
        go_to("delivery")

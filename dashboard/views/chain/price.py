"""The chain page's wholesale price: a slider over the curves of each party's profit."""

from functools import partial

import pandas as pd
import streamlit as st

from dashboard.charts.chain import price_curves
from dashboard.components import answer as solving
from dashboard.components import downloads, widgets
from dashboard.components.analysis import analyse
from dashboard.headlines.chain import price_figures
from dashboard.session.current import tab
from dashboard.text import count, md, money
from engine.scenario import Scenario, apply_overrides
from engine.service import Result
from engine.service.chain import PriceCurve, prices

_MOST_NAMED = 3
_KEY = "chain.price"


def wholesale_price(franchise: Result, regular: Result) -> None:
    if curve := analyse(prices(franchise), None):
        _explore(franchise.scenario, curve, regular.profit)


def price_text(scenario: Scenario, price: float) -> str:
    """A price with its cents, and with more digits where the slider's steps are finer."""
    if price == round(price, 2) and price < 1000:
        return money(scenario, price)
    return money(scenario, 0).replace("0.00", f"{price:,.6f}".rstrip("0").rstrip("."))


@st.fragment
def _explore(scenario: Scenario, curve: PriceCurve, owned_profit: float) -> None:
    today, steps = curve.at(scenario.settings.wholesale_price), [point.price for point in curve.points]
    if st.session_state.get(_KEY) not in steps or st.session_state.get(f"{_KEY}.of") != scenario:
        st.session_state.update({_KEY: today.price, f"{_KEY}.of": scenario})
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(steps) > 1:
            st.select_slider(
                "Wholesale price",
                steps,
                format_func=partial(price_text, scenario),
                key=_KEY,
                persist_state="session",
                help="What a franchised store pays for a unit. The arrow keys move it a step at a time.",
            )
        point = curve.at(st.session_state[_KEY])
        in_use = point.price == (tab().scenario or scenario).settings.wholesale_price
        about = "Saves it in the scenario, and plans again."
        if st.button("Use this price", disabled=in_use, help=about, on_click=_adopt, args=(point.price,)):
            st.rerun()  # The whole page, not only this fragment.
    widgets.figures(price_figures(scenario, point, today), "price")
    if point.stores_losing:
        st.warning(f"At this price {count(point.stores_losing, 'store')} would lose money.")
    if point.problem:
        st.warning(md(point.problem))
    widgets.chart(price_curves(scenario, curve, point.price), key="chain.curves")
    st.markdown(md(" ".join([_changes(scenario, curve, today.price, point.price), _best(scenario, curve)])))
    st.caption(
        md(
            f"The owned chain earns {money(scenario, owned_profit)} a day at any wholesale price. Other prices "
            "are planned by a short search, so a full one may add a little for the distributor. To download the "
            "routes at a price, use it first."
        )
    )
    downloads.csv_button(
        "Profit by price (CSV)", "profit-by-price", partial(_table, curve), "download.chain.prices"
    )


def _changes(scenario: Scenario, curve: PriceCurve, today: float, price: float) -> str:
    """Who orders differently at `price`, or else who is the next to."""
    switches = [change for change in curve.changes if change.orders]
    moved = dict.fromkeys(c.site for c in switches if min(today, price) < c.price <= max(today, price))
    if moved:
        named = ", ".join(scenario.site(site).label for site in list(moved)[:_MOST_NAMED])
        others = f" and {len(moved) - _MOST_NAMED:,} more" if len(moved) > _MOST_NAMED else ""
        return f"{named}{others} would order {'more' if price > today else 'less'} often than today."
    if following := next((change for change in switches if change.price > price), None):
        store, price = scenario.site(following.site).label, round(following.price, 3)
        return f"The next change is at {price_text(scenario, price)}: {store} then orders {following.orders}."
    return "No store changes its cycle at a higher price."


def _best(scenario: Scenario, curve: PriceCurve) -> str:
    distributor, chain = curve.best_for("distributor_profit"), curve.best_for("chain_profit")
    if distributor is None or chain is None:
        return "At none of these prices does the franchise keep every rule."
    return (
        f"With every store earning, the distributor does best at {price_text(scenario, distributor.price)} "
        f"({money(scenario, distributor.distributor_profit or 0.0)} a day), and the whole chain at "
        f"{price_text(scenario, chain.price)} ({money(scenario, chain.chain_profit or 0.0)} a day)."
    )


def _table(curve: PriceCurve) -> pd.DataFrame:
    columns = ["price", "stores_profit", "distributor_profit", "chain_profit", "stores_losing", "feasible"]
    return pd.DataFrame(
        [[getattr(point, name) for name in columns] for point in curve.points], columns=columns
    )


def _adopt(price: float) -> None:
    tab().change(partial(apply_overrides, overrides={"wholesale_price": price}), f"Wholesale price {price:g}")
    if tab().ok:
        solving.search("chain")

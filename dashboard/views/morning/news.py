"""What has come up since the plan was made: a truck that is out, and an extra order."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard.session.current import kept
from dashboard.text import md
from dashboard.views.morning.acting import act, day_name
from engine.scenario import NO_LIMIT
from engine.scenario.limits import MAX_AMOUNT
from engine.scenario.values import amount_text
from engine.service.morning import Morning, Mornings, Tally


def show(now: Morning) -> None:
    left, right = st.columns(2, border=True)
    with left:
        _trucks(now)
    with right:
        _orders(now)


def _day(now: Morning, label: str, name: str) -> str:
    """Draw a choice of the days that remain, and give its key."""
    days = range(now.past + 1, now.whole.days + 1)
    choice = kept(name, days[0], days)
    st.selectbox(label, days, format_func=partial(day_name, now.whole), **choice)
    return str(choice["key"])


def _entry(text: str, key: str, remove: Callable[[Mornings], None]) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(md(text))
        st.button("Remove", key=key, icon=":material/close:", type="tertiary", on_click=act, args=(remove,))


def _trucks(now: Morning) -> None:
    st.markdown("**A truck is out for a day**")
    types, typed = {vehicle.name: vehicle for vehicle in now.whole.fleet}, st.session_state
    with st.container(horizontal=True):
        truck = kept("morning.truck", next(iter(types)), types)
        chosen = types[st.selectbox("Type of truck", list(types), **truck)]
        day = _day(now, "Out on", "morning.truck_day")
    st.button(
        "Take one out", on_click=act, args=(lambda own: own.take_truck_out(typed[day], typed[truck["key"]]),)
    )
    if chosen.count == NO_LIMIT:
        st.caption("This type has no count, so that day gets one truck fewer than the plan uses.")
    for number, (when, name) in enumerate(now.diary.trucks_out):
        if when > now.past:
            back = partial(Mornings.bring_truck_back, day=when, vehicle=name)
            _entry(
                f"{day_name(now.whole, when)}: one {name} is out.",
                f"morning.out.{number}.{when}.{name}",
                back,
            )


def _orders(now: Morning) -> None:
    st.markdown("**An extra order**, on top of the usual demand")
    scenario, goods, typed = now.whole, now.whole.goods, st.session_state
    stores = {scenario.sites[at].id: scenario.sites[at].label for at in scenario.active("store")}
    products = dict(zip(goods.ids, goods.names, strict=True))
    store, product = (
        kept("morning.store", next(iter(stores)), stores),
        kept("morning.product", goods.ids[0], products),
    )
    with st.container(horizontal=True):
        st.selectbox("Store", list(stores), format_func=stores.__getitem__, **store)
        if len(products) > 1:
            st.selectbox("Product", list(products), format_func=products.__getitem__, **product)
    with st.container(horizontal=True):
        units = kept("morning.units", None)
        st.number_input("Units", 0.0, MAX_AMOUNT, None, step=1.0, format="%g", **units)
        day = _day(now, "Wanted on", "morning.order_day")

    def add(own: Mornings) -> None:
        own.add_order(
            Tally(typed[day], typed[store["key"]], typed[product["key"]], typed[units["key"]] or 0.0)
        )
        typed[units["key"]] = None
        units["on_change"]()

    st.button("Add the order", on_click=act, args=(add,))
    for number, order in enumerate(now.diary.orders):
        if order.day > now.past and order.site in stores:
            what = products.get(order.product) if len(products) > 1 else "units"
            text = f"{day_name(scenario, order.day)}: {amount_text(order.quantity)} {what} for {stores[order.site]}."
            _entry(text, f"morning.order.{number}.{order}", partial(Mornings.remove_order, order=order))

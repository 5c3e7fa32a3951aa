"""Handing a design on to the delivery study."""

import streamlit as st

from dashboard.session.current import go_to, tab
from dashboard.session.tab import Tab
from dashboard.text import md
from engine.service import Result
from engine.service.files import tables_of
from engine.service.network import for_delivery, held_back
from engine.service.promise import KEPT_AS, promise_for


def button(result: Result) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        why_not = held_back(tab().desk, tab().state)
        st.button(
            "Plan deliveries with this design",
            icon=":material/local_shipping:",
            help="Makes a new scenario with these depots and their limits. Each store keeps its depot and interval.",
            disabled=bool(why_not),
            on_click=_to_deliveries,
            args=(result,),
        )
        if why_not:
            st.caption(md(why_not))


def hand_on(own: Tab, shown: Result) -> None:
    """Open the design as a scenario for deliveries. Another tab may have begun a search since it was `shown`."""
    standing = own.standing("network")
    why_not = held_back(own.desk, own.state)
    if not why_not and standing and standing.answer.results[None].plan != shown.plan:
        why_not = "The design has changed. You now see the latest."
    if why_not:
        own.notice = f"No scenario was made. {why_not}"
        return
    scenario = for_delivery(shown.accounts)
    own.create(scenario.settings.title, tables_of(scenario), "Made from a network design")
    if own.ok and own.scenario:
        own.choose(KEPT_AS, promise_for(shown.accounts, own.scenario))


def _to_deliveries(result: Result) -> None:
    hand_on(tab(), result)
    if tab().ok:
        go_to("delivery")

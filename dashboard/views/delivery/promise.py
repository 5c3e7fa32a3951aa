"""The promise of the network design that the scenario was made from, if it was."""

import streamlit as st

from dashboard.components import widgets
from dashboard.headlines import promise
from dashboard.session.current import tab
from dashboard.text import md
from engine.service import Result
from engine.service.promise import KEPT_AS, reckon


def show(result: Result) -> None:
    if (promised := tab().choices.get(KEPT_AS)) is None:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if why_not := promise.why_not(promised, result, tab().scenario):
            st.caption(md(why_not), width="stretch")
            return
        st.markdown(md(promise.sentence(promised, result)), width="stretch")
        with st.popover("Design and plan"), st.container(width=560):
            both = reckon(promised, result.accounts)
            widgets.table(promise.table(both, result.scenario), height="content")
            st.caption(md(promise.remainder(both, result.scenario)))

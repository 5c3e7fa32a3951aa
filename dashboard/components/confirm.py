"""An action that changes many cells: it says so first, and can be undone afterwards.

A page calls `show` once, near its top. A button's callback then calls `tab().propose` or `tab().propose_tables`.
"""

import streamlit as st

from dashboard.session.changes import Proposal
from dashboard.session.current import tab
from dashboard.text import md


def show() -> None:
    """The question that waits for an answer, and the way back from the last such action."""
    own = tab()
    # One container, with or without a notice: an editor that moved on the page would lose its place.
    with st.container():
        if done := own.undoable:
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                st.success(md(f"Done: {done}."))
                st.button("Undo this change", on_click=own.undo)
                st.button("Close", key="confirm.close", on_click=own.forget_undo, type="tertiary")
        if own.proposal:
            _ask(own.proposal)


def _dismiss() -> None:
    tab().dismiss()


@st.dialog("Make this change?", width="medium", on_dismiss=_dismiss)
def _ask(proposal: Proposal) -> None:
    st.markdown(f"**{md(proposal.note)}.**")
    if proposal.warning:
        st.warning(md(proposal.warning))
    st.markdown("\n".join(f"- {md(effect.sentence)}" for effect in proposal.effects))
    st.caption("You can undo it afterwards.")
    with st.container(horizontal=True):
        if st.button("Make the change", type="primary"):
            tab().confirm()
            st.rerun()
        if st.button("Cancel"):
            _dismiss()
            st.rerun()

"""What every page has round it: the choice of scenario, and what became of the last action."""

from pathlib import Path

import streamlit as st

from dashboard.session.current import tab
from dashboard.text import md, short_names
from engine.service import ConflictError, DeletedError

_STYLE = Path(__file__).with_name("style.css")
_LONGEST_NAME = 30
# By its second click, a double click would land on whatever the first has put there. Undo and Redo are meant to repeat.
_ONE_CLICK = """<script>
window.oneClick ??= !document.addEventListener("click", event => {
    const button = event.target.closest(".stButton button, .stFormSubmitButton button");
    if (event.detail > 1 && button && !button.closest("[class*=st-key-repeats]")) event.stopPropagation();
}, true);
</script>"""


def enter(page: str) -> bool:
    """Catch up with other tabs, and say whether there is still a scenario to show."""
    own = tab()
    st.html(_STYLE)
    if st.session_state.get("page") != page:
        if "page" in st.session_state:
            own.notice = ""
        st.session_state.update(page=page, visit=st.session_state.get("visit", 0) + 1)
    if own.catch_up():
        st.toast("This scenario was changed in another tab. You now see its latest state.")
    if st.query_params.get("scenario") != str(own.state.id):
        st.query_params["scenario"] = str(own.state.id)
    # One container, however many notices it holds: an editor that moved on the page would lose its place.
    with st.container():
        _notices()
    if isinstance(own.trouble, DeletedError):
        return False
    _picker()
    with st.sidebar:
        st.html(_ONE_CLICK, unsafe_allow_javascript=True)
    return True


def _notices() -> None:
    own = tab()
    if own.desk.notice:
        st.warning(md(own.desk.notice))
        st.button("I have read this", on_click=setattr, args=(own.desk, "notice", ""))
    if isinstance(own.trouble, DeletedError):
        st.error(md(f"This was deleted in another tab: '{own.name}'. No other scenario was changed."))
        with st.container(horizontal=True):
            st.button("Open another scenario", type="primary", on_click=own.switch, args=(None,))
            st.button("Keep this tab's tables as a new scenario", on_click=own.copy, args=(own.name,))
    elif own.trouble:
        st.error(md(f"Your last edit is not saved. {own.trouble} The edit is still here, in this tab."))
        with st.container(horizontal=True):
            if isinstance(own.trouble, ConflictError):
                st.button("Keep mine as a copy", on_click=own.copy, args=(f"{own.name} (my edit)",))
            else:
                st.button("Save again", on_click=own.save, args=(own.tables, "Saved again"))
            st.button("Drop my edit", on_click=own.switch, args=(own.state.id,))
    if own.notice:
        st.warning(md(own.notice))


def _picker() -> None:
    own = tab()
    names = own.desk.scenarios.names() | {own.state.id: own.name}
    short = short_names(names, _LONGEST_NAME)
    st.session_state["picked"] = own.state.id
    st.sidebar.selectbox(
        "Scenario",
        sorted(names),
        format_func=short.__getitem__,
        key="picked",
        disabled=bool(own.trouble),
        on_change=lambda: own.switch(st.session_state["picked"]),
        help="Samples and copies are on the Scenarios page.",
    )
    if short[own.state.id] != own.name:
        st.sidebar.caption(f"**{md(own.name)}**")
    if own.scenario and own.scenario.settings.description:
        st.sidebar.caption(md(own.scenario.settings.description))

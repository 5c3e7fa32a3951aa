"""Which ending the plan has, and the offer of the realistic choices to a scenario that lacks them."""

from functools import partial

import streamlit as st

from dashboard.components import answer as solving
from dashboard.components import confirm
from dashboard.headlines.endings import ending, run_down
from dashboard.session.current import kept, tab
from dashboard.text import md
from engine.service import Result
from engine.service.realism import is_realistic, lacks_spread, made_realistic
from engine.service.whatif import DEFAULT_SPREAD

_NOTE = "Plan for real trade"
_USUAL_PERCENT = round(100 * DEFAULT_SPREAD)


def is_latest_change() -> bool:
    """Its question and its way back then stand here, and nowhere else on the page."""
    own = tab()
    return (own.proposal.note if own.proposal else own.undoable) == _NOTE


def _is_quiet(result: Result) -> bool:
    """With nothing to warn of or to offer, the ending is a footnote, and leaves the first screen to the map."""
    return is_realistic(result.scenario) and not run_down(result)


def footnote(result: Result) -> None:
    if _is_quiet(result):
        st.caption(md(ending(result)))


def show(result: Result) -> None:
    scenario = result.scenario
    certain = " Demand is taken as certain." * (
        not scenario.settings.uncertain_demand or lacks_spread(scenario)
    )
    # One container, with or without a notice: a map that moved on the page would be loaded again.
    with st.container(gap="xsmall"):
        if is_latest_change():
            confirm.show()
        if _is_quiet(result):
            return
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            if warning := run_down(result):
                st.markdown(f":orange[:material/warning:] :small[{md(warning + certain)}]", width="stretch")
            else:
                st.caption(md(ending(result) + certain), width="stretch")
            if scenario == tab().scenario and not is_realistic(scenario):
                _offer(result)


def _offer(result: Result) -> None:
    goes_on = ", and for trade that goes on after the last day" * (result.scenario.settings.ending == "free")
    about = f"Plans again for demand that varies from day to day{goes_on}. You can undo it."
    if not lacks_spread(result.scenario):
        st.button(_NOTE, help=about, on_click=_switch_on)
        return
    with st.popover(_NOTE):
        st.caption(about)
        st.number_input(
            "By how much does a day's demand vary? (%)",
            1,
            200,
            step=5,
            help="About two days in three are this close to what you expect. It becomes each store's Demand "
            "spread, which you can refine on the Data page. Cross-docks and Depots read that too.",
            **kept("realism.spread", _USUAL_PERCENT),
        )
        st.button("Switch it on", type="primary", on_click=_switch_on)


def _switch_on() -> None:
    own, typed = tab(), kept("realism.spread", _USUAL_PERCENT)["key"]
    change = partial(made_realistic, spread=st.session_state[typed] / 100)
    own.propose(change, _NOTE, then=partial(solving.search, "delivery", "auto"))

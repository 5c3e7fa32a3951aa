"""What if: sweeps, the tornado chart, the stress test and two scenarios compared, for any study."""

from functools import partial

import streamlit as st

from dashboard.components import answer as solving
from dashboard.components import widgets
from dashboard.text import TITLES
from dashboard.views.what_if import compare, stress, sweeps


def page() -> None:
    st.session_state.setdefault("what_if.study", "delivery")
    study = (
        st.segmented_control(
            "Study",
            list(TITLES),
            format_func=TITLES.__getitem__,
            key="what_if.study",
            required=True,
            persist_state="session",
            label_visibility="collapsed",
        )
        or "delivery"
    )
    if scenario := solving.ready_scenario(study):
        views = {
            "What matters most": partial(sweeps.tornado, study, scenario),
            "Sweep": partial(sweeps.sweep, study, scenario),
            "Stress test": partial(stress.show, study),
            "Compare scenarios": partial(compare.show, study, scenario),
        }
        widgets.tabs("what_if.tab", views)

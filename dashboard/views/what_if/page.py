"""What if: sweeps, the tornado chart, the stress test and two scenarios compared, for any study."""

from functools import partial

import streamlit as st

from dashboard.components import answer as solving
from dashboard.components import widgets
from dashboard.session.current import kept
from dashboard.views.what_if import compare, stress, sweeps, tornado
from engine.service import TITLES


def page() -> None:
    study = (
        st.segmented_control(
            "Study",
            list(TITLES),
            format_func=TITLES.__getitem__,
            required=True,
            label_visibility="collapsed",
            **kept("what_if.study", "delivery", TITLES),
        )
        or "delivery"
    )
    if scenario := solving.ready_scenario(study):
        views = {
            "What matters most": partial(tornado.show, study, scenario),
            "Sweep": partial(sweeps.show, study, scenario),
            "Stress test": partial(stress.show, study),
            "Compare scenarios": partial(compare.show, study, scenario),
        }
        widgets.tabs("what_if.tab", views)

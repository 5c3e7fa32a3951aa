"""The editor of settings, drawn from their declarations."""

import datetime as dt
from typing import Any

import streamlit as st

from dashboard.session.current import tab
from dashboard.session.typed import set_setting
from dashboard.session.wording import plain
from dashboard.views.data.choosing import labels
from engine.scenario import NO_LIMIT, Input, Settings, inputs_of
from engine.scenario.declare import STUDIES, choice_name
from engine.scenario.values import Cell, as_text
from engine.service import TITLES
from engine.service.files import records

_GROUPS = {"": "General"} | TITLES
_ACROSS = 4


def _group(declared: Input) -> str:
    studies = [study for study in STUDIES if declared.roles_in(study)]
    return studies[0] if len(studies) == 1 else ""


def show() -> None:
    st.caption(
        "Each site's own costs are in the Sites table, and each truck's in Vehicles. Grey shows what a blank means."
    )
    given = {as_text(row["name"]): row.get("value") for row in records(tab().tables, "settings")}
    several = len(labels("products")) > 1
    shown = [
        each for name, each in inputs_of(Settings).items() if name != "product" or several or name in given
    ]
    for group, title in _GROUPS.items():
        inputs = [declared for declared in shown if _group(declared) == group]
        with st.expander(title, expanded=group in ("", "delivery")):
            for start in range(0, len(inputs), _ACROSS):
                for column, declared in zip(
                    st.columns(_ACROSS), inputs[start : start + _ACROSS], strict=False
                ):
                    with column:
                        _field(declared, given.get(declared.name))


def _field(declared: Input, cell: Cell) -> None:
    key = f"setting.{declared.name}"

    def save() -> None:
        value = st.session_state[key]
        value = value.isoformat() if isinstance(value, dt.date) else value
        set_setting(tab(), declared.name, value)

    blank = "no limit" if declared.default == NO_LIMIT else as_text(declared.write(declared.default))
    shared: dict[str, Any] = {"key": key, "on_change": save, "help": plain(declared.help)}
    if declared.name == "product":
        st.session_state[key] = own = as_text(cell) or None
        known = ({own: own} if own else {}) | labels("products")
        shared |= {"format_func": known.get, "placeholder": "One average product"}
        st.selectbox(declared.caption, list(known), index=None, **shared)
    elif declared.kind in ("choice", "yes_no"):
        st.session_state[key] = cell
        st.selectbox(
            declared.caption,
            declared.choices or ("yes", "no"),
            index=None,
            format_func=choice_name,
            placeholder=choice_name(blank) or " ",
            **shared,
        )
    elif declared.kind == "date":
        st.session_state[key] = declared.read(cell)
        st.date_input(
            declared.caption,
            value=None,
            min_value=dt.date(2000, 1, 1),
            max_value=dt.date(2100, 1, 1),
            **shared,
        )
    else:
        st.session_state[key] = as_text(cell)
        st.text_input(declared.caption, placeholder=blank, **shared)

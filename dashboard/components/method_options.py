"""A method's own options under Advanced. They are kept for each method, and a blank one has its default."""

from typing import Any

import streamlit as st

from dashboard.session.current import kept, tab
from engine.service import Result, find_study, value_text


def _choice(study: str, method: str, name: str) -> str:
    return f"{study}.option.{method}.{name}"


def chosen(study: str, method: str) -> dict[str, Any]:
    names = find_study(study).methods[method].tunable
    values = {name: tab().choices.get(_choice(study, method, name)) for name in names}
    return {name: value for name, value in values.items() if value is not None}


def fields(study: str, method: str) -> None:
    declared = find_study(study).methods[method]
    if not declared.tunable:
        return
    with st.container(horizontal=True, width=440):
        for name, option in declared.tunable.items():
            shared: dict[str, Any] = kept(_choice(study, method, name), None) | {
                "placeholder": declared.default_text(name),
                "help": f"{option.help} Give {option.range}, or leave it blank for {declared.default_text(name)}.",
                "width": 205,
            }
            if isinstance(option.default, bool):
                st.selectbox(option.title, (True, False), None, format_func=value_text, **shared)
            elif isinstance(option.default, int):
                st.number_input(option.title, int(option.low), int(option.high), None, **shared)
            else:
                st.number_input(
                    option.title, float(option.low), float(option.high), None, format="%g", **shared
                )


def in_words(result: Result) -> str:
    """The options with which a plan was found, in brackets; nothing if none was set."""
    declared = find_study(result.study).methods[result.method].tunable
    words = [
        f"{declared[name].title.lower()} {value_text(value)}"
        for name, value in result.options.items()
        if name in declared
    ]
    return f" ({', '.join(words)})" if words else ""

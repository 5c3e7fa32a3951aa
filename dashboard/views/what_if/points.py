"""What the sweep and the tornado chart share: solving at many points, and saying where that failed."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import streamlit as st

from dashboard.components import widgets
from dashboard.components.analysis import analyse
from dashboard.session.current import kept, tab
from dashboard.session.wording import plain
from dashboard.text import changes_text, mode_name
from engine.scenario import Overrides, Scenario
from engine.service import TITLES, Budget, find_study, whatif
from engine.service.whatif import Point


def pick_mode(study: str, key: str) -> str | None:
    if not (modes := find_study(study).modes):
        return None
    return st.selectbox(
        "Mode", modes, format_func=mode_name, width=180, **kept(f"{key}.{study}.mode", modes[0], modes)
    )


def pick_budget(title: str) -> Budget:
    with st.popover("Advanced"):
        label = "Search time for each point (seconds)"
        return Budget(st.number_input(label, 0.2, 600.0, step=1.0, **kept(f"{title}.seconds", 2.0)))


def file_name(kind: str, study: str, *about: str | None) -> str:
    """A download's name, after the scenario's."""
    words = " ".join(filter(None, (kind, TITLES[study], *about)))
    return "-".join("".join(char if char.isalnum() else " " for char in words.lower()).split())


def solved(
    title: str,
    study: str,
    scenario: Scenario,
    changes: list[Overrides],
    mode: str | None,
    budget: Budget,
    draw: Callable[[list[Point]], None],
) -> list[Point]:
    """The button, the points as they come, and all of them at the end."""
    standing = tab().standing(study)
    work = whatif.points(
        tab().desk, title, study, scenario, changes, mode, budget, standing.answer if standing else None
    )
    points = analyse(work, f"Solve {len(changes)} points", lambda parts: draw(_worded(parts))) or []
    if points and (done := len({point.number for point in points})) < len(changes):
        st.warning(
            f"This was stopped after {done} of {len(changes)} points. Press the button again to go on."
        )
    return _worded(points)


def _worded(points: Sequence[Point]) -> list[Point]:
    return [replace(point, reason=plain(point.reason)) for point in points]


def failures(points: Sequence[Point]) -> None:
    if failed := [
        f"{changes_text(p.overrides) or 'With no change'}: {p.reason}" for p in points if not p.feasible
    ]:
        widgets.problems("No plan that keeps every rule was found at these points.", failed, st.warning)

"""The warning on a driver's sheet when the plan breaks rules."""

import re
from collections.abc import Sequence
from html import escape
from typing import Protocol

import pandas as pd

from engine.scenario import Scenario

_ROUTE_NAMED = re.compile(r"(?:Day \d+, r|R)oute (\d+) ")
_MOST_OTHERS = 5


class BrokenRule(Protocol):
    """What a sheet needs of a ledger's violation."""

    @property
    def rule(self) -> str: ...
    @property
    def message(self) -> str: ...
    @property
    def day(self) -> int | None: ...
    @property
    def site(self) -> str | None: ...


def on_the_road(violations: Sequence[BrokenRule]) -> list[BrokenRule]:
    """A missed fill-rate target is the planner's matter, and no reason to hold a truck back."""
    return [each for each in violations if each.rule != "fill_rate"]


def warning(scenario: Scenario, violations: Sequence[BrokenRule], stops: pd.DataFrame | None = None) -> str:
    """HTML with all that is broken on the routes of these stops, and the first of what else is on its day."""
    if not violations:
        return ""
    own: list[BrokenRule] = []
    others, lines = list(violations), ""
    if stops is not None:
        day, routes, sites = int(stops["day"].iloc[0]), set(map(str, stops["route"])), set(stops["site"])
        others = []
        for rule in (rule for rule in violations if rule.day in (None, day)):
            named = _route_named(scenario, rule)
            (own if (named in routes if named else rule.site in sites) else others).append(rule)
        what = "this shift" if len(routes) > 1 else "this route"
        lines = _listed(f"On {what}:", own, len(own)) or f"<p>None is broken on {what} itself.</p>"
    lines += _listed("Elsewhere:", others, _MOST_OTHERS)
    if later := len(violations) - len(own) - len(others):
        lines += f"<p>On other days: {later:,}.</p>"
    count = "1 rule" if len(violations) == 1 else f"{len(violations):,} rules"
    return (
        f'<div class="warning"><b>Warning: this plan breaks {count}. Check before driving.</b>{lines}</div>'
    )


def _route_named(scenario: Scenario, rule: BrokenRule) -> str | None:
    """The ledgers begin a sentence about one route with its number. So may a store's name: "Route 66 Diner"."""
    if rule.site in scenario.index and rule.message.startswith(scenario.site(str(rule.site)).label + " "):
        return None
    named = _ROUTE_NAMED.match(rule.message)
    return named[1] if named else None


def _listed(title: str, rules: Sequence[BrokenRule], most: int) -> str:
    items = [escape(rule.message) for rule in rules[:most]]
    if len(rules) > most:
        items.append(f"And {len(rules) - most:,} more.")
    return f"<p>{title}</p><ul>{''.join(f'<li>{item}</li>' for item in items)}</ul>" if items else ""

"""The warning on a driver's sheet when the plan breaks rules."""

import re
from collections import defaultdict
from collections.abc import Sequence
from html import escape
from typing import Protocol

from engine.files.printing import Row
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


class Warnings:
    """A plan's broken rules, sorted once for all of its pages.

    A missed fill-rate target is the planner's matter, and no reason to hold a truck back.
    """

    def __init__(self, scenario: Scenario, violations: Sequence[BrokenRule]) -> None:
        self._rules = [each for each in violations if each.rule != "fill_rate"]
        self._by_day: dict[int | None, list[int]] = defaultdict(list)
        self._by_place: dict[tuple[int | None, str, str | None], list[int]] = defaultdict(list)
        for at, rule in enumerate(self._rules):
            named = _route_named(scenario, rule)
            self._by_day[rule.day].append(at)
            self._by_place[(rule.day, "route", named) if named else (rule.day, "site", rule.site)].append(at)

    def __bool__(self) -> bool:
        return bool(self._rules)

    def html(self, stops: Sequence[Row] = ()) -> str:
        """All that is broken on the routes of these stops, and the first of what else is on their day."""
        if not self._rules:
            return ""
        lines = self._of_page(stops) if stops else self._listed("Elsewhere:", range(len(self._rules)))
        count = "1 rule" if len(self._rules) == 1 else f"{len(self._rules):,} rules"
        return f'<div class="warning"><b>Warning: this plan breaks {count}. Check before driving.</b>{lines}</div>'

    def _of_page(self, stops: Sequence[Row]) -> str:
        days, routes = (None, int(stops[0]["day"])), {str(stop["route"]) for stop in stops}
        places = [("route", route) for route in routes] + [("site", stop["site"]) for stop in stops]
        own = {at for day in days for place in places for at in self._by_place.get((day, *place), ())}
        that_day = sorted(self._by_day[days[0]] + self._by_day[days[1]])
        what = "this shift" if len(routes) > 1 else "this route"
        lines = (
            self._listed(f"On {what}:", sorted(own), len(own)) or f"<p>None is broken on {what} itself.</p>"
        )
        lines += self._listed("Elsewhere:", [at for at in that_day if at not in own])
        later = len(self._rules) - len(that_day)
        return lines + f"<p>On other days: {later:,}.</p>" * bool(later)

    def _listed(self, title: str, positions: Sequence[int], most: int = _MOST_OTHERS) -> str:
        items = [escape(self._rules[at].message) for at in positions[:most]]
        if len(positions) > most:
            items.append(f"And {len(positions) - most:,} more.")
        return f"<p>{title}</p><ul>{''.join(f'<li>{item}</li>' for item in items)}</ul>" if items else ""


def _route_named(scenario: Scenario, rule: BrokenRule) -> str | None:
    """The ledgers begin a sentence about one route with its number. So may a store's name: "Route 66 Diner"."""
    if rule.site in scenario.index and rule.message.startswith(scenario.site(str(rule.site)).label + " "):
        return None
    named = _ROUTE_NAMED.match(rule.message)
    return named[1] if named else None

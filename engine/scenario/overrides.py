"""A what-if: a scenario with some inputs changed by key."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.scenario.declare import NO_LIMIT, ROLES, Input, inputs_of
from engine.scenario.model import Scenario
from engine.scenario.problems import InputError, Problem, nearest, refuse
from engine.scenario.settings import Settings
from engine.scenario.shift import crosses_midnight, past_midnight
from engine.scenario.site import Site
from engine.scenario.values import Cell, read_number
from engine.scenario.vehicle import Vehicle

Overrides = Mapping[str, Cell]

_KEY = re.compile(r"(?:(?P<group>\w+)(?:\[(?P<only>.+)\])?\.)?(?P<name>\w+)", re.DOTALL)
_RELATIVE = re.compile(r"[+-].*%")
_GROUPS: dict[str, type] = {"": Settings, "vehicles": Vehicle, "site": Site} | dict.fromkeys(ROLES, Site)


@dataclass(frozen=True)
class Key:
    """A setting (`price`), a column (`store.demand`, `vehicles.count`) or a cell (`site[S1].status`)."""

    group: str
    input: Input
    only: str | None = None

    @classmethod
    def parse(cls, text: str) -> "Key":
        match = _KEY.fullmatch("store.demand" if text.strip() == "demand" else text.strip())
        group = (match["group"] or "") if match else ""
        declared = inputs_of(_GROUPS[group]).get(match["name"]) if match and group in _GROUPS else None
        if match is None or declared is None:
            known = [f"{g}.{name}".lstrip(".") for g, record in _GROUPS.items() for name in inputs_of(record)]
            forms = "Name a setting (price), a role's column (store.demand) or vehicles.capacity."
            raise InputError(f"'{text}' is not an input. {forms}{nearest(text, known)}")
        return cls(group, declared, match["only"])

    def __str__(self) -> str:
        return f"{self.group}{f'[{self.only}]' if self.only else ''}.{self.input.name}".lstrip(".")

    @property
    def label(self) -> str:
        """The key in plain words."""
        if not self.group or self.input.name == "demand":
            return self.input.label + (f" of {self.only}" if self.only else "")
        owner = self.only or {"vehicles": "Truck", "crossdock": "Cross-dock"}.get(
            self.group, self.group.title()
        )
        return f"{owner} {self.input.label.lower()}"

    def selects(self, record: Site | Vehicle | Settings) -> bool:
        if isinstance(record, Site):
            return self.group in ("site", record.role) and self.only in (None, record.id)
        if isinstance(record, Vehicle):
            return self.group == "vehicles" and self.only in (None, record.name)
        return not self.group

    def values(self, scenario: Scenario) -> list[Any]:
        """What the key's cells hold now. Demand is each store's mean."""
        if self.input.name == "demand":
            return [
                float(mean)
                for s, mean in zip(scenario.sites, scenario.mean_demand, strict=True)
                if self.selects(s)
            ]
        records: list[Any] = [*scenario.sites, *scenario.fleet, scenario.settings]
        return [getattr(record, self.input.name) for record in records if self.selects(record)]


def is_relative(value: Cell) -> bool:
    """Whether a value is a change such as `+10%`, and not an amount."""
    return isinstance(value, str) and bool(_RELATIVE.fullmatch(value.strip()))


def apply_overrides(scenario: Scenario, overrides: Overrides) -> Scenario:
    """The scenario with each key set to its value, which is absolute, or relative as in `+10%`."""
    problems: list[Problem] = []
    parts = {name: getattr(scenario, name) for name in ("sites", "vehicles", "settings", "demand_table")}
    for text, value in overrides.items():
        try:
            _apply(scenario, parts, Key.parse(text), value)
        except InputError as error:
            problems += error.problems
        except ValueError as error:
            problems.append(Problem(f"{text}={value}: {error}"))
    refuse(problems)
    return replace(scenario, **parts) if overrides else scenario


def _apply(scenario: Scenario, parts: dict[str, Any], key: Key, value: Cell) -> None:
    declared = key.input
    factor = _factor(declared, value)
    absolute = declared.read(None if value == NO_LIMIT else value) if factor is None else None

    def changed(record: Any) -> Any:
        if not key.selects(record):
            return record
        old = scenario.days if declared.name == "days" else getattr(record, declared.name)
        new = absolute if factor is None else _scaled(declared, old, factor)
        if fault := declared.fault(new):
            raise ValueError(fault)
        return replace(record, **{declared.name: new})

    if not key.group:
        before, parts["settings"] = parts["settings"], changed(parts["settings"])
        if crosses_midnight(before.departure, parts["settings"].departure):
            parts["sites"] = past_midnight(parts["sites"], parts["settings"].departure)
        return
    table = "vehicles" if key.group == "vehicles" else "sites"
    records = parts[table] or scenario.fleet
    chosen = [key.selects(record) for record in records]
    if not any(chosen):
        raise ValueError(f"The scenario has no {key.only or key.group}.")
    parts[table] = tuple(map(changed, records))
    if declared.name == "demand" and parts["demand_table"] is not None:
        demand = parts["demand_table"].copy()
        demand[chosen] = np.nan if factor is None else np.round(demand[chosen] * factor, 9)
        parts["demand_table"] = demand
        if np.isnan(demand).all():  # The table is gone, and it set the plan's length.
            parts["settings"] = replace(parts["settings"], days=parts["settings"].days or scenario.days)


def _factor(declared: Input, value: Cell) -> float | None:
    """What a change multiplies by; nothing for an amount."""
    if not is_relative(value):
        declared.check_percent(value)
        return None
    if (factor := 1 + read_number(value)) < 0 or not declared.numeric:
        raise ValueError("Only a number can change by a percentage, and it cannot fall by more than 100%.")
    return factor


def typed_cell(declared: Input, old: Cell, value: Cell) -> Cell:
    """The cell after `value` is typed over `old`: a change such as `+10%` is worked out. Raises `ValueError`."""
    if not declared.numeric or (factor := _factor(declared, value)) is None:
        return value
    if (before := declared.read(old)) in (None, 0, NO_LIMIT):
        raise ValueError("It has no value to take a percentage of. Enter a plain number.")
    return declared.write(_scaled(declared, before, factor))


def _scaled(declared: Input, old: Any, factor: float) -> Any:
    if old is None or old == NO_LIMIT:
        return old
    if isinstance(old, tuple):
        return tuple(_scaled(declared, part, factor) for part in old)
    return int(old * factor + 0.5) if declared.kind == "whole" else float(f"{old * factor:.13g}")

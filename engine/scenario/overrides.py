"""A what-if: a scenario with some inputs changed by key."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from engine.scenario.catalogue import ROOM, Catalogue
from engine.scenario.declare import NO_LIMIT, Input
from engine.scenario.keys import Key
from engine.scenario.model import Scenario
from engine.scenario.problems import InputError, Problem, refuse
from engine.scenario.product import UNIT_COUNTS, Product
from engine.scenario.selection import PAIR_INPUTS, PRODUCT_INPUTS
from engine.scenario.shift import crosses_midnight, past_midnight
from engine.scenario.values import Cell, read_number

__all__ = ["Key", "Overrides", "apply_overrides", "is_relative", "typed_cell"]

Overrides = Mapping[str, Cell]
Change = Callable[[Any], Any]
"""From an old value to the new one."""

_RELATIVE = re.compile(r"[+-].*%")


def is_relative(value: Cell) -> bool:
    """Whether a value is a change such as `+10%`, and not an amount."""
    return isinstance(value, str) and bool(_RELATIVE.fullmatch(value.strip()))


def apply_overrides(scenario: Scenario, overrides: Overrides) -> Scenario:
    """The scenario with each key set to its value, which is absolute, or relative as in `+10%`.

    A change reaches the more specific values too: `price` acts on each product's price, and on each store's for it.
    """
    if not overrides:
        return scenario
    draft, problems = _Draft(scenario), list[Problem]()
    for text, value in overrides.items():
        try:
            draft.apply(Key.parse(text), value)
        except InputError as error:
            problems += error.problems
        except ValueError as error:
            problems.append(Problem(f"{text}={value}: {error}"))
    refuse(problems)
    return draft.scenario()


class _Draft:
    """A scenario between two changes. It is checked only after the last, which may mend what the first broke."""

    def __init__(self, scenario: Scenario) -> None:
        self._original, self._inputs, self._vehicles = scenario, scenario.outline.catalogue, scenario.vehicles
        self._outlook = scenario.outlook if scenario.plans_on_forecast else None
        self._overrules = scenario.overrules

    def scenario(self) -> Scenario:
        inputs, original, settings = self._inputs, self._original, self._inputs.settings
        if self._outlook:
            inputs = replace(inputs, demand_table=None)
        if inputs.demand_table is not None and np.isnan(inputs.demand_table).all():
            settings = replace(
                settings, days=settings.days or original.days
            )  # The table set the plan's length.
        return replace(
            original,
            sites=tuple(inputs.sites),
            vehicles=self._vehicles,
            settings=settings,
            products=tuple(inputs.products) if original.products else (),
            assortment=tuple(inputs.assortment),
            stock=tuple(inputs.stock),
            demand_table=None,
            product_demand_table=inputs.demand_table,
            demand_sd_table=inputs.sd_table,
            overrules=self._overrules,
        )

    def apply(self, key: Key, value: Cell) -> None:
        if self._outlook and key.input.name == "demand_sd":
            self._fix_forecast()
        declared, before = key.input, self._inputs
        factor = _factor(declared, value)
        absolute = declared.read(None if value == NO_LIMIT else value) if factor is None else None

        def change(old: Any) -> Any:
            if factor is not None and old in (None, NO_LIMIT):
                return old
            new = absolute if factor is None else _scaled(declared, old, factor)
            if factor is not None and self._original.products:
                new = _in_steps(declared.name, old, new)
            if fault := declared.fault(new):
                raise ValueError(fault)
            return new

        if declared.name == "id" and (before.assortment or before.stock):
            raise ValueError("Other tables name the sites. Change an id in the files, or on the page Data.")
        self._change_records(key, change, factor)
        if not key.is_on_goods or (self._original.is_plain and declared.name != "demand"):
            return
        shared_room = declared.name in ROOM and key.group != "product"
        if shared_room and factor is None:
            if len(before.products) == 1:  # Its own limit would stay in the way.
                self._inputs = key.selection(before).carried_down(self._inputs, lambda _: None, None)
            return
        selection = key.selection(before)
        if declared.name in UNIT_COUNTS and len(before.products) > 1 and not selection.pairs.any():
            raise ValueError("It names no product that a store sells. List the products in the assortment.")
        self._inputs = selection.carried_down(self._inputs, change, factor)
        if self._outlook and declared.name == "demand" and factor not in (None, 1):
            self._overrules += tuple(self._outlook.changed(selection.pairs, round((factor or 0) - 1, 12)))

    def _fix_forecast(self) -> None:
        """A forecast's spread follows from its errors, so to change that, the forecast becomes a demand table."""
        tables = self.scenario().catalogue
        self._inputs = replace(self._inputs, demand_table=tables.demand_table, sd_table=tables.sd_table)
        self._outlook = None

    def _change_records(self, key: Key, change: Change, factor: float | None) -> None:
        """The change in the table that the key names."""
        inputs, name = self._inputs, key.input.name

        def changed(record: Any) -> Any:
            old = self._original.days if name == "days" else getattr(record, name, None)
            return replace(record, **{name: change(old)}) if key.selects(record) else record

        records: Any = {"": [inputs.settings], "vehicles": self._vehicles or self._original.fleet}.get(
            key.group, inputs.products if key.group == "product" else inputs.sites
        )
        if not any(map(key.selects, records)):
            raise ValueError(f"The scenario has no {key.only or key.group}.")
        if key.group == "vehicles":
            self._vehicles = tuple(map(changed, records))
        elif not key.group:
            settings, sites = changed(inputs.settings), inputs.sites
            if crosses_midnight(inputs.settings.departure, settings.departure):
                sites = past_midnight(sites, settings.departure)
            inputs = replace(inputs, settings=settings, sites=sites)
        elif key.group != "product" and (name not in UNIT_COUNTS or len(inputs.products) == 1):
            inputs = replace(inputs, sites=tuple(map(changed, records)))
        if key.group in ("", "product") and name in PRODUCT_INPUTS and self._original.products:
            inputs = replace(inputs, products=_products(self._inputs, key, change, factor))
        self._inputs = inputs


def _products(before: Catalogue, key: Key, change: Change, factor: float | None) -> tuple[Product, ...]:
    """A plain amount for a setting takes the place of the products' own values."""
    name, products = key.input.name, []
    for product in before.products:
        old = getattr(product, name)
        if not key.group:
            product = replace(product, **{name: None if factor is None else change(old)})  # type: ignore[arg-type]
        elif key.selects(product):
            inherits = (
                old is None and name not in PAIR_INPUTS
            )  # A price may come from a site, and is changed there.
            new = change(getattr(before.settings, name, None) if inherits else old)
            product = replace(product, **{name: None if new == NO_LIMIT else new})  # type: ignore[arg-type]
        products.append(product)
    return tuple(products)


def _in_steps(name: str, old: Any, new: Any) -> Any:
    """A product that keeps a day cannot keep less, and a pack of whole units stays whole."""
    if name == "pack" and old == round(old):
        return max(float(int(new + 0.5)), 1.0)
    return max(new, 1) if name == "shelf_life" else new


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

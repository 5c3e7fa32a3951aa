"""The inputs that a study rests on, and those that it leaves aside."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from dashboard.report.document import Block, Table, of
from dashboard.text import count, input_name
from engine.scenario import NO_LIMIT, Key, Product, Scenario, inputs_of
from engine.scenario.catalogue import ROOM
from engine.scenario.site import DESCRIPTIVE
from engine.scenario.travel import is_geographic
from engine.scenario.usage import ignored_inputs, used_keys
from engine.scenario.values import as_text
from engine.service import find_study

_NO_ASSUMPTIONS = {
    "title",
    "description",
    "currency",
    "id",
    "name",
    "role",
    "lat",
    "lon",
    "x",
    "y",
    *DESCRIPTIVE,
}
_STATED_EVEN_IF_BLANK = {"price", "shelf_life", "lost_sales", "speed", "lead_time", "capacity", "count"}
_MOST_VALUES = 3


def assumptions(scenarios: Mapping[str, Scenario], study: str) -> Iterator[Block]:
    """Of one scenario, which needs no name, or of two side by side."""
    used = [used_keys(scenario, study) for scenario in scenarios.values()]
    stated = {
        str(key): key
        for scenario, keys in zip(scenarios.values(), used, strict=True)
        for key in keys
        if key.input.name not in _NO_ASSUMPTIONS
        and _is_stated(key, key.values(scenario))
        and not (str(key) == "store.price" and not scenario.is_plain)  # The general price has them all.
    }.values()
    rows = [
        [key.label, *(_range(scenario, key) for scenario in scenarios.values()), key.input.unit]
        for key in stated
        if key.group != "vehicles"
    ]
    over = "sites and products" if any(each.products for each in scenarios.values()) else "sites"
    columns = ["Input", *(name or "Value" for name in scenarios), "Unit"]
    yield Block(
        "Assumptions",
        f"A range runs over the {over}. Inputs that are not listed have their default.",
        points=[of(name, _scope(scenario)) for name, scenario in scenarios.items()],
        table=Table(columns, rows, words=len(columns), most=len(rows)),
    )
    keys = [key for key in stated if key.group == "vehicles"]
    trucks = [
        [of(name, truck.name), *(_value(scenario, key, getattr(truck, key.input.name)) for key in keys)]
        for name, scenario in scenarios.items()
        for truck in scenario.fleet
    ]
    yield Block("Trucks", table=Table(["Truck", *(key.input.caption for key in keys)], trucks))
    yield from _products(scenarios, study)
    unused = [
        of(name, f"Filled in, but without effect on these figures: {', '.join(map(input_name, ignored))}.")
        for name, scenario in scenarios.items()
        if (ignored := ignored_inputs(scenario, study))
    ]
    yield Block("What this study does not use", points=unused)


def _products(scenarios: Mapping[str, Scenario], study: str) -> Iterator[Block]:
    """Each product with what holds for it. A study of one product says which it took."""
    named = {name: each.source for name, each in scenarios.items() if each.source.products}
    keys = [
        Key("product", declared)
        for declared in inputs_of(Product).values()
        if declared.name not in _NO_ASSUMPTIONS and declared.roles_in(study)
    ]
    keys = [
        key
        for key in keys
        if any(set(key.values(each)) - {key.input.default, 0, NO_LIMIT} for each in named.values())
    ]
    rows = [
        [of(name, product.label), *(_range(scenario, replace(key, only=product.id)) for key in keys)]
        for name, scenario in named.items()
        for product in scenario.products
    ]
    if rows:
        which = [
            of(name, note) for name, each in named.items() for note in find_study(study).product_notes(each)
        ]
        yield Block(
            "Products", points=which, table=Table(["Product", *(key.input.caption for key in keys)], rows)
        )


def _scope(scenario: Scenario) -> str:
    roles = Counter(site.role.replace("crossdock", "cross-dock") for site in scenario.sites)
    if scenario.distance_table is not None:
        distances = "Distances are from the scenario's own table."
    elif is_geographic(scenario.sites):
        distances = "Distances are estimated from latitude and longitude, and not measured on roads."
    else:
        distances = "Distances are worked out from the sites' coordinates, and not measured on roads."
    sites = ", ".join(count(number, role) for role, number in roles.items())
    currency = "" if scenario.settings.currency else " It names no currency, so money has none here."
    return f"The scenario has {count(scenario.days, 'day')} and these sites: {sites}.{currency} {distances}"


def _is_stated(key: Key, values: list[Any]) -> bool:
    always = key.input.name in _STATED_EVEN_IF_BLANK and key.group in ("", "vehicles")
    blank = (key.input.default, 0) if key.input.name == "demand" else (key.input.default,)
    return always or any(value not in blank for value in values)


def _range(scenario: Scenario, key: Key) -> str:
    if not (values := key.values(scenario)):
        return "no such site"
    by_product = key.is_on_goods and not scenario.is_plain
    if by_product and key.input.name in ROOM:  # A site's room, without its limits on single products.
        values = [getattr(site, key.input.name) for site in scenario.sites if key.selects(site)]
    if key.input.name == "demand" or (by_product and key.input.name == "demand_sd"):
        values = [round(mean, 1 if mean >= 1 else 3) for mean in values]
    given = [value for value in values if value not in (None, NO_LIMIT, "", ())]
    distinct = list(dict.fromkeys(given or values))
    if len(distinct) > 1 and key.input.kind in ("number", "whole", "clock"):
        text = f"{_value(scenario, key, min(distinct))} to {_value(scenario, key, max(distinct))}"
    elif len(distinct) > _MOST_VALUES:
        text = "differs by site"
    else:
        text = "; ".join(_value(scenario, key, value) for value in distinct)
    if key.input.name == "demand" and scenario.catalogue.demand_table is not None:
        text += ", as the mean of a daily table"
    if by_product and key.input.name not in ROOM:
        return text + ", where it is given" * (0 < len(given) < len(values))
    return text + f", at {len(given):,} of {count(len(values), 'site')}" * (0 < len(given) < len(values))


def _value(scenario: Scenario, key: Key, value: Any) -> str:
    declared = key.input
    if value in (None, NO_LIMIT, ""):
        return "no limit" if value == NO_LIMIT else "not set"
    if not declared.numeric:
        text = as_text(declared.write(value))
        return text.replace("_", " ") if declared.kind == "choice" else text
    # A rate may be a fraction of a cent, so it keeps more digits than a sum of money does.
    currency = scenario.settings.currency if declared.unit.startswith("per ") else ""
    return ", ".join(
        f"{currency}{' ' * currency[-1:].isalpha()}{_number(each, bool(currency))}"
        for each in (value if isinstance(value, tuple) else [value])
    )


def _number(number: float, is_money: bool) -> str:
    if number == round(number) or number >= 1000:
        return f"{number:,.2f}".removesuffix(".00")
    return f"{number:.2f}" if is_money and number == round(number, 2) else f"{number:.5g}"

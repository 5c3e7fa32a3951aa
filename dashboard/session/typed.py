"""Values that the planner types on the page Data, made into changes that do only what they say."""

from functools import partial

from dashboard.session.tab import Tab
from dashboard.session.wording import declared_in
from dashboard.text import count
from engine.scenario import Input, InputError, Key, Overrides, Scenario, apply_overrides
from engine.scenario.declare import choice_name
from engine.scenario.overrides import is_relative
from engine.scenario.values import Cell, as_text
from engine.service.files import with_typed_setting


def _note(label: str, declared: Input, value: Cell) -> str:
    if declared.numeric and is_relative(value):
        return f"Change {label} by {as_text(value)}"
    text = as_text(value)
    return f"Set {label} to {(choice_name(text) if text in declared.choices else text) or 'blank'}"


def set_setting(tab: Tab, name: str, value: Cell) -> None:
    declared = declared_in("settings")[name]
    try:
        tab.save(with_typed_setting(tab.tables, name, value), _note(declared.label, declared, value))
    except InputError as error:
        tab.notice = f"{declared.label} was not changed. {error}"


def set_columns(tab: Tab, changes: Overrides) -> None:
    keys = {Key.parse(key): value for key, value in changes.items()}
    note = "; ".join(_note(key.label, key.input, value) for key, value in keys.items())
    steady = any(key.input.name == "demand" and not is_relative(value) for key, value in keys.items())
    warning = (
        "This replaces the daily demand table: every day gets the same demand. "
        "To keep the pattern of the days, enter a change such as +10%."
    )
    replaces = steady and len(tab.tables.get("demand", ())) > 1
    tab.propose(partial(apply_overrides, overrides=changes), note, warning=warning if replaces else "")


def overruled_demand(scenario: Scenario) -> list[int]:
    """The stores whose demand under Sites gives way, on some day, to another figure under Demand."""
    sites = ((at, scenario.sites[at]) for at in scenario.active("store") if len(scenario.products) < 2)
    return [
        at for at, site in sites if site.demand is not None and (scenario.demand[at] != site.demand).any()
    ]


def use_steady_demand(tab: Tab) -> None:
    """Remove those stores' rows under Demand."""
    if scenario := tab.scenario:
        sites = [scenario.sites[at] for at in overruled_demand(scenario)]
        changes = {f"site[{site.id}].demand": site.demand for site in sites}
        note = f"Use the demand under Sites for {count(len(sites), 'store')}"
        tab.propose(partial(apply_overrides, overrides=changes), note)

"""A way to search, with the inputs and options that it supports."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields

from engine.scenario import Scenario
from engine.scenario.declare import ROLES
from engine.scenario.site import DESCRIPTIVE
from engine.scenario.usage import used_keys
from engine.solving.options import Option, options_of, value_text

Inputs = frozenset[str]
"""Keys as `--set` takes them, such as `shelf_life` and `store.latest`, and the names of a scenario's tables."""
Records = Mapping[str | None, type]
"""Dataclasses whose fields are made by `option`: one for each mode, or one under None."""

_RECORDS = ("sites", "vehicles", "settings")


def inputs(settings: str = "", **columns: str) -> Inputs:
    """Settings, and columns by role or for `vehicles`. Names are separated by spaces."""
    keys = (f"{group}.{name}" for group, names in columns.items() for name in names.split())
    return frozenset([*settings.split(), *keys])


BASICS = inputs(
    """title description currency days start_date first_weekday detour_factor round_distances
    distance_unit time_unit demand_table distance_table time_table product_demand_table demand_sd_table
    country sales events overrules lane_costs change_cost""",
    vehicles="name",
    **dict.fromkeys(ROLES, " ".join(["id name role lat lon x y status open_today", *DESCRIPTIVE])),
) | inputs(store="days_since_visit")
"""Names, places, the calendar and the roads, which every method takes."""
PRODUCTS = inputs("products assortment stock", vehicles="max_weight zones")
"""Several products, with every column of their tables, and opening stock by age."""
UNCERTAIN_DEMAND = inputs("uncertain_demand fill_rate_target", store="demand_sd")


@dataclass(frozen=True)
class Method:
    """The function `(scenario, run) -> Found`, as `module:name` in the study's `methods`.

    An input that the study reads, and that is in neither `plans_for` nor `charged_for`, is refused when it is
    filled in. So a new input reaches no method until its line says so.
    """

    function: str
    title: str
    """Its name on a page and in a message."""
    help: str
    plans_for: Inputs | None
    """Beside the `BASICS`. None for a study's own search, which must grow with the ledger."""
    charged_for: Inputs = frozenset()
    """Inputs that the ledger applies to its plan, and that it does not optimise for. They get a note."""
    options: tuple[str, ...] = ()
    """What `run.options` may hold for the product's own use, such as locks."""
    tuned_by: Records = field(default_factory=dict)
    """The options that a planner may set, which reach `run.options` checked."""
    uses_start: bool = True
    """Whether it searches from `run.start`."""
    is_too_large: Callable[[Scenario], bool] = lambda scenario: False
    """Whether a scenario that the study's own search takes is beyond this method."""

    @property
    def tunable(self) -> dict[str, Option]:
        """Its options by name. Where the modes have different defaults, `default_text` gives them all."""
        return {name: each for record in self.tuned_by.values() for name, each in options_of(record).items()}

    def default_text(self, name: str) -> str:
        by_mode = {mode: options_of(record).get(name) for mode, record in self.tuned_by.items()}
        texts = {mode: value_text(each.default) for mode, each in by_mode.items() if each}
        if len(texts) == len(by_mode) and len(alike := set(texts.values())) == 1:
            return alike.pop()
        return ", ".join(f"{text} ({mode})" for mode, text in texts.items())

    def supports(self, key: str) -> bool:
        return self.plans_for is None or any(
            key in each for each in (BASICS, self.plans_for, self.charged_for)
        )


def filled_inputs(scenario: Scenario, study: str) -> Iterator[tuple[str, str]]:
    """The key and the label of each table that is given, and of each input that the study reads and finds filled."""
    for key in used_keys(scenario, study):
        if any(value != key.input.default for value in key.values(scenario)):
            yield str(key), key.label
    for part in fields(scenario):
        table = getattr(scenario, part.name)
        if part.name not in _RECORDS and table is not None and len(table):
            yield part.name, part.name.replace("_", " ").capitalize()

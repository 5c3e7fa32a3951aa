"""The delivery study, as the rest of the engine sees it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from engine.delivery.analyses import later, overrule, repairs, rolling
from engine.delivery.analyses.by_rule import first_day_by_rule
from engine.delivery.analyses.changes import Change
from engine.delivery.analyses.coverage import Coverage, Transport, coverage_notes
from engine.delivery.analyses.explain import explain_store, forcing_product
from engine.delivery.analyses.learning import forecasting_on
from engine.delivery.analyses.leftovers import with_stock
from engine.delivery.analyses.repairs import Replanned, Start
from engine.delivery.analyses.today import Comparison, compare_today
from engine.delivery.methods.endings import with_ending
from engine.delivery.methods.held_loads import with_held_loads
from engine.delivery.methods.options import GeneticOptions, TabuOptions
from engine.delivery.methods.variants import GOODS, variant_of
from engine.delivery.model.accounts import DeliveryAccounts, Fill
from engine.delivery.model.expected import Expected, fill_rate_target
from engine.delivery.model.ledger import ledger
from engine.delivery.model.lots import stock_after
from engine.delivery.model.needs import missing
from engine.delivery.model.plan import Load, Locks, Plan
from engine.delivery.model.replay import against_sales, replay
from engine.delivery.model.shifts import truck_labels
from engine.delivery.model.stock import stock_by_age
from engine.delivery.tables.outputs import output_tables
from engine.delivery.tables.reading import PLAN_TABLES, other_forms, read_plan
from engine.delivery.tables.storage import storage
from engine.delivery.tables.stored import pack_plan, unpack_plan
from engine.scenario import Problem, Scenario
from engine.scenario.usage import counts_by_day
from engine.solving import Found, Method, Run, Study
from engine.solving.method import PRODUCTS, UNCERTAIN_DEMAND, inputs
from engine.solving.sizes import is_too_large_to_pair, too_large_to_search

__all__ = [
    "STUDY",
    "Change",
    "Comparison",
    "Coverage",
    "DeliveryAccounts",
    "Expected",
    "Fill",
    "Load",
    "Locks",
    "Plan",
    "Replanned",
    "Start",
    "Transport",
    "against_sales",
    "compare_today",
    "explain_store",
    "fill_rate_target",
    "first_day_by_rule",
    "forcing_product",
    "forecasting_on",
    "later",
    "overrule",
    "repairs",
    "replay",
    "rolling",
    "stock_after",
    "stock_by_age",
    "storage",
    "truck_labels",
    "with_stock",
]

_ONE_PRODUCT_ONE_TRIP = inputs(
    """price unit_cost waste_cost whole_units speed departure lost_sales holding_basis shelf_life
    fresh_minutes max_ride_minutes staleness_cost dock_gap_minutes dock_gap_cost ending""",
    store="""demand initial_stock min_stock storage_capacity holding_cost space_cost order_cost shortage_cost
    price service_minutes earliest latest closed_days supplied_by""",
    depot="initial_stock holding_cost closed_days daily_capacity daily_supply setup_cost earliest latest",
    vehicles="""count capacity fixed_cost cost_per_distance cost_per_hour cost_per_load_distance
    max_shift_minutes depot""",
)
"""One product with known demand, on trucks that leave together and make one trip a day."""
_DRIVERS_DAY = inputs(
    "latest_departure",
    store="minutes_per_unit windows lateness_cost ready allowed_vehicles",
    vehicles="""max_trips reload_minutes day_cost lease_cost overtime_after_minutes overtime_cost
    break_after_minutes break_minutes""",
)
_DESIGN_LIMITS = inputs(store="max_days_between_visits", depot="max_daily_shipment")
_LOST_SALES = inputs("lost_sales", store="shortage_cost")
_BEYOND_DAILY = _LOST_SALES | inputs(
    "waste_cost staleness_cost dock_gap_cost",
    store="holding_cost order_cost",
    depot="daily_supply",
    vehicles="cost_per_load_distance lease_cost",
)
_BEYOND_DIRECT = _BEYOND_DAILY | inputs(depot="holding_cost setup_cost", vehicles="count")
_EVERYTHING = _ONE_PRODUCT_ONE_TRIP | _DRIVERS_DAY | PRODUCTS | UNCERTAIN_DEMAND
_PLAN_CYCLES = ("auto", "daily", "direct")
"""The methods that take the ending `repeat`. The other endings are handled round every method."""


class _Delivery(Study[Plan, DeliveryAccounts]):
    def method(self, name: str) -> Callable[[Scenario, Run], Found[Plan]]:
        return partial(with_held_loads, partial(with_ending, super().method(name)))

    def refusals(self, method: str, scenario: Scenario, options: Mapping[str, Any]) -> list[Problem]:
        """Every method takes one count. A list of them is part of the driver's day."""
        problems = super().refusals(method, scenario, options)
        able = [each for each in self.methods.values() if all(map(each.supports, _DRIVERS_DAY))]
        if counts_by_day(scenario) and (chosen := self.methods[method]) not in able:
            problems.append(self._refusal(chosen, "plan with 'Truck count' by day", able, "give one count"))
        if scenario.settings.ending == "repeat" and method not in _PLAN_CYCLES:
            able = [each for name, each in self.methods.items() if name in _PLAN_CYCLES]
            action = "plan with the 'End of the plan' repeat"
            problems.append(self._refusal(self.methods[method], action, able, "choose another ending"))
        return problems


def _has_more_merit(one: DeliveryAccounts, other: DeliveryAccounts, mode: str | None) -> bool:
    return one.merit > other.merit + 1e-9


STUDY = _Delivery(
    name="delivery",
    methods={
        "auto": Method(
            "auto:solve",
            "FreshRoute search",
            "Chooses days, quantities and routes together",
            plans_for=_EVERYTHING | _DESIGN_LIMITS,
            options=("locks", "repair"),
        ),
        "genetic": Method(
            "genetic:solve",
            "Park's genetic algorithm",
            "Evolves the quantities, and routes them by savings",
            plans_for=_ONE_PRODUCT_ONE_TRIP,
            tuned_by={None: GeneticOptions},
            uses_start=False,
            is_too_large=is_too_large_to_pair,
        ),
        "tabu": Method(
            "tabu:solve",
            "Jia's tabu search",
            "Chooses the visit days, and delivers whole days of demand",
            plans_for=_ONE_PRODUCT_ONE_TRIP - _LOST_SALES,
            charged_for=_LOST_SALES,
            tuned_by={None: TabuOptions},
            uses_start=False,
            is_too_large=is_too_large_to_pair,
        ),
        "exact": Method(
            "exact:solve",
            "Exact model",
            "A proven bound, for small cases",
            plans_for=_ONE_PRODUCT_ONE_TRIP | PRODUCTS | _DESIGN_LIMITS,
        ),
        "daily": Method(
            "baselines:daily",
            "Daily deliveries",
            "Every store every day, well routed",
            plans_for=(_EVERYTHING | _DESIGN_LIMITS) - _BEYOND_DAILY,
            charged_for=_BEYOND_DAILY,
            uses_start=False,
        ),
        "direct": Method(
            "baselines:direct",
            "Direct deliveries",
            "One truck to each store each day",
            plans_for=(_EVERYTHING | _DESIGN_LIMITS) - _BEYOND_DIRECT,
            charged_for=_BEYOND_DIRECT,
            uses_start=False,
        ),
    },
    option_labels={"locks": "locked visits, routes or days"},
    warm_up="auto:warm_up",
    variants=(GOODS,),
    variant_of=variant_of,
    baseline="daily",
    missing=missing,
    too_large=too_large_to_search,
    ledger=ledger,
    replay=replay,
    prefers=_has_more_merit,
    output_tables=output_tables,
    plan_tables=PLAN_TABLES,
    read_plan=read_plan,
    other_forms=other_forms,
    audit_notes=coverage_notes,
    pack_plan=pack_plan,
    unpack_plan=unpack_plan,
)

"""The cross-dock study, as the rest of the engine sees it."""

from engine.crossdock.analyses.cases import (
    Case,
    Costed,
    discount_cases,
    fleet_cases,
    lead_time_cases,
    without_spoilage,
)
from engine.crossdock.analyses.experiments import Blindness, cost_cases, ignore_spoilage, race
from engine.crossdock.analyses.fleets import (
    FLEET_COLUMNS,
    TODAY,
    Fleets,
    likest_truck,
    read_fleets,
    suggested_fleets,
    with_fleet,
)
from engine.crossdock.analyses.ranges import Range, best_total
from engine.crossdock.methods.options import Parameters
from engine.crossdock.model.accounts import LINES, CrossdockAccounts, Load
from engine.crossdock.model.comparison import compare
from engine.crossdock.model.ledger import ledger
from engine.crossdock.model.modes import GOALS, is_better, rounded_up, settle
from engine.crossdock.model.needs import missing
from engine.crossdock.model.replay import replay
from engine.crossdock.tables.outputs import output_tables
from engine.crossdock.tables.reading import PLAN_TABLES, read_plan
from engine.crossdock.tables.stored import pack_plan, unpack_plan
from engine.solving import Method, Study
from engine.solving.method import inputs
from engine.solving.sizes import too_large_to_search

__all__ = [
    "FLEET_COLUMNS",
    "GOALS",
    "LINES",
    "STUDY",
    "TODAY",
    "Blindness",
    "Case",
    "Costed",
    "CrossdockAccounts",
    "Fleets",
    "Load",
    "Range",
    "best_total",
    "cost_cases",
    "discount_cases",
    "fleet_cases",
    "ignore_spoilage",
    "lead_time_cases",
    "likest_truck",
    "race",
    "read_fleets",
    "rounded_up",
    "suggested_fleets",
    "with_fleet",
    "without_spoilage",
]

_ONE_PRODUCT = inputs(
    """waste_cost whole_units spoilage_rate spoilage_growth_days safety_factor lead_time spoil_in_transit speed
    shelf_life""",
    store="demand demand_sd initial_stock storage_capacity holding_cost order_cost service_minutes",
    plant="daily_capacity setup_cost handling_cost",
    crossdock="daily_capacity handling_cost",
    vehicles="capacity fixed_cost cost_per_distance cost_per_hour cost_per_load_distance",
)

STUDY = Study(
    name="crossdock",
    methods={
        "auto": Method("auto:solve", "Exact model", "The best plan found, with a proven gap", plans_for=None),
        "genetic": Method(
            "genetic:solve",
            "Dolgui's genetic algorithm",
            "Keeps an archive, so that it tries no plan twice",
            plans_for=_ONE_PRODUCT,
            tuned_by={None: Parameters},
        ),
        "plain-genetic": Method(
            "genetic:solve_plain",
            "Plain genetic algorithm",
            "Dolgui's without its archive",
            plans_for=_ONE_PRODUCT,
            tuned_by={None: Parameters},
        ),
    },
    modes=("centralized", "vendor", "buyer"),
    audit_mode="centralized",
    order=("buyer", "centralized", "vendor"),
    prefers=is_better,
    compare=compare,
    settle=settle,
    missing=missing,
    too_large=too_large_to_search,
    ledger=ledger,
    replay=replay,
    output_tables=output_tables,
    plan_tables=PLAN_TABLES,
    read_plan=read_plan,
    pack_plan=pack_plan,
    unpack_plan=unpack_plan,
)

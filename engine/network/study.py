"""The network study, as the rest of the engine sees it."""

from engine.network.methods.options import LoopOptions
from engine.network.model.accounts import NetworkAccounts, SiteAccount
from engine.network.model.handover import for_delivery, promise
from engine.network.model.ledger import ledger
from engine.network.model.needs import missing
from engine.network.model.ranking import brief
from engine.network.model.replay import replay
from engine.network.model.scenarios import (
    as_today,
    has_choice,
    open_today,
    typical_depot,
    with_candidate,
    with_status,
    without_candidate,
)
from engine.network.model.sites import possible
from engine.network.model.stock_path import stock_curves
from engine.network.model.trips import usable_capacity
from engine.network.tables.outputs import output_tables
from engine.network.tables.reading import PLAN_TABLES, read_plan
from engine.network.tables.stored import pack_plan, unpack_plan
from engine.solving import Method, Study
from engine.solving.method import Records, inputs
from engine.solving.standing import VEHICLE_INPUTS

__all__ = [
    "STUDY",
    "NetworkAccounts",
    "SiteAccount",
    "as_today",
    "brief",
    "for_delivery",
    "has_choice",
    "open_today",
    "possible",
    "promise",
    "stock_curves",
    "typical_depot",
    "usable_capacity",
    "with_candidate",
    "with_status",
    "without_candidate",
]

_SUPPLIER = """holding_cost order_cost shortage_cost backlog_cost daily_capacity min_throughput capacity_slack
size_cost handling_cost opening_cost"""
_ONE_PRODUCT = inputs(
    "price unit_cost speed departure latest_departure shelf_life max_cycle lead_time trunk_cost late_cost",
    store="""demand demand_sd holding_cost order_cost shortage_cost backlog_cost price service_minutes
    earliest latest windows storage_capacity supplied_by opening_cost max_days_between_visits""",
    depot=f"{_SUPPLIER} space_cost earliest latest max_daily_shipment",
    plant=f"{_SUPPLIER} trunk_trip_cost trunk_distance_cost trunk_capacity",
    vehicles=VEHICLE_INPUTS,
)
_LOOP: Records = {None: LoopOptions}
"""The own search runs the paper's loop first, and passes these on to it."""

STUDY = Study(
    name="network",
    methods={
        "auto": Method(
            "auto:solve",
            "FreshRoute search",
            "Tries sets of depots, each with real routes. It starts with the paper's loop, which takes the options",
            plans_for=None,
            tuned_by=_LOOP,
        ),
        "iterative": Method(
            "iterative:solve",
            "Ma and Davidrajuh's loop",
            "Chooses sites, then stock and routes, and repeats",
            plans_for=_ONE_PRODUCT,
            tuned_by=_LOOP,
        ),
    },
    warm_up="auto:warm_up",
    missing=missing,
    ledger=ledger,
    replay=replay,
    output_tables=output_tables,
    plan_tables=PLAN_TABLES,
    read_plan=read_plan,
    pack_plan=pack_plan,
    unpack_plan=unpack_plan,
)

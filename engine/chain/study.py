"""The chain study, as the rest of the engine sees it."""

from typing import Any

from engine.chain.analyses.prices import Change, PriceCurve, PricePoint
from engine.chain.methods.options import Haga, UpperLayer
from engine.chain.model.accounts import ChainAccounts
from engine.chain.model.calendar import every
from engine.chain.model.comparison import compare, has_terms, settle
from engine.chain.model.ledger import ledger
from engine.chain.model.needs import missing, missing_for_franchise
from engine.chain.model.plan import FRANCHISE, REGULAR
from engine.chain.model.replay import replay
from engine.chain.model.royalty import royalty_curve
from engine.chain.tables.outputs import output_tables
from engine.chain.tables.reading import PLAN_TABLES, read_plan
from engine.chain.tables.stored import pack_plan, unpack_plan
from engine.solving import Method, Study
from engine.solving.method import inputs
from engine.solving.sizes import has_too_many_to_pair
from engine.solving.standing import VEHICLE_INPUTS

__all__ = [
    "FRANCHISE",
    "REGULAR",
    "STUDY",
    "ChainAccounts",
    "Change",
    "PriceCurve",
    "PricePoint",
    "every",
    "has_terms",
    "missing_for_franchise",
    "price_curve",
    "royalty_curve",
]

_STEADY_CYCLES = inputs(
    """price unit_cost waste_cost speed departure latest_departure shelf_life wholesale_price inbound_freight
    spoilage_rate max_cycle owned_order_cost depot_orders oddment_limit stagger lost_sales royalty franchise_fee
    owned_running_cost salvage_value""",
    store="""demand storage_capacity holding_cost order_cost shortage_cost price display_effect supplied_by
    service_minutes minutes_per_unit earliest latest windows closed_days running_cost""",
    depot="holding_cost order_cost earliest latest closed_days",
    vehicles=VEHICLE_INPUTS,
)
"""`stagger` only permits, and is on unless it is filled in. The paper's method notes that it makes no use of it."""

STUDY = Study(
    name="chain",
    methods={
        "auto": Method(
            "auto:solve",
            "FreshRoute search",
            "Chooses cycles, first days and routes together",
            plans_for=None,
        ),
        "genetic": Method(
            "genetic:solve",
            "Liao's genetic algorithms",
            "Evolves cycles and routes, and serves every store on day 1",
            plans_for=_STEADY_CYCLES,
            tuned_by={"regular": UpperLayer, "franchise": Haga},
            is_too_large=has_too_many_to_pair,
        ),
    },
    warm_up="auto.annealing:warm_up",
    modes=("franchise", "regular"),
    audit_mode="regular",
    compare=compare,
    settle=settle,
    missing=missing,
    ledger=ledger,
    replay=replay,
    output_tables=output_tables,
    plan_tables=PLAN_TABLES,
    read_plan=read_plan,
    pack_plan=pack_plan,
    unpack_plan=unpack_plan,
)


def price_curve(*args: Any, **kwargs: Any) -> PriceCurve:
    """`price_search.price_curve`, loaded only in the process that runs it."""
    from engine.chain.analyses import price_search

    return price_search.price_curve(*args, **kwargs)

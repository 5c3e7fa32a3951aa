"""The cross-dock study, as the rest of the engine sees it."""

from engine.crossdock.model.comparison import compare
from engine.crossdock.model.ledger import ledger
from engine.crossdock.model.modes import is_better, settle
from engine.crossdock.model.needs import missing
from engine.crossdock.model.replay import replay
from engine.crossdock.tables.outputs import output_tables
from engine.crossdock.tables.reading import PLAN_TABLES, read_plan
from engine.crossdock.tables.stored import pack_plan, unpack_plan
from engine.solving import Method, Study

STUDY = Study(
    name="crossdock",
    methods={
        "auto": Method("auto:solve", "The exact model"),
        "genetic": Method("genetic:solve", "Dolgui's non-revisiting genetic algorithm"),
        "plain-genetic": Method("genetic:solve_plain", "The same without its archive"),
    },
    modes=("centralized", "vendor", "buyer"),
    audit_mode="centralized",
    order=("buyer", "centralized", "vendor"),
    prefers=is_better,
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

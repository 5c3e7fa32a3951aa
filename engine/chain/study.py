"""The chain study, as the rest of the engine sees it."""

from engine.chain.model.comparison import compare, settle
from engine.chain.model.ledger import ledger
from engine.chain.model.needs import missing
from engine.chain.model.replay import replay
from engine.chain.tables.outputs import output_tables
from engine.chain.tables.reading import PLAN_TABLES, read_plan
from engine.chain.tables.stored import pack_plan, unpack_plan
from engine.solving import Method, Study

STUDY = Study(
    name="chain",
    methods={
        "auto": Method("auto:solve", "The product's own search"),
        "genetic": Method("genetic:solve", "Liao's genetic algorithms"),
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

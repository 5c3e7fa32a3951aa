"""The network study, as the rest of the engine sees it."""

from engine.network.model.ledger import ledger
from engine.network.model.needs import missing
from engine.network.model.replay import replay
from engine.network.tables.outputs import output_tables
from engine.network.tables.reading import PLAN_TABLES, read_plan
from engine.network.tables.stored import pack_plan, unpack_plan
from engine.solving import Method, Study

STUDY = Study(
    name="network",
    methods={
        "auto": Method("auto:solve", "The product's own search"),
        "iterative": Method("iterative:solve", "Ma and Davidrajuh's loop"),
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

"""The delivery study, as the rest of the engine sees it."""

from engine.delivery.model.ledger import ledger
from engine.delivery.model.needs import missing
from engine.delivery.model.replay import replay
from engine.delivery.tables.outputs import output_tables
from engine.delivery.tables.reading import PLAN_TABLES, read_plan
from engine.delivery.tables.stored import pack_plan, unpack_plan
from engine.solving import Method, Study

STUDY = Study(
    name="delivery",
    methods={
        "auto": Method("auto:solve", "The product's own search"),
        "genetic": Method("genetic:solve", "Park's genetic algorithm"),
        "tabu": Method("tabu:solve", "Jia's tabu search"),
        "exact": Method("exact:solve", "A proven bound, for small cases"),
        "daily": Method("baselines:daily", "Every store every day, well routed"),
        "direct": Method("baselines:direct", "One truck to each store each day"),
    },
    warm_up="auto:warm_up",
    baseline="daily",
    missing=missing,
    ledger=ledger,
    replay=replay,
    output_tables=output_tables,
    plan_tables=PLAN_TABLES,
    read_plan=read_plan,
    pack_plan=pack_plan,
    unpack_plan=unpack_plan,
)

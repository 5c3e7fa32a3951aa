"""The chain study as the shared frame sees it."""

from engine.chain.comparison import compare, settle
from engine.chain.ledger import ledger
from engine.chain.needs import missing
from engine.chain.reading import read_plan
from engine.chain.replay import replay
from engine.solving import Rules

RULES = Rules(
    missing=missing,
    ledger=ledger,
    plan_tables={"route_sheet": ("routes", "calendar", "plan")},
    read_plan=read_plan,
    replay=replay,
    compare=compare,
    settle=settle,
)

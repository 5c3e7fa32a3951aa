"""The cross-dock study, as the shared frame sees it."""

from engine.crossdock import comparison, ledger, modes, network, sheet
from engine.solving import Rules

RULES = Rules(
    missing=network.missing,
    ledger=ledger.ledger,
    plan_tables=sheet.TABLES,
    read_plan=sheet.read_plan,
    replay=ledger.replay,
    compare=comparison.compare,
    settle=modes.settle,
    prefers=modes.is_better,
)

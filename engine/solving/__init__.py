"""What all studies share: a search's limits and progress, its result, and the solver adapters."""

from engine.solving.result import Accounts, Found, Result, Violation
from engine.solving.rules import Replay, Rules
from engine.solving.run import Budget, Progress, Run, Watch

__all__ = [
    "Accounts",
    "Budget",
    "Found",
    "Progress",
    "Replay",
    "Result",
    "Rules",
    "Run",
    "Violation",
    "Watch",
]

"""What all studies share: a search's limits and progress, its result, and the solver adapters."""

from engine.solving.method import Method
from engine.solving.result import Accounts, Found, Result, Violation
from engine.solving.run import Budget, Progress, Run, Watch, all_cores
from engine.solving.study import Draw, Replay, Study

__all__ = [
    "Accounts",
    "Budget",
    "Draw",
    "Found",
    "Method",
    "Progress",
    "Replay",
    "Result",
    "Run",
    "Study",
    "Violation",
    "Watch",
    "all_cores",
]

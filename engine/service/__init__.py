"""The planner's actions: the one door through which the dashboard and the command line reach the engine.

A `Desk` holds what lasts: scenarios, plans, analyses and jobs. A module for each study adds that study's own actions,
and the names that its page draws from.
"""

from engine.jobs import Job
from engine.service.analyses import Analysis, Outcome
from engine.service.answers import Answer
from engine.service.desk import Desk
from engine.service.plans import Standing
from engine.service.scenarios import State, moment_text
from engine.solving import Accounts, Budget, Progress, Result, Watch
from engine.solving.options import value_text
from engine.studies import STUDIES, TITLES, Results, compare_modes, find_study, missing_inputs
from engine.workspace import ConflictError, DamagedError, DeletedError, WorkspaceError, default_path

__all__ = [
    "STUDIES",
    "TITLES",
    "Accounts",
    "Analysis",
    "Answer",
    "Budget",
    "ConflictError",
    "DamagedError",
    "DeletedError",
    "Desk",
    "Job",
    "Outcome",
    "Progress",
    "Result",
    "Results",
    "Standing",
    "State",
    "Watch",
    "WorkspaceError",
    "compare_modes",
    "default_path",
    "find_study",
    "missing_inputs",
    "moment_text",
    "value_text",
]

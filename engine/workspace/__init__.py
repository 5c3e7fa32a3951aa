"""Scenarios, plans and the history of both, in one SQLite file in the user's data folder."""

from engine.workspace.database import ConflictError, DamagedError, DeletedError, WorkspaceError, default_path
from engine.workspace.plans import Position, Step
from engine.workspace.store import Revision, Saved, Workspace

__all__ = [
    "ConflictError",
    "DamagedError",
    "DeletedError",
    "Position",
    "Revision",
    "Saved",
    "Step",
    "Workspace",
    "WorkspaceError",
    "default_path",
]

"""Saved scenarios and their results, in one SQLite file in the user's data folder."""

from engine.workspace.database import WorkspaceError, default_path
from engine.workspace.runs import Answer
from engine.workspace.store import ConflictError, Saved, Workspace

__all__ = ["Answer", "ConflictError", "Saved", "Workspace", "WorkspaceError", "default_path"]

"""What a planner has typed, chosen or uploaded beside a scenario's tables."""

import base64
from collections.abc import Mapping
from typing import Any

from engine.workspace import Workspace


class Drafts:
    """Each is kept on its own, so two tabs that change different ones lose nothing."""

    def __init__(self, workspace: Workspace) -> None:
        self._kept = workspace.kept

    def choices(self, scenario: int) -> dict[str, Any]:
        return dict(self._kept.every(scenario, "choice"))

    def choose(self, scenario: int, name: str, value: Any) -> None:
        """`value` is plain data."""
        self._kept.put(scenario, "choice", [name, value], name)

    def files(self, scenario: int, name: str) -> dict[str, bytes]:
        kept = self._kept.get(scenario, f"upload.{name}") or {}
        return {file: base64.b64decode(data) for file, data in kept.items()}

    def keep_files(self, scenario: int, name: str, files: Mapping[str, bytes]) -> None:
        """In place of the last upload of this name. With no files, that is removed."""
        if files:
            plain = {file: base64.b64encode(data).decode() for file, data in files.items()}
            self._kept.put(scenario, f"upload.{name}", plain)
        else:
            self._kept.drop(scenario, f"upload.{name}")

"""The planner's desk: one workspace and one queue, which all tabs share."""

import logging
import threading
import time
from contextlib import suppress
from pathlib import Path

from engine.jobs import Queue
from engine.service.analyses import Analyses
from engine.service.diary import Diaries
from engine.service.drafts import Drafts
from engine.service.jobs import Jobs
from engine.service.plans import Plans
from engine.service.scenarios import Scenarios
from engine.workspace import DamagedError, Workspace, WorkspaceError, default_path
from engine.workspace.recovery import back_up, open_soundly

_ROUND_SECONDS = 2.0
_BACKUP_SECONDS = 60.0


class Desk:
    """`notice` tells of a repair to the workspace, until the planner has seen it."""

    def __init__(self, path: Path | None = None, queue: Queue | None = None) -> None:
        self._workspace = workspace = Workspace(path or default_path())
        self._queue = queue or Queue()
        self.folder, self.notice = workspace.path.parent, workspace.repaired
        self.jobs = Jobs(workspace, self._queue)
        self.scenarios = Scenarios(workspace, self.jobs)
        self.plans = Plans(workspace, self.scenarios, self.jobs)
        self.analyses = Analyses(workspace, self.jobs)
        self.drafts = Drafts(workspace)
        self.diaries = Diaries(workspace)
        self._backed_up: int | None = None
        self._upkeep = threading.RLock()
        self._closing = threading.Event()
        threading.Thread(target=self._look_after, daemon=True).start()

    def repair(self) -> bool:
        """Mend a workspace that was damaged while it was open, and say whether there was anything to mend."""
        with self._upkeep:
            if repaired := open_soundly(self._workspace.path):
                self.notice = repaired
                self.scenarios.at.cache_clear()
                self.plans.read.cache_clear()
            return bool(repaired)

    def close(self) -> None:
        """End every job, and bring the backup up to date."""
        self._closing.set()
        self._queue.close()
        with suppress(WorkspaceError, OSError):
            self._back_up()

    def _look_after(self) -> None:
        due = 0.0
        while not self._closing.wait(_ROUND_SECONDS):
            try:
                self.jobs.end_orphans()
                if time.monotonic() >= due:
                    due = time.monotonic() + _BACKUP_SECONDS
                    self._back_up()
            except (WorkspaceError, OSError) as error:
                logging.getLogger(__name__).warning("The workspace could not be looked after: %s", error)

    def _back_up(self) -> None:
        with self._upkeep:
            if (changed := self._workspace.path.stat().st_mtime_ns) == self._backed_up:
                return
            try:
                back_up(self._workspace.path)
                self._backed_up = changed
            except DamagedError:
                self.repair()

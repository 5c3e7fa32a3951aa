"""Noticing damage, keeping a backup, and making a sound workspace from what is left of both."""

import datetime as dt
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from engine.workspace.database import DamagedError, WorkspaceError, migrate, transaction, version_of
from engine.workspace.salvage import is_sound, mend, pour, version_seen

_HEADER = b"SQLite format 3\0\x10\0\1\1\0\x40\x20\x20"
"""How every workspace begins, with pages of 4,096 bytes. SQLite reads nothing of a file that has lost this."""


def backup_path(path: Path) -> Path:
    return path.with_suffix(".backup.sqlite")


def open_soundly(path: Path) -> str:
    """Bring the file up to date, and repair it if it is damaged. Gives sentences about a repair."""
    with suppress(DamagedError):
        emptied = path.is_file() and not path.stat().st_size and backup_path(path).exists()
        if not emptied and (not version_of(path) or is_sound(path)):
            migrate(path)
            return ""
    try:
        return _repair(path)
    except OSError as error:
        raise WorkspaceError(
            f"The workspace {path} is damaged, and there is no room or right to repair it: {error.strerror}."
        ) from error


def back_up(path: Path) -> None:
    """Replace the backup by the workspace as it is now, unless that is damaged."""
    with _scratch(path) as folder:
        copy = folder / "copy.sqlite"
        with transaction(path) as source, closing(sqlite3.connect(copy)) as target:
            source.backup(target)
        if not is_sound(copy):
            raise DamagedError(f"The workspace {path} is damaged.")
        os.replace(copy, backup_path(path))


@contextmanager
def _scratch(path: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".workspace-") as folder:
        yield Path(folder)


def _repair(path: Path) -> str:
    """Take every row that can be read, then what only the backup has. The damaged file is kept as it is."""
    kept = path.with_suffix(f".damaged-{dt.datetime.now():%Y%m%d-%H%M%S-%f}.sqlite")
    shutil.copy2(path, kept)
    with _scratch(path) as folder:
        new, old = folder / "new.sqlite", folder / "backup.sqlite"
        whole = _salvage(kept, new)
        backup = backup_path(path)
        if backup.exists():
            _salvage(backup, old)
        lost = mend(new, old if backup.exists() else None, scenarios_are_whole="scenarios" in whole)
        with transaction(new) as db:
            [count] = db.execute("SELECT count(*) FROM scenarios").fetchone()
        os.replace(new, path)
    source = " and from its backup" if backup.exists() else ""
    words = [
        f"The workspace was damaged. {count} scenario{' was' if count == 1 else 's were'} recovered from what "
        f"could be read{source}.",
        *lost,
        "Check your latest changes, as some may be missing.",
        f"The damaged file is kept as {kept}.",
    ]
    return " ".join(words)


def _salvage(source: Path, target: Path) -> set[str]:
    """Make `target` an up-to-date workspace of the rows that can be read. Gives the tables that lost none."""
    readable = Path(shutil.copyfile(source, target.with_suffix(".source")))
    with readable.open("r+b") as file:
        file.write(_HEADER)
    migrate(target, to=version_seen(readable))
    whole = pour(readable, target)
    migrate(target)
    return whole

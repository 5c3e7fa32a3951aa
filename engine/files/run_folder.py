"""An output folder holds one run: writing a new one removes the old one's files, and nobody else's.

Each folder of a run has a manifest, with a digest of each file that was written there and the names of the run's
subfolders. A file that is not listed, or that has changed since, is the user's.
"""

import hashlib
import json
import logging
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path, PurePosixPath

from engine.files.source import Files
from engine.files.unlisted import is_sweep_point, unlisted_run
from engine.files.writing import uninterrupted, write_files

MANIFEST = ".freshroute.json"
POINTS = "points"
"""The subfolder in which a sweep keeps its finished points, and a back-test its nights."""

_PLAIN_NAME = re.compile(r"[^./\\:\0][^/\\:\0]*")


@dataclass
class _Listing:
    files: dict[str, str] = field(default_factory=dict)
    folders: list[str] = field(default_factory=list)


def write_run(folder: Path, files: Files, keep: Callable[[PurePosixPath], bool] = lambda name: False) -> None:
    """Replace the run in a folder, but for the files and subfolders that `keep` picks.

    Logs a warning for each file of the user's that was in the way, or that the old run leaves behind.
    """
    places = {PurePosixPath(), *(parent for name in files for parent in PurePosixPath(name).parents)}
    old = _earlier_files(folder, places)
    listed = {name: digest for name, digest in old.items() if keep(PurePosixPath(name))}
    listed |= {name: _digest(data) for name, data in files.items()}
    stale = [] if keep(PurePosixPath(POINTS)) else _sweep_points(folder)
    copies, notes = {}, []
    for name in sorted({*files, *(old.keys() - listed.keys())}):
        path = folder / name
        if not path.is_file():
            continue
        data = path.read_bytes()
        if _digest(data) == old.get(name):
            stale.append(name)
        elif name not in files:
            notes.append(f"{path} is from an earlier run. It has been changed since, so it was not removed.")
        elif data != files[name]:
            copy = next(each for each in _copy_names(name) if not (folder / each).exists())
            copies[copy] = data
            notes.append(f"{path} was not as FreshRoute wrote it, so it is kept as {folder / copy}.")
    stale += [str(parent / MANIFEST) for name in old for parent in PurePosixPath(name).parents]
    with uninterrupted():
        write_files(folder, copies | dict(files) | _manifests(listed), stale)
        for place in sorted({parent for name in stale for parent in Path(name).parents[:-1]}, reverse=True):
            with suppress(OSError):  # It still holds something.
                (folder / place).rmdir()
    for note in notes:
        logging.getLogger(__name__).warning(note)


def _earlier_files(folder: Path, places: set[PurePosixPath]) -> dict[str, str]:
    """The digests of what was written into these subfolders, and into those of their runs, by name."""
    written: dict[str, str] = {}
    waiting = sorted(places)
    for place in waiting:
        listing = _listing(folder / place)
        written |= {
            str(place / name): each for name, each in listing.files.items() if _PLAIN_NAME.fullmatch(name)
        }
        inner = (place / name for name in listing.folders if _PLAIN_NAME.fullmatch(name))
        waiting += [each for each in inner if each not in places and not (folder / each).is_symlink()]
    return written


def _listing(folder: Path) -> _Listing:
    with suppress(OSError, ValueError, KeyError, TypeError):
        content = json.loads((folder / MANIFEST).read_bytes())
        return _Listing(dict(content["files"]), list(map(str, content["folders"])))
    files, folders = unlisted_run(folder)
    return _Listing({name: _digest(data) for name, data in files.items()}, folders)


def _manifests(digests: dict[str, str]) -> dict[str, bytes]:
    listings: dict[PurePosixPath, _Listing] = defaultdict(_Listing)
    for name, digest in sorted(digests.items()):
        path = PurePosixPath(name)
        listings[path.parent].files[path.name] = digest
        for inner in path.parents[:-1]:
            if inner.name not in listings[inner.parent].folders:
                listings[inner.parent].folders.append(inner.name)
    return {
        str(place / MANIFEST): json.dumps(vars(listing), indent=2).encode() + b"\n"
        for place, listing in listings.items()
    }


def _sweep_points(folder: Path) -> list[str]:
    """A sweep saves these one by one as it goes, so no manifest has them."""
    points = () if (folder / POINTS).is_symlink() else (folder / POINTS).glob("*.json")
    return [f"{POINTS}/{path.name}" for path in points if is_sweep_point(path)]


def _copy_names(name: str) -> Iterator[str]:
    """The ending keeps a copy from being read as a table."""
    yield f"{name}.bak"
    yield from (f"{name}.{number}.bak" for number in count(2))


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()

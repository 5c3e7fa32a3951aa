"""An OpenStreetMap file: prepared once by OSRM, and then served on loopback for as long as it is asked."""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import psutil

from engine.roads import cache, programs
from engine.roads.osrm import Osrm
from engine.roads.progress import Tell
from engine.roads.web import Server
from engine.scenario import InputError
from engine.scenario.limits import MAX_SITES

ENDINGS = (".pbf", ".osm", ".osm.bz2", ".osm.gz")
SOURCE = "map-"
"""How the name of a prepared map begins, which is also its name as a source of roads."""

_STAGES = {
    "Parsing in progress": (0.05, "reading it"),
    "Parsing finished": (0.35, "joining its roads"),
    "Generating edge-expanded edges": (0.45, "working out the turns"),
    "Loading edge-expanded graph": (0.65, "finding the quickest ways"),
}
"""Lines of OSRM's log, in their order, with the share of the work that is done by then."""
_PATIENCE = 30


def checked(path: str | os.PathLike[str]) -> Path:
    file = Path(path).expanduser().absolute()
    if not os.path.isfile(file):
        raise InputError(f"There is no map file named '{os.fspath(path)}'.")
    if not os.access(file, os.R_OK):
        raise InputError(f"The map file '{file}' may not be read.")
    if not file.name.endswith(ENDINGS):
        raise InputError(
            f"'{file.name}' is not a map file. Give an OpenStreetMap extract that ends in .osm.pbf."
        )
    return file


def digest_of(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:20]


@contextmanager
def built(name: str) -> Iterator[Path]:
    """A scratch folder, which takes its name in the cache only if the block ends well."""
    root = cache.folder()
    try:
        root.mkdir(parents=True, exist_ok=True)
        for left in root.glob(".making-*-*"):
            if not psutil.pid_exists(int(left.name.split("-")[1])):
                shutil.rmtree(left, ignore_errors=True)
        with tempfile.TemporaryDirectory(dir=root, prefix=f".making-{os.getpid()}-") as scratch:
            (work := Path(scratch, name)).mkdir()
            yield work
            with suppress(OSError):  # Another job has made the same meanwhile.
                work.rename(root / name)
    except OSError as error:
        raise InputError(f"The map cannot be prepared in {root}: {error.strerror}.") from error


def prepare(file: Path, tell: Tell) -> str:
    """The name of the prepared map. It goes by the content of the file, and by the release of OSRM."""
    package = programs.installed()
    tell(0.0, "Looking at the map")
    release = sum(each.stat().st_size for each in (package / "bin").iterdir())
    source = f"{SOURCE}{digest_of(file)}-{release:x}"
    if (cache.folder() / source).is_dir():
        return source
    with built(source) as work:
        base, profile = work / "map.osrm", package / "share" / "profiles" / "car.lua"
        stage = 0.0, "starting"
        try:
            for command in (("extract", file, "--profile", profile, "--output", base), ("contract", base)):
                with programs.running(*command, log=work / f"{command[0]}.log") as log:
                    for text in log:
                        stage = max([stage, *(each for line, each in _STAGES.items() if line in text)])
                        tell(stage[0], f"Preparing the map, once: {stage[1]}")
        except ChildProcessError as error:
            advice = "Give a whole OpenStreetMap extract of a region that has roads."
            raise InputError(f"The map '{file.name}' could not be prepared: {error}. {advice}") from None
    return source


@contextmanager
def serving(source: str, most: int = MAX_SITES) -> Iterator[Osrm]:
    """A prepared map's own server, which only this computer can reach. A table may have `most` places."""
    folder = cache.folder() / source
    flags = "--ip", "127.0.0.1", "--port", 0, "--mmap", "--max-table-size", most
    with (
        tempfile.TemporaryDirectory() as scratch,
        programs.running("routed", folder / "map.osrm", *flags, log=Path(scratch, "log")) as log,
    ):
        try:
            found = (re.search(r"Listening on: (127\.0\.0\.1:\d+)\s", text) for text in log)
            address = next(filter(None, found))[1]
        except (ChildProcessError, StopIteration) as error:
            message = f"The prepared map cannot be opened ({error}). Delete {folder}, and try again."
            raise InputError(message) from None
        with closing(Server("OSRM", address)) as server:
            server.name = "OSRM, which reads the map file,"
            yield Osrm(server, source, _PATIENCE)

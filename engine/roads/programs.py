"""OSRM's own programs, as the package `osrm-bindings` ships them."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from engine.scenario import InputError

_LOOK_SECONDS = 0.02


def _program(package: Path, name: str) -> Path:
    return package / "bin" / f"osrm-{name}{'.exe' * (os.name == 'nt')}"


def package_folder() -> Path | None:
    """Where the extra put it, or else where `make` unpacks it for a Python that is too old to install it."""
    spec = find_spec("osrm")
    folders = [*map(Path, (spec and spec.submodule_search_locations) or ()), Path(sys.prefix, "maps", "osrm")]
    return next((each for each in folders if _program(each, "routed").is_file()), None)


def what_is_missing() -> str:
    """Sentences about what a map file needs, or nothing if all is there."""
    if package_folder():
        return ""
    python = "" if sys.version_info >= (3, 12) else "Python 3.12 or later, and "
    return (
        f"Roads from a map file need {python}OSRM's own package: in FreshRoute's folder, run pip install '.[maps]', "
        "or start it with make run. An OSRM server works without that."
    )


def installed() -> Path:
    if (package := package_folder()) is None:
        raise InputError(what_is_missing())
    return package


@contextmanager
def running(name: str, *arguments: object, log: Path) -> Iterator[Iterator[str]]:
    """Start a program, and give its log so far, again and again until it ends. It is ended with the block.

    Raises `ChildProcessError` with its last words if it fails.
    """
    package = installed()
    libraries = package.parent / "osrm_bindings.libs"  # Windows finds them by the path.
    extra = {"PATH": f"{libraries}{os.pathsep}{os.environ.get('PATH', '')}", "DISABLE_ACCESS_LOGGING": "1"}
    command = list(map(str, (_program(package, name), *arguments)))
    with log.open("wb") as stream:
        try:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=stream, stderr=stream, env=os.environ | extra
            )
        except OSError as error:
            raise InputError(f"OSRM's program {command[0]} cannot be started: {error.strerror}.") from error

    def follow() -> Iterator[str]:
        while process.poll() is None:
            yield log.read_text(errors="replace")
            time.sleep(_LOOK_SECONDS)
        if process.returncode == -9:
            raise ChildProcessError("the system ended it, probably for lack of memory")
        if process.returncode:
            last = log.read_text(errors="replace").strip().rpartition("\n")[2]
            raise ChildProcessError(last.rpartition("] ")[2].replace("what():", "").strip(" .")[:200])

    try:
        yield follow()
    finally:
        process.kill()
        process.wait()

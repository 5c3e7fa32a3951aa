"""Compiled code on disk: never stale, checked before use, and readable without numba.

numba's own cache misses a change in a callee's file, and trusts whatever bytes it finds. Here a study's folder is
named after all of its kernels' sources. Each entry is one file with a checksum, put in place in one step, so
processes may compile side by side or die at any moment.
"""

import hashlib
import os
import sys
import tempfile
import uuid
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

_SHARED = Path(__file__).resolve().parent
_ENGINE = _SHARED.parent
_ENTRY, _MARK = ".nbc", ".prepared"
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def is_prepared(study: str, variant: str = "") -> bool:
    """Whether a search of this study would start without compiling. True for a study that has no kernels."""
    package = _ENGINE / study / "methods"
    if not _digest(package):
        return True
    folder = cache_folder(package)
    listed = folder and _read_checked(_mark(folder, variant))
    if not folder or not listed:
        return False
    return all(_read_checked(folder / name) for name in listed.decode().splitlines())


def mark_prepared(study: str, variant: str = "") -> None:
    """Record that the study's warm-up has finished. Where nothing could be cached, nothing is recorded."""
    if folder := cache_folder(_ENGINE / study / "methods"):
        _write_checked(
            _mark(folder, variant), "\n".join(path.name for path in folder.glob(f"*{_ENTRY}")).encode()
        )


def package_of(source: Path) -> Path:
    """The folder whose kernels are cached together with this file's: a study's `methods`, or else its own."""
    source = source.resolve()
    return next((folder for folder in source.parents if folder.parent.parent == _ENGINE), source.parent)


def cache_folder(package: Path) -> Path | None:
    """The first place that can be written to. None without one, or for a package without kernels."""
    if not (name := _digest(package)):
        return None
    usual = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("freshroute"))
    for folder in (usual / name, package / "__pycache__" / name):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def read_entry(folder: Path, name: str) -> bytes | None:
    return _read_checked(folder / f"{name}{_ENTRY}")


def write_entry(folder: Path, name: str, content: bytes) -> None:
    """Something had to be compiled, so whoever marked the folder as prepared is no longer believed."""
    with suppress(OSError):
        for mark in folder.glob(f"*{_MARK}"):
            mark.unlink(missing_ok=True)
    _write_checked(folder / f"{name}{_ENTRY}", content)


def _read_checked(path: Path) -> bytes | None:
    """What was written, or None if it is missing or damaged. Damaged machine code would load, and then crash."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if checksum == hashlib.sha256(content).digest() else None


def _write_checked(path: Path, content: bytes) -> None:
    """A full disk costs the next run its compilation, and this one nothing."""
    draft = path.with_name(f"{uuid.uuid4().hex}.tmp")
    with suppress(OSError):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def _mark(folder: Path, variant: str) -> Path:
    """Installations with the same sources share their compiled code, but each vouches only for itself."""
    return folder / f"{hashlib.sha256(os.fsencode(_ENGINE)).hexdigest()[:16]}{variant}{_MARK}"


def _kernel_sources(package: Path) -> list[Path]:
    """The files with kernels, those beside them that lay out their data, and the shared kernels."""
    texts = {path: path.read_bytes() for path in sorted(package.rglob("*.py"))}
    kernels = [path for path, text in texts.items() if b"kernels.compiled" in text]
    folders = {path.parent for path in kernels}
    layouts = [path for path, text in texts.items() if path.parent in folders and b"NamedTuple" in text]
    return [*kernels, *layouts, *sorted(_SHARED.glob("*.py"))] if kernels else []


@cache
def _digest(package: Path) -> str:
    """Of all that the compiled code depends on, as it was when this process first asked. Empty without kernels."""
    if not (sources := _kernel_sources(package)):
        return ""
    tools = [sys.implementation.cache_tag, *map(version, ("numba", "llvmlite", "numpy"))]
    return hashlib.sha256(b"\0".join([str(tools).encode(), *map(Path.read_bytes, sources)])).hexdigest()[:16]

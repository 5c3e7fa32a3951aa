"""numba's compiler, with a cache that is always writable and never stale."""

import hashlib
import inspect
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile a function that Python calls. It frees other threads while it runs, and is cached on disk."""
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        return cast(Function, numba.njit(nogil=True, cache=bool(folder), error_model="numpy")(function))
    finally:
        numba.config.CACHE_DIR = before


def kernel(function: Function) -> Function:
    """Compile a function that only compiled code calls, and that allocates nothing.

    Without reference counting, passing a named tuple of arrays costs no atomic operation for each array.
    """
    return cast(Function, _compiled_once(numba.njit(**_INNER)(function)))


def inlined(function: Function) -> Function:
    """A `kernel` that is small or hot enough to be copied into its callers."""
    return cast(Function, _compiled_once(numba.njit(forceinline=True, **_INNER)(function)))


def _compiled_once(dispatcher: Any) -> Any:
    """numba compiles a function again for each constant and each width of integer that a caller passes."""
    template = dispatcher.get_call_template

    def widened(kind: Any) -> Any:
        kind = numba.types.unliteral(kind)
        return numba.int64 if isinstance(kind, numba.types.Integer) and kind.signed else kind

    dispatcher.get_call_template = lambda args, kws: template(tuple(map(widened, args)), kws)
    return dispatcher


_INNER = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}


@cache
def _cache_folder(package: Path) -> str:
    """A folder named after the package's kernels: numba itself misses a change in a callee's file."""
    sources = (path.read_bytes() for path in [*sorted(package.glob("*.py")), Path(__file__)])
    kernels = (
        source
        for source in sources
        if b"numba" in source or b"kernels.compiled" in source or b"NamedTuple" in source
    )
    name = hashlib.sha256(b"".join(kernels)).hexdigest()[:16]
    for root in (Path(numba.config.CACHE_DIR or user_cache_path("freshroute")), package / "__pycache__"):
        try:
            (root / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root / name).close()
        except OSError:
            continue
        return str(root / name)
    return ""

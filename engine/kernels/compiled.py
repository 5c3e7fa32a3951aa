"""The adapter for numba: the ways to compile a function, and the link to the cache."""

import hashlib
import inspect
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from engine.kernels.cache import cache_folder, package_of, read_entry, write_entry
from engine.kernels.linking import EntryPoint, Inner

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile a function that Python calls. It frees other threads while it runs, and is cached on disk."""
    dispatcher = numba.njit(nogil=True, error_model="numpy", pipeline_class=EntryPoint)(function)
    if folder := cache_folder(package_of(Path(inspect.getfile(function)))):
        dispatcher._cache = _DiskCache(folder, f"{function.__module__}.{function.__qualname__}")
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """Compile a function that only compiled code calls, and that allocates nothing.

    It has no machine code of its own: see `linking.py`. Without reference counting, passing a named tuple of
    arrays costs no atomic operation for each array.
    """
    return cast(Function, _compiled_once(numba.njit(**_INNER)(function)))


def inlined(function: Function) -> Function:
    """A `kernel` that is small or hot enough to be copied into its callers."""
    return cast(Function, _compiled_once(numba.njit(forceinline=True, **_INNER)(function)))


def pasted(function: Function) -> Function:
    """A part of a main loop, which is pasted into its caller before anything is compiled.

    That saves a function with hundreds of arguments. It is typed again at each use, so keep it short.
    """
    return cast(Function, numba.njit(inline="always", **_INNER)(function))


def either(usual: Function, extended: Callable[..., Any]) -> Function:
    """A kernel that is `usual` where its first argument, a named tuple, ends in None, and else `extended`.

    The choice is made while the caller is compiled. So it costs no time, and the one not chosen is not compiled.
    """

    def chosen(args: Any) -> Any:
        return usual if args[0][-1] == numba.types.none else extended

    choice: Any = numba.njit(**_INNER)(cast(Any, usual).py_func)
    choice.get_call_template = lambda args, kws: chosen(args).get_call_template(args, kws)
    choice.get_overload = lambda args: chosen(args).get_overload(args)
    return cast(Function, choice)


def _compiled_once(dispatcher: Any) -> Any:
    """numba compiles a function again for each constant and each width of integer that a caller passes."""
    template = dispatcher.get_call_template

    def widened(kind: Any) -> Any:
        kind = numba.types.unliteral(kind)
        return numba.int64 if isinstance(kind, numba.types.Integer) and kind.signed else kind

    dispatcher.get_call_template = lambda args, kws: template(tuple(map(widened, args)), kws)
    return dispatcher


_INNER = {
    "_nrt": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    "pipeline_class": Inner,
}


class _DiskCache(NullCache):
    """What numba asks of a cache. An entry that is missing or damaged is compiled, and written anew."""

    def __init__(self, folder: Path, function: str) -> None:
        self._folder, self._function = folder, function

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        content = read_entry(self._folder, self._entry(signature, context.codegen()))
        return CompileResult._rebuild(context, *pickle.loads(content)) if content else None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # Addresses that hold in this process only.
            write_entry(self._folder, self._entry(signature, result.codegen), dumps(result._reduce()))

    def _entry(self, signature: Any, codegen: Any) -> str:
        """One for each processor and each set of argument types."""
        key = str([codegen.magic_tuple(), *map(str, signature)])
        return f"{self._function}-{hashlib.sha256(key.encode()).hexdigest()[:16]}"

"""The command `freshroute`, and the exit status for each way in which it can fail."""

import gc
import io
import os
import sys
import traceback
from collections.abc import Sequence
from pkgutil import resolve_name

from engine.cli.arguments import parser
from engine.cli.terminal import BAD_INPUT, INTERNAL_ERROR, INTERRUPTED, PIPE_CLOSED, sigterm_as_ctrl_c
from engine.scenario import InputError

_LONGEST_DETAIL = 200


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A store's name must not crash a plain terminal.
    gc.set_threshold(50_000)  # A large plan is millions of small objects, and none of them is garbage.
    try:
        with sigterm_as_ctrl_c():
            given = parser().parse_args(arguments)
            return resolve_name(f"engine.cli.{given.run}")(given)
    except InputError as error:
        for problem in error.problems:
            print(f"error: {problem}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # The reader has gone, as `head` does.
        return PIPE_CLOSED
    except Exception as error:
        if isinstance(error, OSError) and error.filename:
            place = error.filename2 or error.filename
            print(f"error: '{place}' cannot be written or read: {error.strerror}.", file=sys.stderr)
            return BAD_INPUT
        _report_internal(error)
        return INTERNAL_ERROR


def _report_internal(error: Exception) -> None:
    if os.environ.get("FRESHROUTE_DEBUG"):
        traceback.print_exception(error)
    detail = f"{type(error).__name__}: {error}".splitlines()[0][:_LONGEST_DETAIL].rstrip(" :.")
    print(
        f"internal error: {detail}. Your inputs are unchanged. "
        "Run it again with FRESHROUTE_DEBUG=1 for the details to report.",
        file=sys.stderr,
    )

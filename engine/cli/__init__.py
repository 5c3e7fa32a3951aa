"""The command `freshroute`. Exit status: 0 for a feasible plan, 1 for a plan with violations, 2 for bad input."""

import io
import sys
from collections.abc import Sequence
from pkgutil import resolve_name

from engine.cli.arguments import parser
from engine.cli.terminal import BAD_INPUT, INTERRUPTED
from engine.scenario import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A store's name must not crash a plain terminal.
    given = parser().parse_args(arguments)
    try:
        return resolve_name(f"engine.cli.{given.run}")(given)
    except InputError as error:
        for problem in error.problems:
            print(f"error: {problem}", file=sys.stderr)
    except OSError as error:
        print(
            f"error: '{getattr(given, 'out', error.filename)}' cannot be written: {error.strerror}.",
            file=sys.stderr,
        )
    except KeyboardInterrupt:
        return INTERRUPTED
    return BAD_INPUT

"""Getting started: `prepare`, and the dashboard, which the engine starts but does not depend on."""

import argparse
import os
import runpy
import socket
import sys

from engine.scenario import InputError
from engine.service.commands import compile_all

_FIRST_PORT = 8501


def serve(given: argparse.Namespace) -> int:
    ports = range(_FIRST_PORT, _FIRST_PORT + 100) if given.port is None else [given.port]
    port = next(filter(_is_free, ports), None)
    if port is None:
        raise InputError(f"Port {ports[0]} is in use or not allowed. Choose another with --port.")
    sys.argv[1:] = [str(port), "no" if given.no_browser else "yes"]
    runpy.run_module("dashboard", run_name="__main__")  # In this process, whose imports it shares.
    return 0


def prepare(given: argparse.Namespace) -> int:
    print("Compiling the searches. This takes a minute or two, once.", file=sys.stderr)
    compile_all()
    return 0


def _is_free(port: int) -> bool:
    with socket.socket() as probe:
        if os.name != "nt":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", port))
        except (OSError, OverflowError):
            return False
    return port > 0

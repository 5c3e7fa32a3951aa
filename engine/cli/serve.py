"""Getting started: `prepare`, and the dashboard, which the engine starts but never imports."""

import argparse
import os
import socket
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

from engine.scenario import InputError
from engine.studies import STUDIES, all_cores, warm_up

_FIRST_PORT = 8501


def serve(given: argparse.Namespace) -> int:
    ports = range(_FIRST_PORT, _FIRST_PORT + 100) if given.port is None else [given.port]
    port = next(filter(_is_free, ports), None)
    if port is None:
        raise InputError(f"Port {ports[0]} is in use or not allowed. Choose another with --port.")
    command = [sys.executable, "-P", "-m", "dashboard", str(port), "no" if given.no_browser else "yes"]
    if os.name != "nt":
        # The same process, so that whatever ends this command ends the server.
        os.execv(sys.executable, command)
    return subprocess.call(command)


def prepare(given: argparse.Namespace) -> int:
    print("Compiling the searches. This takes a minute or two, once.", file=sys.stderr)
    with ProcessPoolExecutor(min(all_cores(), len(STUDIES))) as pool:
        list(pool.map(warm_up, STUDIES))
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

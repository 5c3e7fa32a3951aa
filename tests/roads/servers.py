"""Servers on loopback: a real `osrm-routed`, and a stand-in that answers as a test says."""

import json
import re
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

from engine.roads import programs


@contextmanager
def osrm_routed(prepared, log, *flags):
    """Gives its address."""
    with programs.running(
        "routed", prepared / "map.osrm", "-i", "127.0.0.1", "-p", 0, *flags, log=log
    ) as texts:
        yield "http://" + next(filter(None, (re.search(r"Listening on: (\S+)\s", text) for text in texts)))[1]


class StandIn:
    """`answer(path)` gives a status and JSON, bytes or pieces of bytes; or nothing, to hang. `asked` has each path."""

    def __init__(self, answer):
        self.answer, self.asked, self.times, self.agents, self.ended = (
            answer,
            [],
            [],
            set(),
            threading.Event(),
        )
        own = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                own.asked.append(self.path)
                own.times.append(time.monotonic())
                own.agents.add(self.headers["User-Agent"])
                if (answer := own.answer(self.path)) is None:
                    own.ended.wait()
                    return
                status, body = answer
                body = json.dumps(body).encode() if isinstance(body, dict | list) else body
                with suppress(ConnectionError):
                    self.send_response(status)
                    self.send_header("Location", "/elsewhere")
                    self.end_headers()
                    for piece in [body] if isinstance(body, bytes) else body:
                        self.wfile.write(piece)

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.address = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def close(self):
        self.ended.set()
        self._server.shutdown()
        self._server.server_close()


def ends_of(path):
    """The origins and destinations of a table request."""
    parts = urlsplit(path)
    points = [tuple(map(float, each.split(","))) for each in parts.path.rpartition("/")[2].split(";")]
    options = parse_qs(parts.query)
    return [
        [points[int(n)] for n in options[end][0].split(";")] if end in options else points
        for end in ("sources", "destinations")
    ]


def metres(a, b):
    """Along a grid, and farther to the west than to the east, so that a swap of the two would show."""
    return round(111_000 * (abs(a[0] - b[0]) * (2 if b[0] < a[0] else 1) + abs(a[1] - b[1])), 1)


def table(path, limit=100):
    """As OSRM's documentation has it, at 10 metres a second."""
    origins, destinations = ends_of(path)
    if len(origins) * len(destinations) > limit**2:
        return 400, {"code": "TooBig", "message": "Too many table coordinates"}
    distances = [[metres(a, b) for b in destinations] for a in origins]
    return 200, {
        "code": "Ok",
        "distances": distances,
        "durations": [[each / 10 for each in row] for row in distances],
        "sources": [{"distance": 3.0}] * len(origins),
        "destinations": [{"distance": 3.0}] * len(destinations),
    }

"""Asking a server for JSON, with a time limit, a few retries, and errors that a planner can act on.

`requests` is imported where it is used, so that a command which asks no server does not wait for it.
"""

import time
from collections.abc import Callable
from importlib.metadata import version
from typing import Any
from urllib.parse import urlsplit

import msgspec

from engine.scenario import InputError

SECONDS = 10.0
"""The wait for a small answer."""
PAUSES = (0.5, 2.0)
"""Seconds before each retry."""

_LONGEST_PAUSE = 30
_MOST_BYTES = 200 * 2**20
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


class ServerError(InputError):
    """A server gave no usable answer."""


class Server:
    """Requests go to its address alone: a redirect is not followed. `name` is for messages, and has no password."""

    def __init__(self, kind: str, address: str) -> None:
        import requests

        address = address.strip()
        try:
            parts = urlsplit(address if "://" in address else f"http://{address}")
            sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            sound = False
        if not sound or parts.query or parts.fragment or " " in address:
            raise InputError(f"The {kind} server's address must be like http://localhost:5000.")
        self._root = parts.geturl().rstrip("/")
        self.address = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl().rstrip("/")
        self.name = f"The {kind} server at {self.address}"
        self._session = requests.Session()
        self._session.headers["User-Agent"] = f"FreshRoute/{version('freshroute')}"
        if parts.hostname in _LOOPBACK:  # No proxy may see it, and compressing costs more than it saves.
            self._session.trust_env = False
            self._session.headers["Accept-Encoding"] = "identity"

    def close(self) -> None:
        self._session.close()

    def nonsense(self, what: str) -> ServerError:
        return ServerError(f"{self.name} gave an answer that cannot be used: {what}. Check the address.")

    def get(
        self,
        path: str,
        *,
        patience: float = 1.0,
        retry: bool = True,
        before: Callable[[], None] | None = None,
    ) -> Any:
        """The JSON of an answer with the status 200 or 400. `patience` multiplies the time limit."""
        import requests
        import urllib3

        seconds = SECONDS * patience
        for pause in (*(PAUSES if retry else ()), None):
            if before:
                before()
            try:
                response, body = self._fetch(path, seconds)
            except requests.exceptions.SSLError:
                raise ServerError(f"{self.name} could not be reached securely. Check the address.") from None
            except (TimeoutError, requests.Timeout, urllib3.exceptions.ReadTimeoutError):
                fault = f"did not answer within {seconds:.3g} seconds"
            except (requests.RequestException, urllib3.exceptions.HTTPError):
                fault = "could not be reached, or broke off. Check the address, and that it is running"
            else:
                if (status := response.status_code) < 500 and status not in (408, 429):
                    return self._content(status, body)
                fault = f"is busy or failing (HTTP {status})"
                if pause is not None and (asked := response.headers.get("Retry-After", "")).isdecimal():
                    pause = max(pause, int(asked)) if int(asked) <= _LONGEST_PAUSE else None
            if pause is None:
                break
            time.sleep(pause)
        raise ServerError(f"{self.name} {fault}.")

    def _fetch(self, path: str, seconds: float) -> tuple[Any, bytearray]:
        end, body = time.monotonic() + seconds, bytearray()
        limits = min(seconds, SECONDS), seconds
        with self._session.get(
            self._root + path, timeout=limits, stream=True, allow_redirects=False
        ) as response:
            # Piece by piece, as the library's own limit starts anew with every byte.
            while piece := response.raw.read1(2**20, decode_content=True):
                body += piece
                if time.monotonic() > end:
                    raise TimeoutError
                if len(body) > _MOST_BYTES:
                    raise self.nonsense("it does not end")
        return response, body

    def _content(self, status: int, body: bytearray) -> Any:
        if 300 <= status < 400:
            raise ServerError(
                f"{self.name} points to another address (HTTP {status}). Give that one instead."
            )
        if status not in (200, 400):
            advice = "Ask whoever runs it for access" if status in (401, 403) else "Check the address"
            raise ServerError(f"{self.name} refused the request (HTTP {status}). {advice}.")
        try:
            return msgspec.json.decode(body)  # The standard reader would double the time of a table.
        except (msgspec.DecodeError, ValueError, RecursionError):
            raise self.nonsense("it is not JSON") from None

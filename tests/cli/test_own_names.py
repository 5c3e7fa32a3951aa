"""The dashboard answers only to its own names. Every request goes to loopback; only its headers name others."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from dashboard.server import own_pages_only
from tests.browser.planner import serving

WEBSOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}
DOORS = {
    "page": ("GET", "/", {}, 200),
    "health": ("GET", "/_stcore/health", {}, 200),
    "download": ("GET", "/media/absent.csv", {}, 404),
    "upload": ("PUT", "/_stcore/upload_file/session/file", {}, 403),
    "websocket": ("GET", "/_stcore/stream", WEBSOCKET, 101),
}


@pytest.fixture(scope="module")
def port(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("names")) as address:
        yield urlsplit(address).port


def answer(port, door, host, **more):
    method, path, headers, _ = DOORS[door]
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request(method, path, headers=headers | {"Host": f"{host}:{port}"} | more)
        return connection.getresponse().status


@pytest.mark.parametrize("door", DOORS)
def test_each_door_opens_to_its_own_names_only(port, door):
    for host in ("127.0.0.1", "localhost"):
        assert answer(port, door, host, Origin=f"http://{host}:{port}") == DOORS[door][-1]
    for host in ("other.example", "localhost.other.example", "127.0.0.1.other.example"):
        assert answer(port, door, host) == 400


def test_a_page_on_another_port_gets_no_websocket(port):
    assert answer(port, "websocket", "127.0.0.1", Origin=f"http://127.0.0.1:{port + 1}") == 403


def test_another_sites_websocket_never_reaches_streamlit():
    """Without a server, as Streamlit would look up its own address on the internet if this failed."""
    sent = []

    async def streamlit(*_):
        sent.append("reached")

    async def send(message):
        sent.append(message["type"])

    for origin in (b"http://other.example", b"null", b"http://localhost:1"):
        scope = {"type": "websocket", "headers": [(b"host", b"localhost:1"), (b"origin", origin)]}
        with ThreadPoolExecutor(1) as apart:  # Playwright may hold this thread's event loop.
            apart.submit(asyncio.run, own_pages_only(streamlit)(scope, None, send)).result()
    assert sent == ["websocket.close", "websocket.close", "reached"]

"""Servers on loopback for the tests: a stand-in for a tile server, and any Streamlit script."""

import io
import sys
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from PIL import Image

TILE_COLOUR = (60, 60, 60)
_RUN = (
    "import sys; from streamlit.web import cli; script, _, port, _ = sys.argv[1:]; "
    "cli.main(['run', script, '--server.port', port, '--server.address', '127.0.0.1', "
    "'--server.headless', 'true', '--browser.gatherUsageStats', 'false'])"
)


def streamlit_command(script):
    """What `serving` needs to run a script in place of the dashboard."""
    return sys.executable, "-c", _RUN, str(script)


@contextmanager
def tile_server(manner):
    """Gives the tiles' address and the list of paths asked for. The server `works`, `fails` or `hangs`."""
    asked, ended, tile = [], threading.Event(), io.BytesIO()
    Image.new("RGB", (256, 256), TILE_COLOUR).save(tile, "png")

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            if manner == "hangs":
                ended.wait()
                return
            with suppress(ConnectionError):
                self.send_response(200 if manner == "works" else 503)
                self.end_headers()
                self.wfile.write(tile.getvalue() if manner == "works" else b"")

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png", asked
        finally:
            ended.set()
            server.shutdown()

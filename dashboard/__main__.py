"""Serve the dashboard: `python -m dashboard PORT yes|no`, where the last word is whether to open a browser."""

import gc
import os
import signal
import sys
import threading
import webbrowser
from pathlib import Path

from dashboard.session import desk

HERE = Path(__file__).resolve().parent


def main(port: str, open_browser: str) -> None:
    gc.set_threshold(50_000)  # At the usual 700, collections take a fifth of the time of the imports.
    desk.start_opening_search()
    from streamlit.web import cli  # After the search has started, so that both load at once.

    if not (HERE / ".streamlit").is_dir():
        os.chdir(HERE.parent)  # A checkout keeps the configuration at its top.
    if open_browser == "yes":
        threading.Timer(1.0, webbrowser.open, [f"http://127.0.0.1:{port}"]).start()
    # Given as flags too, because a flag outranks the user's own Streamlit configuration.
    private = ["--server.address=127.0.0.1", "--browser.gatherUsageStats=false", "--server.headless=true"]
    for sign in (signal.SIGINT, signal.SIGTERM):  # The server passes each on once it has shut down.
        signal.signal(sign, lambda *_: sys.exit(0))
    cli.main(["run", str(HERE / "server.py"), f"--server.port={port}", *private], prog_name="freshroute")


if __name__ == "__main__":
    main(*sys.argv[1:])

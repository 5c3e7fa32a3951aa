"""The dashboard as a web application that answers only to its own names: `streamlit run dashboard/server.py`.

Streamlit applies `server.allowedHosts` to the websocket, but not to pages, uploads or downloads.
"""

from pathlib import Path
from urllib.parse import urlsplit

import streamlit as st
from starlette.datastructures import Headers
from starlette.middleware import Middleware
from starlette.middleware.trustedhost import TrustedHostMiddleware
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose


def own_names_only(inner: ASGIApp) -> ASGIApp:
    return TrustedHostMiddleware(inner, st.get_option("server.allowedHosts"), www_redirect=False)


def own_pages_only(inner: ASGIApp) -> ASGIApp:
    """Refuse a websocket that another site's page opens.

    Streamlit would admit any other port of this computer, and ask the internet for its own address to judge the rest.
    """

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope) if scope["type"] == "websocket" else Headers()
        foreign = "origin" in headers and urlsplit(headers["origin"]).netloc != headers.get("host")
        await (WebSocketClose(1008) if foreign else inner)(scope, receive, send)

    return guarded


app = st.App(
    Path(__file__).with_name("app.py"), middleware=[Middleware(own_names_only), Middleware(own_pages_only)]
)

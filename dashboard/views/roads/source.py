"""The planner's choice of a map file or a server. It is kept in the workspace, and never in a scenario's files."""

import streamlit as st

from dashboard.session.current import kept, tab
from dashboard.text import md
from engine.scenario import InputError
from engine.service import roads

_MAP, _SERVER = "A map file", "An OSRM server"


def choose() -> tuple[str | None, str | None]:
    """The map file and the server. One at most is given."""
    kind = st.segmented_control(
        "Take the roads from", (_MAP, _SERVER), required=True, **kept("roads.kind", _MAP, (_MAP, _SERVER))
    )
    if kind == _SERVER:
        address = st.text_input(
            "Address of the server", placeholder="http://localhost:5000", **kept("roads.server", "")
        )
        st.caption("It is sent the sites' positions, and later the order of a plan's stops. Nothing else.")
        return None, (address or "").strip() or None
    key = f"roads.upload.{st.session_state.get('uploads', 0)}"
    st.file_uploader(
        "OpenStreetMap extract of your region (.osm.pbf)",
        key=key,
        on_change=_keep,
        args=(key,),
        help="Geofabrik and BBBike offer them free. Take the smallest that covers every site and the roads between. "
        "It stays on this computer.",
    )
    path = st.text_input(
        "Or its path on this computer", help="For a file of any size.", **kept("roads.map", "")
    )
    if missing := roads.what_is_missing():
        st.info(md(f"{missing} So does looking up addresses on the map."))
    return (path or "").strip().strip('"') or None, None


def _keep(key: str) -> None:
    own = tab()
    if upload := st.session_state[key]:
        st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1  # Empties the uploader.
        try:
            path = str(roads.keep_map(upload.name, upload.getvalue()))
        except InputError as error:
            own.notice = str(error)
            return
        own.notice = ""
        own.choose("roads.map", path)
        st.session_state[kept("roads.map", "")["key"]] = path

"""An upload that is kept with the scenario, until the planner removes or replaces it."""

from typing import Any

import streamlit as st

from dashboard.session.current import tab
from dashboard.text import md


def kept_files(name: str, label: str, **details: Any) -> dict[str, bytes]:
    """Show the uploader, and give the files by name. `details` are passed to `st.file_uploader`."""
    own = tab()
    key = f"upload.{name}.{st.session_state.get('uploads', 0)}"

    def keep() -> None:
        if files := {upload.name: upload.getvalue() for upload in st.session_state[key]}:
            own.keep_files(name, files)
            st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1  # Empties the uploader.

    st.file_uploader(label, accept_multiple_files=True, key=key, on_change=keep, **details)
    if files := own.desk.drafts.files(own.state.id, name):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(md(f"Uploaded: {', '.join(files)}"), width="content")
            st.button(
                "Remove",
                key=f"remove.{name}",
                icon=":material/close:",
                on_click=own.keep_files,
                args=(name, {}),
            )
    return files

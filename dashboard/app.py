"""Navigation."""

import streamlit as st

from dashboard import pages

st.set_page_config(
    "FreshRoute", "🚚", layout="wide"
)  # A Material icon here would be fetched from the internet.
st.navigation(pages.everything(), position="top").run()

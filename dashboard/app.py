"""Navigation."""

import streamlit as st

from dashboard import pages

st.set_page_config("FreshRoute", ":material/local_shipping:", layout="wide")
st.navigation(pages.everything(), position="top").run()

"""A Streamlit page with a map that reports clicks, and beside it a plain one."""

import pandas as pd
import streamlit as st

from dashboard.charts.maps import route_map
from dashboard.components.map import stop_map
from tests.maps.cases import LEEDS, rounds

st.set_page_config(layout="wide")
scenario, sheet = rounds(*LEEDS, first="</script>{{ 7 * 7 }}${x}")
if st.checkbox("Split a delivery"):
    st.warning("This moves the map down the page.")
    sheet = pd.concat([sheet, sheet[sheet["site"] == "S2"].assign(route=3)])
if st.checkbox("Drop a stop"):
    sheet = sheet[sheet["site"] != "S4"]
calls = st.session_state.setdefault("calls", [])
left, right = st.columns(2)
with left:
    selected = calls[-1] if calls else None
    clicked = stop_map(route_map(scenario, sheet), "map", selected=selected, on_click=calls.append)
with right:
    st.iframe(route_map(scenario, sheet).get_root().render(), height=520)
st.text(f"Returned {clicked and tuple(clicked)} after {len(calls)} calls")

"""The delivery plan set against the routes that are driven today."""

import streamlit as st

from dashboard import widgets
from dashboard.text import money
from engine.audits import audit_files
from engine.scenario import InputError
from engine.solving import Result


def todays_routes(result: Result) -> None:
    about = "A row for each stop, in driving order, with day, route, site and quantity. Depot and vehicle are optional."
    uploads = st.file_uploader(
        "Upload the routes that are driven today", accept_multiple_files=True, help=about
    )
    if not uploads:
        st.caption(f"{about} The route sheet below has this form.")
        return
    try:
        today = audit_files(
            "delivery", result.scenario, {upload.name: upload.getvalue() for upload in uploads}
        )
    except InputError as error:
        widgets.problems("These routes cannot be read.", error.problems)
        return
    gain = result.profit - today.profit
    against = "saves {} against" if gain >= 0 else "costs {} more than"
    widgets.verdict(f"The plan {against.format(money(result.scenario, abs(gain)))} today's routes.")
    if today.violations:
        widgets.problems(
            "Today's routes break these rules, so the two are not like for like.",
            today.violations,
            st.warning,
        )
    widgets.costs({"This plan": result, "Today's routes": today})

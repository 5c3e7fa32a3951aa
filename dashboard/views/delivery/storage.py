"""How much storage each store should have: for this plan, and with a plan made to suit."""

from functools import partial

import pandas as pd
import streamlit as st

from dashboard.components import confirm, downloads, widgets
from dashboard.components.analysis import analyse
from dashboard.session.current import kept, tab
from dashboard.tables import tables
from dashboard.text import count, md, money
from dashboard.views.delivery import realism
from engine.service import Answer, Budget, Result, Standing, whatif
from engine.service.whatif import Sized

_HEADERS = {"storage": "Storage today", "saving": "Rent saved"}


def is_needed(result: Result) -> bool:
    return "storage" in tables(result)


def show(answer: Answer) -> None:
    result, scenario = answer.results[None], answer.scenario
    if not realism.is_latest_change():
        confirm.show()
    frame = tables(result)["storage"]
    spare, saving = (frame["recommended"] < frame["storage"]).sum(), frame["saving"].sum()
    said = (
        f"This plan fits in less storage at {count(spare, 'store')}"
        if spare
        else "No store has storage to spare"
    )
    rent = f", which would save {money(scenario, saving)} of rent" if spare and saving >= 0.005 else ""
    st.markdown(f"**{md(said + rent)}.**")
    st.caption(
        "Recommended is the most that the store holds in these days; busier days would need more. "
        "A store that is often full may gain from more room."
    )
    widgets.table(_shown(frame), scenario, [_HEADERS["saving"]])
    downloads.csv_button("Storage (CSV)", "storage", lambda: frame, "storage.csv")
    if any(scenario.site(store).space_cost for store in frame.dropna(subset="storage")["site"]):
        _search(answer)
    else:
        st.caption("Give the stores a space cost on the Data page to weigh more room against its rent.")


def _shown(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.drop(columns=[] if any(frame["name"]) else ["name"]).rename(columns=_HEADERS)


def _search(answer: Answer) -> None:
    st.markdown(
        "**Would other sizes pay?** Plans are made with less storage and with more, and each is cut to fit."
    )
    label, choice = "Seconds for each search", kept("storage.seconds", 2.0)
    seconds = st.number_input(label, 0.2, 600.0, step=1.0, width=200, **choice)
    sized = analyse(whatif.storage_sizes(answer, Budget(seconds)), "Find the best storage")
    if sized is None:
        return
    scenario, gain = answer.scenario, sized.best.accounts.merit - sized.today.accounts.merit
    if not sized.best.feasible:
        st.warning("No plan that keeps every rule was found, with any of the sizes that were tried.")
        return
    if sized.today.feasible and gain < 0.005:
        st.info("No sizes were found that do better than today's.")
        return
    better = f"is {money(scenario, gain)} better than the best found" if sized.today.feasible else ""
    st.success(
        md(
            f"With these sizes, a plan {better} with today's."
            if better
            else "With these sizes, a plan keeps every rule."
        )
    )
    frame = tables(answer.results[None])["storage"].dropna(subset="storage")[["site", "name", "storage"]]
    frame = frame.assign(best_storage=frame["site"].map(sized.sizes))
    widgets.table(_shown(frame))
    downloads.csv_button("Best storage (CSV)", "best-storage", lambda: frame, "best-storage.csv")
    if scenario == tab().scenario:
        st.button("Use these sizes and their plan", on_click=_adopt, args=(sized, answer))


def _adopt(sized: Sized, before: Answer) -> None:
    own = tab()

    def take(standing: Standing) -> None:
        own.desk.plans.change(
            standing, Answer({None: sized.best}, before.options), "Made for new storage", "search"
        )

    def then() -> None:
        own.show("delivery")
        own.change_plan("delivery", take)

    own.propose(partial(whatif.with_sizes, sizes=sized.sizes), "Changed the stores' storage", then=then)

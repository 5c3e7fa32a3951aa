"""How many trucks of which size? The fleet that pays best, its neighbours, and adopting one."""

import streamlit as st

from dashboard.charts.fleet import trucks_by_day
from dashboard.components import confirm, widgets
from dashboard.components.analysis import analyse
from dashboard.headlines import fleet as words
from dashboard.session.current import kept, tab
from dashboard.session.tab import Tab
from dashboard.session.wording import problem_text
from dashboard.text import count, md
from dashboard.views.delivery import realism
from engine.service import Answer, Budget, find_study
from engine.service.fleet import (
    Costed,
    Fleet,
    FleetAdvice,
    fleet_advice,
    fleet_answer,
    fleet_refusals,
    is_leased,
    present_fleet,
    trucks_at_work,
    with_fleet,
)

_SECONDS = 3.0


def show(answer: Answer) -> None:
    own, result, methods = tab(), answer.results[None], find_study("delivery").methods
    scenario = own.state.valid()
    if not realism.is_latest_change():
        confirm.show()
    if lacking := words.what_to_fill_in(scenario):
        st.info(md(lacking))
    chosen = own.choices.get("delivery.method", "auto")
    method = chosen if chosen in methods else "auto"
    if refusals := fleet_refusals(scenario, method):
        lead = "Choose another method under Advanced first."
        widgets.problems(lead, [problem_text(each, own.tables) for each in refusals], st.warning)
        return
    about = f"Each fleet is planned with the method under Advanced: {methods[method].title}."
    seconds = st.number_input(
        "Seconds for each fleet",
        0.5,
        600.0,
        step=1.0,
        width=220,
        help=about,
        **kept("fleet.seconds", _SECONDS),
    )
    analysis = fleet_advice(
        scenario, method, Budget(seconds), own.choices.get("delivery.seed", 0), result.plan
    )
    if (advice := analyse(analysis, "Find the fleet")) is None:
        st.caption(
            "How many trucks of which size? This plans with one fleet after another, while a better one is near."
        )
        return
    if not advice.holds_for(scenario):
        st.warning("The trucks' counts have changed since the fleets were tried. Find the fleet again.")
        return
    current = answer.scenario == scenario
    brief = words.headline(
        advice, present_fleet(scenario, trucks_at_work(result.accounts)) if current else None
    )
    widgets.verdict(brief.sentence)
    st.markdown(md(" ".join(brief.more)))
    if (best := advice.best) is None or (costed := advice.tried[best]) is None:
        return
    if current and result.feasible and is_leased(scenario) and result.accounts.merit > costed.merit + 0.005:
        st.warning("Your plan has become better than any of these. Find the fleet again to start from it.")
    widgets.table(words.by_type(advice, best, costed))
    amounts = "Expected amounts" if scenario.settings.uncertain_demand else "Amounts"
    stock = " Differences count the stock that is left for later days." * (
        scenario.settings.ending == "continue"
    )
    st.caption(
        f"{amounts} are for the plan's {count(scenario.days, 'day')}.{stock} "
        "A truck that stands idle still pays its lease. "
        "“Cannot serve” means that the search found no plan that does; a longer one might."
    )
    _adoption(advice, answer)
    with st.expander(f"Every fleet that was tried ({len(advice.tried)})"):
        percent = {"Fill rate": st.column_config.NumberColumn(format="percent")}
        widgets.table(words.every_fleet(advice), scenario, ("profit", "cost", "lease"), column_config=percent)


def _adoption(advice: FleetAdvice, answer: Answer) -> None:
    own, scenario = tab(), advice.scenario
    options = {
        words.fleet_name(scenario, fleet): (fleet, each) for fleet, each in advice.tried.items() if each
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        # Without a key, a new list of fleets starts again from its best.
        fleet, costed = options[
            st.selectbox("Fleet to show and adopt, the best first", list(options), width=420)
        ]
        is_adopted = (
            own.scenario == answer.scenario == with_fleet(scenario, fleet)
            and answer.plans[None] == costed.plan
        )
        st.button(
            "Adopt this fleet",
            type="primary",
            disabled=is_adopted,
            on_click=adopt,
            args=(own, advice, fleet, costed),
            help="Sets the trucks' counts, and makes this fleet's plan yours. You can undo it.",
        )
    if answer.options and not is_adopted:
        st.warning(
            "These plans were made without your locks. Adopting one removes them, and Undo brings them back."
        )
    if is_leased(scenario) and costed.needs != fleet:
        st.caption(
            "Elsewhere, this fleet's plan shows the lease only of the trucks that its busiest day needs."
        )
    widgets.chart(trucks_by_day(scenario, fleet, costed.at_work))


def adopt(own: Tab, advice: FleetAdvice, fleet: Fleet, costed: Costed) -> None:
    """Propose the fleet's counts. Once they are saved, its plan stands."""
    note = f"Adopt the fleet of {words.fleet_name(advice.scenario, fleet)}"

    def give_plan() -> None:
        answer = fleet_answer(advice, costed, own.state.valid())
        if (before := own.show("delivery")) and (before.stale or before.answer.plans != answer.plans):
            own.desk.plans.change(before, answer, note, "search")

    own.propose(lambda _: with_fleet(advice.scenario, fleet), note, then=give_plan)

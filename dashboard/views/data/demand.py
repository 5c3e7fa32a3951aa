"""The editor of daily demand, one product at a time."""

import streamlit as st

from dashboard.components import widgets
from dashboard.components.editors import Edited, amount_column, table_editor
from dashboard.session.current import tab
from dashboard.views.data.choosing import pick_product
from engine.scenario import Scenario
from engine.scenario.values import as_text
from engine.service.files import Row, Tables, records

_SPREAD = "sd "


def show() -> None:
    scenario, tables = tab().scenario, tab().tables
    if scenario and scenario.plans_on_forecast:
        st.info("Demand is the forecast from this scenario's sales. You can overrule any day's figure there.")
        widgets.link("forecast", "See the forecast")
        return
    header = list(map(as_text, (tables.get("demand") or [[]])[0]))
    given, spreads = sum(map(str.isdecimal, header)), [name for name in header if name.startswith(_SPREAD)]
    days = [str(day) for day in range(1, max(scenario.days if scenario else 0, given) + 1)]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        product = pick_product("demand")
        of_spread = bool(spreads) and st.toggle("Show the spread")
    source = "the Assortment, under Products" if product else "the Sites table"
    what = "Demand spread" if of_spread else "Demand"
    lead = "The standard deviation of what" if of_spread else "Units that"
    st.caption(f"{lead} each store sells on each day. A blank takes the store's {what} from {source}.")
    columns = {
        "site": st.column_config.TextColumn("Store", pinned=True),
        "name": st.column_config.TextColumn("Name"),
    }
    for day, name in enumerate(spreads if of_spread else days):
        columns[name] = amount_column(scenario.day_label(day) if scenario else f"Day {day + 1}")

    def saved() -> dict[tuple[str, str], Row]:
        """By site and product. Every row is as long as the plan, so that a wider table changes none of them."""
        rows = {
            (as_text(row["site"]), as_text(row.get("product")) if product else ""): row
            for row in records(tables, "demand")
        }
        return {pair: row | _repeated(scenario, *pair, given) for pair, row in rows.items()}

    def read() -> list[Row]:
        rows = saved()
        return [rows.get((own, product), {}) | {"site": own, "name": name} for own, name in _stores().items()]

    def apply(tables: Tables, edited: Edited) -> Tables:
        # The other products' rows stay, and so does a former store's.
        rows = saved() | {
            (as_text(row["site"]), product): row | {"product": product} for _, row in edited if row
        }
        keys, amounts = ["site", *["product"] * bool(product)], [*days, *spreads]
        filled = (row for row in rows.values() if any(row.get(name) is not None for name in amounts))
        return tables | {"demand": [[*keys, *amounts], *([*map(row.get, keys + amounts)] for row in filled)]}

    table_editor(f"demand.{product}", columns, read, apply, title="demand", locked=("site", "name"))


def _stores() -> dict[str, str]:
    """Names by id, from the tables themselves, so that a bad cell can be mended where it was typed."""
    rows = (row for row in records(tab().tables, "sites") if (row.get("role") or "store") == "store")
    return {as_text(row.get("id")): as_text(row.get("name")) for row in rows if as_text(row.get("id"))}


def _repeated(scenario: Scenario | None, site: str, product: str, given: int) -> Row:
    """The days past the table's end, for a store that repeats its row on them."""
    if scenario is None or not 0 < given < scenario.days or site not in scenario.index:
        return {}
    pair = scenario.goods.index.get(product, 0), scenario.index[site]
    steady, units = scenario.catalogue.by_pair("demand")[pair], scenario.catalogue.demand[pair].tolist()
    return {} if steady == steady else {str(day + 1): units[day] for day in range(given, scenario.days)}

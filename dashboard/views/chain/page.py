"""Franchise or own: which earns more, on what calendar, and at what wholesale price."""

import math
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.charts import chain as charts
from dashboard.charts.chain import MODE_NAMES
from dashboard.charts.maps import route_map
from dashboard.components import answer as solving
from dashboard.components import downloads, widgets
from dashboard.headlines.chain import headline
from dashboard.session.current import kept, tab
from dashboard.text import count, line_name, md
from dashboard.views.chain import payments, royalty
from dashboard.views.chain.price import price_text, wholesale_price
from engine.service import Result, compare_modes
from engine.service.chain import FRANCHISE, REGULAR, ChainAccounts, every, missing_for_franchise

_QUESTION = "Should my stores be franchised or owned, and on what delivery calendar?"
_MOST_ROWS_DRAWN = 300

Modes = dict[str, Result]


def page() -> None:
    scenario = tab().scenario
    # The study runs one mode without a wholesale price, but this page is about both.
    answer = solving.show(
        "chain", _QUESTION, headline, list(missing_for_franchise(scenario)) if scenario else ()
    )
    if answer is None:
        return
    results = {mode: answer.results[mode] for mode in MODE_NAMES}
    comparison = compare_modes(answer.results)
    widgets.tabs(
        "chain.tab",
        {
            "Profit": partial(_profit, results, comparison),
            "Wholesale price": partial(wholesale_price, results[FRANCHISE], results[REGULAR]),
            "Royalty": partial(royalty.show, results, comparison),
            "Routes": partial(_routes, results),
            "Stock": {"Calendars": partial(_calendars, results), "Stores": partial(_stock, results)},
            "Payments": partial(payments.show, results, comparison),
        },
    )
    widgets.footnotes(*results.values())


def _downloads(results: Modes) -> None:
    """Under the views that show these plans. The slider's view shows other prices, and so has none."""
    for column, (mode, result) in zip(st.columns(2), results.items(), strict=True):
        with column:
            price = price_text(result.scenario, result.scenario.settings.wholesale_price)
            st.markdown(f"**{MODE_NAMES[mode]}**, at a wholesale price of {md(price)}")
            downloads.of_result(result)


def _accounts(results: Modes) -> dict[str, ChainAccounts]:
    return {mode: result.accounts for mode, result in results.items()}


def _profit(results: Modes, comparison: dict[str, Any]) -> None:
    modes, scenario = _accounts(results), results[FRANCHISE].scenario
    left, right = st.columns([3, 5])
    with left:
        price = price_text(scenario, scenario.settings.wholesale_price)
        st.markdown(f"**Who earns it**, at a wholesale price of {md(price)}")
        widgets.chart(charts.parties(modes))
    with right:
        sound = all(result.feasible for result in results.values())
        key = "Green favours owning." if sound else "A plan breaks rules, so no gain is claimed."
        st.markdown(f"**From one profit to the other.** {key} The axis is cut.")
        widgets.chart(charts.waterfall(scenario, comparison))
    frame = pd.DataFrame(
        {
            MODE_NAMES[mode]: {"Revenue": accounts.revenue}
            | {line_name(line): amount for line, amount in accounts.costs.items()}
            | {
                "Profit of the whole chain": accounts.profit,
                "Of that, the stores'": accounts.stores_profit,
                "Of that, the distributor's": accounts.distributor_profit,
                "Royalties and fees in the distributor's": accounts.royalties + accounts.fees,
            }
            for mode, accounts in modes.items()
        }
    )
    frame = frame[frame.any(axis=1)].assign(Difference=lambda rows: rows.iloc[:, 1] - rows.iloc[:, 0])
    widgets.table(frame.reset_index(names="Money a day"), scenario, list(frame), height="content")
    _downloads(results)


def _calendars(results: Modes) -> None:
    modes = _accounts(results)
    days = min(math.lcm(*(accounts.cycle_days for accounts in modes.values())), 12)
    days = min(max(days, *(accounts.cycle_days for accounts in modes.values())), charts.MOST_DAYS_SHOWN)
    for column, (mode, accounts) in zip(st.columns(2), modes.items(), strict=True):
        with column:
            st.markdown(
                f"**{MODE_NAMES[mode]}**: repeats {every(accounts.cycle_days)}. {md(_buying(accounts))}"
            )
            if len(accounts.stores) <= _MOST_ROWS_DRAWN:
                widgets.chart(charts.calendar(accounts, days), key=f"chain.calendar.{mode}")
            else:
                widgets.table(downloads.tables(results[mode])["stores"].iloc[:, :5])
    week = f" Sites have closed days, so this is a week from {accounts.scenario.weekday(0)}."
    weekly = any(each.store.days.weekly for each in accounts.stores.values()) and accounts.cycle_days == 7
    st.caption(
        f"Units delivered on the first {count(days, 'day')}. A pink delivery is trimmed.{week * weekly}"
    )
    _downloads(results)


def _buying(accounts: ChainAccounts) -> str:
    sentences = []
    for depot, bought in accounts.purchases.items():
        name = accounts.scenario.sites[depot].label if len(accounts.purchases) > 1 else "The depot"
        if len(bought.days) == 1:
            sentences.append(f"{name} buys {count(bought.quantities[0], 'unit')} {every(bought.period)}.")
        elif bought.days:
            often = (
                "every day"
                if len(bought.days) == bought.period
                else f"on {len(bought.days)} of {bought.period} days"
            )
            sentences.append(f"{name} buys {often}.")
    return " ".join(sentences[:4])


def _routes(results: Modes) -> None:
    for column, (mode, result) in zip(st.columns(2), results.items(), strict=True):
        sheet = downloads.tables(result)["route_sheet"]
        with column:
            st.markdown(f"**{MODE_NAMES[mode]}**: repeats {every(result.plan.days)}")
            day = _pick_day(result.accounts, sorted({int(day) for day in sheet["day"]}) or [1])
            stops = sheet[sheet["day"] == day]
            widgets.show_map(route_map(result.scenario, stops), f"chain.map.{mode}", 360)
            widgets.route_table(stops[["route", "vehicle", "stop", "site", "name", "arrival", "quantity"]])
    _downloads(results)


def _pick_day(accounts: ChainAccounts, days: list[int]) -> int:
    """One of the days with a route. A calendar that is no week has no weekdays, so they go by number."""
    label = (
        (lambda day: accounts.scenario.day_label(day - 1)) if accounts.cycle_days == 7 else "Day {}".format
    )
    mode, shared = accounts.mode, dict[str, Any](format_func=label, label_visibility="collapsed")
    shared |= kept(f"chain.day.{mode}", days[0], days)
    if len(days) > 6:
        return st.selectbox(f"{MODE_NAMES[mode]} day", days, **shared)
    return st.segmented_control(f"{MODE_NAMES[mode]} day", days, required=True, **shared) or days[0]


def _stock(results: Modes) -> None:
    modes, scenario = _accounts(results), results[FRANCHISE].scenario
    left, right = st.columns([1, 3])
    with left:
        site = widgets.pick_site(scenario, "Store", list(modes[FRANCHISE].stores), "chain.store")
        st.caption("A full shelf sells faster and spoils more, so stock falls fastest just after a delivery.")
    with right:
        widgets.chart(charts.stock_lines(modes, site))
    rows = [
        downloads.tables(result)["stores"].loc[lambda stores: stores["site"] == scenario.sites[site].id]
        for result in results.values()
    ]
    frame = pd.concat(rows).drop(columns=["site", "name"])
    frame.insert(0, "mode", list(MODE_NAMES.values()))
    names = {"every_days": "Most days between deliveries", "quantity": "Units a delivery"}
    names |= {name: f"{line_name(name)} a day" for name in ("sold", "lost", "wasted", "profit")}
    widgets.table(frame.rename(columns=names).round(2), scenario, [names["profit"]])
    _downloads(results)

"""The payments that would make franchised stores accept the owned chain's plan."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.charts.chain import MODE_NAMES
from dashboard.components import downloads, widgets
from dashboard.headlines.headline import Figure
from dashboard.text import count, md, money
from engine.service import Result
from engine.service.chain import FRANCHISE


def show(results: Mapping[str, Result], comparison: dict[str, Any]) -> None:
    if not all(result.feasible for result in results.values()):
        st.info("Payments can be worked out only between two plans that keep every rule.")
        return
    scenario = results[FRANCHISE].scenario
    cash = partial(money, scenario)
    paid = sum(store["payment"] >= 0.005 for store in comparison["stores"])
    if comparison["gain"] < 0.005:
        st.markdown("The owned chain earns no more than the franchise, so there is no gain to pay from.")
    else:
        sentence = (
            f"Paying {count(paid, 'store')} {cash(comparison['payments'])} a day in all leaves no store worse "
            if paid
            else "With no payment at all, no store is worse "
        )
        st.markdown(
            md(
                f"{sentence}off on the owned chain's plan, and {cash(comparison['gain_to_share'])} a day to share."
            )
        )
    widgets.figures(
        (
            Figure(label, cash(comparison[name]), about)
            for label, name, about in (
                ("Payments a day", "payments", "What the stores would earn less on the owned chain's plan."),
                ("Gain left to share", "gain_to_share", "With every party as well off as in the franchise."),
                ("Of that, with the distributor", "gain_with_distributor", "Its gain after the payments."),
                ("Of that, with stores", "gain_with_stores", "Some stores earn more without a payment."),
            )
        ),
        "payments",
    )
    st.caption(
        "Money a day, with the stores paying the same wholesale price, royalty and fee on both plans. On the "
        "owned chain's plan they pay the order and running costs of an owned store."
    )
    frame = pd.DataFrame(comparison["stores"]).sort_values("payment", ascending=False, kind="stable")
    names = {f"{mode}_cycle": f"{name}, cycle (days)" for mode, name in MODE_NAMES.items()}
    amounts = {f"{mode}_profit": f"{name}, profit" for mode, name in MODE_NAMES.items()}
    widgets.table(frame.rename(columns=names | amounts), scenario, [*amounts.values(), "payment"])
    downloads.csv_button(
        "Payments (CSV)",
        f"payments-at-{scenario.settings.wholesale_price:g}",
        lambda: frame,
        "download.chain.payments",
    )

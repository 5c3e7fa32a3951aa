"""A delivery report's part on products, on risk, and on a standing plan. Each is there only where it applies."""

from collections.abc import Iterator, Sequence

import pandas as pd

from dashboard.charts.products import losses
from dashboard.headlines import shelves
from dashboard.report.document import Block, Table, chart
from dashboard.tables import tables
from dashboard.text import count
from engine.scenario.values import amount_text
from engine.service import Result

_MOST_AT_RISK, _MOST_DAYS = 12, 7
"""More days than this do not fit across a page."""


def _table(frame: pd.DataFrame, shares: Sequence[str] = (), most: int = 40) -> Table:
    def text(name: str, cell: object) -> str:
        if isinstance(cell, str):
            return cell
        number = float(cell)  # type: ignore[arg-type]
        if pd.isna(number):
            return ""
        return f"{number:.1%}" if name in shares else amount_text(round(number, 0 if number >= 100 else 1))

    rows = [list(map(text, frame.columns, row)) for row in frame.itertuples(index=False)]
    words = len(frame.columns) - len(frame.select_dtypes("number").columns)
    return Table(list(frame.columns), rows, words=words, most=most)


def goods_blocks(result: Result) -> Iterator[Block]:
    scenario, accounts = result.scenario, result.accounts
    if len(scenario.products) > 1:
        products = shelves.by_product(accounts)
        note = f"{'Expected units' if accounts.expected else 'Units'}, over all stores and days."
        yield Block(
            "By product",
            note,
            table=_table(products.drop(columns="Zone", errors="ignore"), ("Fill rate", "Share wasted")),
        )
        yield chart("Lost sales and waste, by product", losses(products))
    if accounts.expected:
        table = _table(shelves.at_risk(accounts), ("Chance of running out",), _MOST_AT_RISK)
        yield Block("The stores and days most at risk", "Those that lose most units come first.", table=table)
    if scenario.products and accounts.trips:
        fills = shelves.truck_fills(accounts).iloc[:, 3:]
        frame = pd.DataFrame({"Limit": fills.columns, "Mean": fills.mean(), "Fullest route": fills.max()})
        yield Block("How full the trucks leave", table=_table(frame, ("Mean", "Fullest route")))
    later = [scenario.day_label(day) for day in range(_MOST_DAYS, scenario.days)]
    first_days = f" The first {_MOST_DAYS} of {count(scenario.days, 'day')} are shown." * bool(later)
    if (needs := tables(result).get("make_or_buy")) is not None:
        note = f"{'Usual units' if accounts.expected else 'Units'}.{first_days}"
        frame = shelves.by_day(scenario, needs, "quantity").drop(columns=later)
        yield Block("What to make or buy", note, table=_table(frame))
    if scenario.settings.ending == "repeat":
        week = shelves.standing_week(accounts).drop(columns=later)
        note = f"Each delivery's time and units, the same in every round.{first_days}"
        yield Block("The standing plan, by store", note, table=_table(week, most=len(week)))
        note = "Each round opens and closes with it."
        yield Block("Opening stock", note, table=_table(shelves.opening_stock(accounts)))

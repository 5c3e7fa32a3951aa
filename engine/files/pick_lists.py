"""The pick list as a printable page for each route: what to fetch, and the order in which it goes on the truck."""

from collections.abc import Iterable, Sequence
from html import escape

import pandas as pd

from engine.files.driver_warnings import BrokenRule, on_the_road, warning
from engine.files.printing import TOP_UP, cell_text, day_name, document, minute, packs_text
from engine.scenario import Scenario


def pick_lists(
    scenario: Scenario, picks: pd.DataFrame, violations: Sequence[BrokenRule] = (), *, day: int | None = None
) -> bytes:
    """An HTML document of all routes, or of those on `day`, counted from 1."""
    violations, picks = on_the_road(violations), picks if day is None else picks[picks["day"] == day]
    pages = [
        ([int(route["day"].iloc[0])], _page(scenario, route, violations))
        for _, route in picks.groupby(["day", "route"], sort=False)
    ]
    days = {own: day_name(scenario, own) for (own,), _ in pages}
    nothing = f"<p>No truck is loaded{'' if day is None else f' on day {day}'}.</p>"
    return document(": ".join(filter(None, [scenario.settings.title, "Pick lists"])), pages, days, nothing)


def _page(scenario: Scenario, route: pd.DataFrame, violations: Sequence[BrokenRule]) -> str:
    first, topped = route.iloc[0], "top_up_to" in route and bool(route["top_up_to"].notna().any())
    heading = escape(f"{day_name(scenario, int(first['day']))}: pick list for route {first['route']}")
    where = escape(f"Load {first['truck']} at {scenario.site(first['depot']).label}.")
    in_packs = "packs × units" if set(scenario.goods.pack.tolist()) - {0, 1} else "units"
    amount = f"Usually ({in_packs})" if topped else in_packs.capitalize()
    parts = [
        f"<h1>{heading}</h1>{warning(scenario, violations, route)}",
        f"<p>{where} <b>It leaves at {minute(first['departs'])}.</b> The last stop goes in first.</p>",
        f"<p>{TOP_UP}</p>" * topped,
    ]
    for zone, own in route.groupby("zone", sort=False):
        name = escape(str(zone).capitalize() or "Other goods") * any(scenario.goods.zones)
        parts += [f"<h2>{name}</h2>" * bool(name), _totals(scenario, own, topped)]
        head = ["Stop", "Store", *["Product"] * bool(scenario.products), amount]
        head += ["Top up to", "Counted", "Loaded"] if topped else ["Loaded"]
        again = " · ".join(filter(None, [heading, name]))
        parts.append(
            f'<table class="picks"><thead><tr class="again"><th colspan="{len(head)}">{again}</th></tr>'
            f"{_row('th', head)}</thead>{''.join(_rows(scenario, own, topped))}</table>"
        )
    return f"<section>{''.join(parts)}</section>"


def _totals(scenario: Scenario, picks: pd.DataFrame, topped: bool) -> str:
    goods, totals = scenario.goods, picks.groupby("product")["quantity"].sum()
    items = (
        f"{escape(goods.names[goods.index[product]])} <b>{packs_text(scenario, product, totals[product])}</b>"
        for product in goods.ids
        if product in totals
    )
    return f"<p>{'Usually in all' if topped else 'In all'}: {' · '.join(items)}</p>"


def _rows(scenario: Scenario, picks: pd.DataFrame, topped: bool) -> Iterable[str]:
    """Each row names its store, as a page may break anywhere."""
    for pick in picks.to_dict("records"):
        cells = [
            pick["stop"],
            scenario.site(pick["site"]).label,
            *[pick["product_name"]] * bool(scenario.products),
        ]
        cells.append(packs_text(scenario, pick["product"], pick["quantity"]))
        yield _row("td", [*cells, *([pick["top_up_to"], "", ""] if topped else ["☐"])])


def _row(tag: str, cells: Iterable[object]) -> str:
    return f"<tr>{''.join(f'<{tag}>{cell_text(cell)}</{tag}>' for cell in cells)}</tr>"

"""The pick list as a printable page for each route: what to fetch, and the order in which it goes on the truck."""

from collections.abc import Iterable, Sequence
from html import escape

import pandas as pd

from engine.files.driver_warnings import BrokenRule, Warnings
from engine.files.printing import (
    TOP_UP,
    Row,
    cell_text,
    day_name,
    document,
    grouped,
    minute,
    packs_text,
    rows_of,
    total,
)
from engine.scenario import Scenario


def pick_lists(
    scenario: Scenario, picks: pd.DataFrame, violations: Sequence[BrokenRule] = (), *, day: int | None = None
) -> bytes:
    """An HTML document of all routes, or of those on `day`, counted from 1."""
    warnings, picks = Warnings(scenario, violations), picks if day is None else picks[picks["day"] == day]
    pages = [
        ([int(route[0]["day"])], _page(scenario, route, warnings))
        for route in grouped(rows_of(picks), "day", "route").values()
    ]
    days = {own: day_name(scenario, own) for (own,), _ in pages}
    nothing = f"<p>No truck is loaded{'' if day is None else f' on day {day}'}.</p>"
    return document(": ".join(filter(None, [scenario.settings.title, "Pick lists"])), pages, days, nothing)


def _page(scenario: Scenario, route: list[Row], warnings: Warnings) -> str:
    first, topped = route[0], any(pick.get("top_up_to") is not None for pick in route)
    heading = escape(f"{day_name(scenario, int(first['day']))}: pick list for route {first['route']}")
    where = escape(f"Load {first['truck']} at {scenario.site(first['depot']).label}.")
    in_packs = "packs × units" if set(scenario.goods.pack.tolist()) - {0, 1} else "units"
    amount = f"Usually ({in_packs})" if topped else in_packs.capitalize()
    parts = [
        f"<h1>{heading}</h1>{warnings.html(route)}",
        f"<p>{where} <b>It leaves at {minute(first['departs'])}.</b> The last stop goes in first.</p>",
        f"<p>{TOP_UP}</p>" * topped,
    ]
    for zone, own in grouped(route, "zone").items():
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


def _totals(scenario: Scenario, picks: list[Row], topped: bool) -> str:
    goods, totals = (
        scenario.goods,
        {product: total(own) for product, own in grouped(picks, "product").items()},
    )
    items = (
        f"{escape(goods.names[goods.index[product]])} <b>{packs_text(scenario, product, totals[product])}</b>"
        for product in goods.ids
        if product in totals
    )
    return f"<p>{'Usually in all' if topped else 'In all'}: {' · '.join(items)}</p>"


def _rows(scenario: Scenario, picks: list[Row], topped: bool) -> Iterable[str]:
    """Each row names its store, as a page may break anywhere."""
    for pick in picks:
        cells = [
            pick["stop"],
            scenario.site(pick["site"]).label,
            *[pick["product_name"]] * bool(scenario.products),
        ]
        cells.append(packs_text(scenario, pick["product"], pick["quantity"]))
        yield _row("td", [*cells, *([pick["top_up_to"], "", ""] if topped else ["☐"])])


def _row(tag: str, cells: Iterable[object]) -> str:
    return f"<tr><{tag}>{f'</{tag}><{tag}>'.join(map(cell_text, cells))}</{tag}></tr>"

"""Each study's own part of a report: its map, and its charts and tables."""

from collections.abc import Callable, Iterator, Mapping

from dashboard.charts import chain, crossdock, delivery, network
from dashboard.charts.maps import route_map
from dashboard.charts.network import Brief
from dashboard.report.document import Block, Table, chart, of, site_map
from dashboard.report.goods import goods_blocks
from dashboard.tables import tables
from dashboard.text import count, money, money_label
from engine.scenario.travel import is_geographic
from engine.scenario.values import amount_text
from engine.service import Result, Results, compare_modes

_MOST_DEPOTS_DRAWN = 2


def map_of(result: Result, name: str) -> Block:
    scenario = result.scenario
    if result.study == "network":
        note = "Squares are depots and plants, grey if not open. A store and its route have their depot's colour."
        return site_map(of(name, "Sites and routes"), network.design_map(result.accounts).drawn(), note)
    if result.study == "crossdock":
        note = "P is a plant, X a cross-dock and a dot a store. A wider line carries more."
        return site_map(
            of(name, "Flows of all days together"), crossdock.flow_map(result.accounts, None), note
        )
    sheet = tables(result)["route_sheet"]
    if sheet.empty:
        return site_map(of(name, "Sites"), route_map(scenario, sheet), "No truck leaves in this plan.")
    day = int(sheet.groupby("day").size().idxmax())
    stops = sheet[sheet["day"] == day]
    when = scenario.day_label(day - 1) if result.study == "delivery" else f"Day {day} of {result.plan.days}"
    note = (
        f"{when} has {count(stops.groupby(['depot', 'route']).ngroups, 'route')} and {count(len(stops), 'stop')}. "
        "D is a depot, each route has a colour, and a grey dot is a store without a delivery that day."
    )
    return site_map(of(name, "Routes on the day with most stops"), route_map(scenario, stops), note)


def _delivery(results: Mapping[str, Result], whole: Results | None, today: Brief | None) -> Iterator[Block]:
    (result,) = results.values()
    scenario, accounts, routes = result.scenario, result.accounts, tables(result)["routes"]
    shelves, stores, depots = accounts.shelves, scenario.active("store"), scenario.active("depot")
    units = [
        each[stores].sum(axis=0) for each in (shelves.delivered, shelves.sold, shelves.lost, shelves.wasted)
    ]
    digits = 0 if units[1].max() >= 100 else 1
    rows = [
        [
            scenario.day_label(day).replace(" ", "\N{NO-BREAK SPACE}"),
            *(f"{n:,.0f}" for n in (len(trips), trips["stops"].sum(), trips["distance"].sum())),
            *(f"{each[day]:,.{digits}f}" for each in units),
        ]
        for day in range(scenario.days)
        for trips in [routes[routes["day"] == day + 1]]
    ]
    distance = "Distance (km)" if is_geographic(scenario.sites) else "Distance"
    columns = [
        "Day",
        "Truck trips",
        "Stops",
        distance,
        "Units delivered",
        "Sold",
        "Lost sales",
        "Thrown away",
    ]
    yield Block(
        "Day by day",
        "With demand always at its mean." * bool(accounts.expected),
        table=Table(columns, rows, most=len(rows)),
    )
    yield from goods_blocks(result)
    yield chart("Stock in the stores, by age", delivery.ages(accounts, stores))
    busiest = sorted(depots, key=lambda depot: -accounts.shipped[depot].sum())[:_MOST_DEPOTS_DRAWN]
    note = f"One of the {len(busiest)} busiest of {len(depots)} depots." * (len(busiest) < len(depots))
    for depot in busiest:
        yield chart(f"Goods at {scenario.sites[depot].label}", delivery.depot_curve(accounts, depot), note)


def _chain(results: Mapping[str, Result], whole: Results | None, today: Brief | None) -> Iterator[Block]:
    modes = {str(result.mode): result.accounts for result in results.values()}
    first = next(iter(modes.values()))
    scenario = first.scenario
    if whole:
        price = money(scenario, scenario.settings.wholesale_price)
        yield chart("Who earns it", chain.parties(modes), f"At a wholesale price of {price}.")
        note = "A step up favours owning. The axis is cut to show the steps."
        yield chart("From one profit to the other", chain.waterfall(scenario, compare_modes(whole)), note)
    rows = [
        [scenario.sites[site].label, *(each.stores[site].how_often for each in modes.values())]
        for site in first.stores
    ]
    columns = ["Store", *(name or "Delivered" for name in results)]
    yield Block(
        "How often each store gets a delivery",
        table=Table(columns, rows, words=len(columns)),
    )


def _crossdock(results: Mapping[str, Result], whole: Results | None, today: Brief | None) -> Iterator[Block]:
    yield chart("Who pays", crossdock.by_side({str(each.mode): each.accounts for each in results.values()}))
    name, result = next(iter(results.items()))
    accounts = result.accounts
    yield chart(
        of(name, "Stock in the stores, by age"), crossdock.stock_by_age(accounts, accounts.network.stores)
    )
    lanes = tables(result)["shipments"].groupby(["from", "to"])[["quantity", "truck_count"]].sum()
    rows = [
        [*(result.scenario.site(end).label for end in lane), f"{units:,.0f}", f"{trucks:,.0f}"]
        for lane, units, trucks in lanes.sort_values("quantity", ascending=False).itertuples()
    ]
    table = Table(["From", "To", "Units", "Trucks"], rows, words=2, most=20)
    yield Block(of(name, "Lanes"), "All days together, the largest first.", table=table)


def _network(results: Mapping[str, Result], whole: Results | None, today: Brief | None) -> Iterator[Block]:
    (result,) = results.values()
    scenario, accounts, serving = result.scenario, result.accounts, tables(result)["cost_to_serve"]
    numbers, cost = network.depot_numbers(scenario), tables(result)["design"].set_index("site")["cost"]
    rows = [
        [
            str(numbers.get(each.site.id, "P")),
            each.site.label,
            amount_text(round(each.flow, 1)),
            *([f"{rule.reorder_point:,.0f}", f"{rule.order_quantity:,.0f}"] if rule else ["", ""]),
            f"{cost[each.site.id]:,.0f}",
        ]
        for each in (*accounts.depots, *accounts.plants)
        for rule in [each.stock.rule]
    ]
    columns = [
        "On the map",
        "Site",
        "Units a day",
        "Reorder at",
        "Units an order",
        money_label(scenario, "Cost"),
    ]
    yield Block("Open sites and their stock rules", table=Table(columns, rows, words=2))
    yield chart("Use of capacity", network.capacity_use(accounts), "As a share of what each site may pass.")
    if designs := result.details.get("by_count"):
        note = "The best design found with each number. The search spends most of its time on the cheapest."
        yield chart("Cost by number of depots", network.cost_by_count(scenario, designs, today), note)
    if not serving.empty:
        note = "Each bears its share of the cost of its route, depot and plant."
        yield chart("The stores that cost most to serve", network.cost_to_serve(serving, scenario), note)


DETAILS: dict[str, Callable[[Mapping[str, Result], Results | None, Brief | None], Iterator[Block]]] = {
    "delivery": _delivery,
    "chain": _chain,
    "crossdock": _crossdock,
    "network": _network,
}
"""Each takes the plans by name, the results by mode if every mode is there, and today's sites."""

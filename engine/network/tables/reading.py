"""A design from its route sheet, and from its table of sites where that is given too."""

from collections.abc import Mapping
from dataclasses import replace

from engine.files.lookup import Lookup
from engine.files.records import Record, find_header, match_columns
from engine.files.route_sheet import SheetRoute, read_route_sheet
from engine.files.route_sheet.columns import COLUMNS, plan_records
from engine.files.sheet import Findings, Sheet
from engine.network.model.plan import Design, Route, StockRule
from engine.scenario import Input, Scenario, refuse
from engine.scenario.limits import MAX_DAYS

PLAN_TABLES = {"route_sheet": ("route sheet", "stops"), "design": ("network design",)}

_RULES = {
    f"{owner}{name}": Input(f"{owner}{name}", "", None, low=low, high=1e18, positive=low == 0)
    for owner in ("", "depot_", "plant_")
    for name, low in (("reorder_point", -1e18), ("order_quantity", 0))
}
_STOP_COLUMNS = _RULES | {
    "interval": Input("Interval", "", None, kind="whole", low=1, high=MAX_DAYS, synonyms=("every", "cycle")),
    "plant": Input("Plant", "", "", kind="text"),
}
_SITE_COLUMNS = {
    "site": Input("Site", "", "", kind="text", synonyms=("id",)),
    "open": Input("Open", "", None, kind="yes_no"),
    "supplied_by": Input("Supplied by", "", "", kind="text"),
    "reorder_point": _RULES["reorder_point"],
    "order_quantity": _RULES["order_quantity"],
}
_DAY = {name: COLUMNS[name] for name in ("day", "date")}


def read_plan(
    scenario: Scenario, sheets: Mapping[str, Sheet], mode: str | None = None, findings: Findings | None = None
) -> Design:
    """The design in the tables. Quantities and days are not read: they follow from the intervals."""
    sheet, findings = sheets["route_sheet"], findings or Findings()
    has_days = bool(match_columns(find_header(sheet, _DAY | _STOP_COLUMNS)[1], _DAY))
    routes = read_route_sheet(
        scenario,
        sheet,
        findings=findings,
        last_day=MAX_DAYS if has_days else 1,
        extra=_STOP_COLUMNS,
        need_quantity=False,
    )
    reader = _Reader(scenario, sheet.name, findings)
    design = Design(tuple(reader.route(route) for route in sorted(routes, key=_first_row)))
    kept_open = reader.sites(sheets["design"], design) if "design" in sheets else ()
    refuse(reader.findings.errors)
    return replace(design, plant_of=reader.plant_of, rules=reader.rules, kept_open=kept_open)


def _first_row(route: SheetRoute) -> int:
    return min(record.row for record in route.records)


class _Reader:
    """Gathers plants and rules row by row, with every problem."""

    def __init__(self, scenario: Scenario, table: str, findings: Findings) -> None:
        self.scenario, self.table = scenario, table
        self.lookup, self.findings = Lookup.of_sites(scenario.sites), findings
        self.plant_of: dict[str, str] = {}
        self.rules: dict[str, StockRule] = {}

    def route(self, route: SheetRoute) -> Route:
        interval = None
        for store, record in zip(route.sites, route.records, strict=True):
            given = record.values.get("interval")
            if interval and given and given != interval:
                self._error(
                    "One route has two intervals. Give all its stops the same one.", record, "interval"
                )
            interval = interval or given
            self._rule(store, record, "")
            self._rule(route.depot, record, "depot_")
            if plant := self._site(record, "plant", "plant"):
                if self.plant_of.setdefault(route.depot, plant) != plant:
                    self._error("One depot has two plants. Give all its rows the same one.", record, "plant")
                self._rule(plant, record, "plant_")
        return Route(route.depot, route.vehicle, route.sites, interval or 1)

    def sites(self, sheet: Sheet, design: Design) -> tuple[str, ...]:
        """Take the table's plants and rules over the route sheet's. Returns the open sites that are not used."""
        self.table, depot_of, opened = sheet.name, design.depot_of, []
        rows = plan_records(sheet, _SITE_COLUMNS, self.findings, ("site",))
        named = [(site, record) for record in rows if (site := self._site(record, "site"))]
        for site, record in named:
            role = self.scenario.site(site).role
            self._rule(site, record, "", overrule=True)
            if role == "depot" and (plant := self._site(record, "supplied_by", "plant")):
                self.plant_of[site] = plant
            depot = self._site(record, "supplied_by", "depot") if role == "store" else ""
            if depot and depot_of.get(site, depot) != depot:
                message = f"The route sheet serves this store from '{depot_of[site]}'. Make the two agree."
                self._error(message, record, "supplied_by")
        depots = set(depot_of.values())
        used = {*depot_of, *depots, *(self.plant_of.get(depot) for depot in depots)}
        for site, record in named:
            if record.values.get("open") is False and site in used:
                self._error(
                    "The route sheet uses this site. Open it, or take it off the routes.", record, "open"
                )
            elif record.values.get("open") and site not in used and self.scenario.site(site).status != "open":
                opened.append(site)
        return tuple(opened)

    def _site(self, record: Record, column: str, role: str = "") -> str:
        name = record.values.get(column)
        if not name:
            return ""
        found = self.lookup.find(name)
        if found is None:
            self._error(self.lookup.complaint(name), record, column)
        elif role and self.scenario.sites[found].role != role:
            self._error(f"'{name}' is not a {role}. Enter a {role}'s id.", record, column)
        else:
            return self.scenario.sites[found].id
        return ""

    def _rule(self, site: str, record: Record, owner: str, *, overrule: bool = False) -> None:
        columns = f"{owner}reorder_point", f"{owner}order_quantity"
        point, quantity = (record.values.get(column) for column in columns)
        if (point is None and quantity is None) or record.failed & set(columns):
            return
        if point is None or quantity is None:
            message = "A stock rule needs a reorder point and an order quantity. Enter both, or neither."
            self._error(message, record, columns[quantity is None])
        elif overrule or self.rules.get(site) in (None, StockRule(point, quantity)):
            self.rules[site] = StockRule(point, quantity)
        else:
            self._error(f"'{site}' has two stock rules. Give all its rows the same one.", record, columns[0])

    def _error(self, message: str, record: Record, column: str) -> None:
        self.findings.error(message, self.table, record.row, column)

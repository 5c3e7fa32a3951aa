"""The `sites` and `vehicles` tables."""

import re
from dataclasses import replace

from engine.files.column_report import report_columns
from engine.files.columns import Layout, lay_out
from engine.files.names import CHOSEN, PROPER, unit_in
from engine.files.records import Record, records_in
from engine.files.sheet import Findings, Sheet, cell_at, plain_name, says_total
from engine.files.units import goods_in, words_of
from engine.scenario import ROLES, Input, Problem, Site, Vehicle, inputs_of, refuse
from engine.scenario.advice import SINGLE_TRUCKS
from engine.scenario.limits import MAX_SITES
from engine.scenario.problems import listed, nearest
from engine.scenario.values import YES_NO, as_text

_FLAG = Input(
    "Is a depot",
    "Yes or 1 for a depot, in place of a role.",
    None,
    kind="yes_no",
    hints=("depot flag", "depot yn", "is dc", "is warehouse", "is hub", "dc", "warehouse", "hub"),
    name="is_depot",
)
SITE_COLUMNS = inputs_of(Site) | {"is_depot": _FLAG}

_ROLE_WORDS = {
    "store": r"stores?|shops?|retail(er)?|customers?|clients?|outlets?|branch|supermarket|club",
    "crossdock": r"cross ?dock(ing)?|x ?dock",
    "depot": r"depots?|dépôt|warehouses?|[a-z]?dc|wh|hub|lager|(distribution|logistics|fulfill?ment) ?(cent(re|er))?",
    "plant": r"plants?|factory|production",
}
_STATUS_WORDS = {"active": "open", "trading": "open", "inactive": "closed"}
_ID_ENDING = re.compile(r"(id|code|no|nr|num|number|ref|key)$")
_NO_SITE_ID = re.compile(
    r"post|zip|phone|tel|fax|house|street|area|region|country|route|order|vat|product|sku|grid"
)
_ONE_TRUCK = re.compile(r"id$|^reg|plate|(vehicle|truck)no$")


def site_layout(sheet: Sheet, findings: Findings) -> Layout:
    """Which column of a site list holds what."""
    if sum(1 for _ in sheet.numbered()) > MAX_SITES + 100:
        refuse([Problem(f"There are more than {MAX_SITES:,} sites, the limit. Split the scenario.", "sites")])
    layout = lay_out(sheet, SITE_COLUMNS, findings)
    if not sheet.clean:
        _find_id(layout)
        _find_flag(layout)
    return layout


def _find_id(layout: Layout) -> None:
    """Without a known name for it, the id is the first column like `CUST_NO` in which no value repeats."""
    for position in () if "id" in layout.at else layout.spare():
        name, cells = plain_name(layout.header[position]), layout.sample(position, MAX_SITES)
        if _ID_ENDING.search(name) and not _NO_SITE_ID.search(name) and 0 < len(cells) == len(set(cells)):
            layout.take("id", position)
            return


def _find_flag(layout: Layout) -> None:
    """A `Depot` column of 0 and 1 marks the depots, unless it holds the id of a depot that the roles name."""
    if "is_depot" in layout.at:
        return
    if layout.ranks.get("role") == CHOSEN and _is_flag(layout, "role"):
        layout.take("is_depot", layout.at.pop("role"))
    elif layout.ranks.get("supplied_by", PROPER) > PROPER and _is_flag(layout, "supplied_by"):
        key, role = layout.at.get("id", layout.at.get("name", 0)), layout.at.get("role")
        rows = layout.sheet.rows[layout.row :] if role is not None else []
        depots = {
            as_text(cell_at(row, key)) for row in rows if _role(as_text(cell_at(row, role or 0))) == "depot"
        }
        if not set(map(as_text, layout.sample(layout.at["supplied_by"], MAX_SITES))) <= depots:
            layout.take("is_depot", layout.at.pop("supplied_by"))


def _is_flag(layout: Layout, name: str) -> bool:
    """Whether a column holds only yes and no, and yes for no more than half of the sites."""
    marked = [YES_NO.get(as_text(cell).lower()) for cell in layout.sample(layout.at[name], MAX_SITES)]
    sites = sum(number > layout.row for number, _ in layout.sheet.numbered())
    return None not in marked and 0 < 2 * marked.count(True) <= sites + 1


def _role(text: str) -> str:
    """The role that a word such as "Regional DC" or "Factory outlet" names; empty if it names none."""
    words = " ".join(words_of(text))
    return next((role for role, form in _ROLE_WORDS.items() if re.search(rf"\b({form})\b", words)), "")


def site_records(layout: Layout, findings: Findings) -> list[Record]:
    """The rows of a site list. A list with names and no ids takes its names for ids."""
    key = "id" if "id" in layout.at else "name"
    records = []
    if key in layout.at:
        records = records_in(_with_plain_words(layout, findings), findings)
    elif layout.header:
        findings.error(layout.lacks("the sites' ids", "id"), layout.sheet.name, layout.row, "id")
    _explain_swap(layout, records, findings)
    if key == "name":
        layout.remarks["name"] = "also the id"
    report_columns(layout, findings)
    for record in records:
        record.values.setdefault("id", record.values[key])
        if record.values.pop("is_depot", None):
            record.values["role"] = "depot"
    return records


def _explain_swap(layout: Layout, records: list[Record], findings: Findings) -> None:
    """Latitudes past 90 beside longitudes within it have one cause."""
    beyond = [
        p
        for p in findings.errors
        if p.column == "lat" and re.match(r"-?(9\d|1[0-7]\d)\b.* (above|low)", p.message)
    ]
    if len(beyond) > len(records) / 2 and all(abs(record.values.get("lon") or 0) <= 90 for record in records):
        findings.errors[:] = [problem for problem in findings.errors if problem not in beyond]
        message = "A latitude is at most 90, so latitude and longitude seem swapped. Swap the two headers."
        findings.error(message, layout.sheet.name, beyond[0].row, "lat")


def _with_plain_words(layout: Layout, findings: Findings) -> Layout:
    """The layout on a copy of its sheet, in which roles and statuses have their proper words."""
    rows = [list(row) for row in layout.sheet.rows]
    banners: dict[str, None] = {}
    for row in rows[layout.row :]:
        if row == layout.header:
            continue
        if "status" in layout.at and (
            word := _STATUS_WORDS.get(plain_name(cell_at(row, layout.at["status"])))
        ):
            row[layout.at["status"]] = word
        text = as_text(cell_at(row, layout.at["role"])) if "role" in layout.at else ""
        if not text or says_total(text):
            continue
        # Under the header "role", or next to a role's spelling, an unknown word is a slip and not a banner.
        if role := _role(text):
            row[layout.at["role"]] = role
        elif layout.ranks["role"] != PROPER and not (len(text) < 10 and nearest(text.lower(), ROLES[1:2])):
            row[layout.at["role"]], banners[text] = "store", None
    if banners:
        title = layout.title(layout.at["role"])
        layout.remarks["role"] = f"taken for stores: {listed(list(banners))}"
        findings.note(f"In '{title}', these are {layout.remarks['role']}.", layout.sheet.name)
    return replace(layout, sheet=replace(layout.sheet, rows=rows))


def _find_weight_limit(layout: Layout) -> None:
    """Where products have weights, a payload, or a capacity in kg, is the weight limit."""
    rivals = [at for at, name in layout.rivals.items() if name == "capacity"]
    if "capacity" not in layout.at or "max_weight" in layout.at or layout.ranks["capacity"] == CHOSEN:
        return
    loads = {at: unit_in(layout.header[at]) for at in (layout.at["capacity"], *rivals)}
    weights = [
        at
        for at, unit in loads.items()
        if ((named := goods_in(unit)) and named.kind == "weight")
        or (rivals and not named and "payload" in plain_name(layout.header[at]))
    ]
    if weights:
        del layout.at["capacity"]
        layout.take("max_weight", weights[0], loads[weights[0]])
        if rooms := [at for at in loads if at not in weights]:
            layout.take("capacity", rooms[0], loads[rooms[0]])


def vehicle_records(sheet: Sheet, findings: Findings, *, weighed: bool) -> list[Record]:
    """`weighed` says that the products have weights."""
    layout = lay_out(sheet, inputs_of(Vehicle), findings)
    if weighed and not sheet.clean:
        _find_weight_limit(layout)
    if layout.header and not layout.at:
        findings.error(layout.lacks("a truck's name or capacity", "capacity"), sheet.name, layout.row)
    records = records_in(layout, findings) if layout.at else []
    report_columns(layout, findings)
    headers = [plain_name(cell) for cell in layout.header]
    if records and "count" not in layout.at and any(map(_ONE_TRUCK.search, headers)):
        findings.warnings.append(SINGLE_TRUCKS)
    for number, record in enumerate(records, 1):
        record.values["name"] = record.values.get("name") or (
            "truck" if len(records) == 1 else f"truck {number}"
        )
    return records

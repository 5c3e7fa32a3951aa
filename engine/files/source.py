"""From a folder, a zip, a workbook or a single file to named sheets."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

from engine.files.archives import TOO_LARGE, files_at, unpack
from engine.files.choices import chosen_table
from engine.files.long_text import read_long_text
from engine.files.report import TableReport
from engine.files.sheet import Findings, Sheet, plain_name
from engine.files.text import read_text
from engine.files.workbooks import is_workbook, read_workbook
from engine.scenario.limits import MAX_BYTES, MAX_CELLS, MAX_SITES
from engine.scenario.problems import InputError, nearest

__all__ = ["Files", "Page", "TableNames", "files_at", "read_sheets"]

Files = Mapping[str, bytes]
"""File contents by name."""
TableNames = Mapping[str, tuple[str, ...]]
"""The tables that a reader wants, each with its other names. The first is what a lone file is taken for."""

_MOST_ROWS = {"sites": 2 * MAX_SITES, "vehicles": 2 * MAX_SITES, "products": 2 * MAX_SITES}
"""These tables are refused well before they are this long, so no more of them is read."""
GLANCED_ROWS = 60
_NO_TABLES = ("readme", "guide", "notes", "license", "licence")


@dataclass(eq=False)
class Page:
    """A text file, which is parsed only if it is wanted, or a workbook's sheet with what is wrong in it."""

    name: str
    report: TableReport
    content: bytes | Sheet
    faults: Findings = field(default_factory=Findings)

    def read(self, table: str, findings: Findings) -> Sheet:
        findings.errors += [replace(problem, table=table) for problem in self.faults.errors]
        findings.warnings += [replace(problem, table=table) for problem in self.faults.warnings]
        sheet = self.content
        if isinstance(sheet, bytes) and table == "sales":
            sheet = read_long_text(sheet, self.name, findings)
        elif isinstance(sheet, bytes):
            sheet = read_text(sheet, self.name, findings, _MOST_ROWS.get(table, MAX_CELLS))
        return replace(sheet, name=table, report=self.report)

    def glance(self) -> Sheet:
        """The first rows; none if they cannot be read."""
        if isinstance(self.content, Sheet):
            return Sheet(self.name, self.content.rows[:GLANCED_ROWS], "")
        try:
            return read_text(self.content[:400_000], self.name, Findings(), GLANCED_ROWS)
        except InputError:
            return Sheet(self.name, [])


Guess = Callable[[Sequence[Page], Collection[str]], Mapping[str, tuple[Page, str]]]
"""Given the pages of unknown name and the tables found so far: more tables, each with its page and a reason."""


def read_sheets(
    files: Files,
    names: TableNames,
    findings: Findings,
    guess: Guess | None = None,
    passed_over: Iterable[str] = (),
) -> dict[str, Sheet]:
    """The wanted tables among `files`, by their proper names. Every other file and sheet is named."""
    if sum(map(len, files.values())) > MAX_BYTES:
        raise InputError(TOO_LARGE)
    proper = {plain_name(other): name for name, others in names.items() for other in (name, *others)}
    others = list(passed_over)
    unpacked = [pair for name, data in files.items() for pair in unpack(name, data, others)]
    pages = [page for name, data in unpacked for page in _pages(name, data, proper, findings)]
    findings.reports += [page.report for page in pages]
    tables: dict[str, Sheet] = {}
    for table, page in _assign(pages, proper, guess, findings).items():
        page.report.table = table
        try:
            tables[table] = page.read(table, findings)
        except InputError as error:
            findings.errors += error.problems
            continue
        if not any(tables[table].numbered()):
            findings.warn("This file is empty. Fill it, or remove it.", table)
    for name in others:
        findings.reports.append(TableReport(name, note="not a CSV file or a workbook", readable=False))
        stem = PurePosixPath(name).stem
        if _table_of(stem, proper) or name.lower().endswith(
            (".json", ".xml", ".zip", ".numbers", ".parquet")
        ):
            findings.warn("This file was not read. If it holds a table, save it as CSV or a workbook.", name)
    for sheet in tables.values():
        marks = {other.proven_mark for other in tables.values() if other.separator == sheet.separator} - {""}
        sheet.usual_mark = marks.pop() if len(marks) == 1 else ""
    return tables


def _pages(name: str, data: bytes, proper: Mapping[str, str], findings: Findings) -> list[Page]:
    stem = PurePosixPath(name.replace("\\", "/")).stem
    if not is_workbook(data):
        return [Page(stem, TableReport(name), data)]
    try:
        sheets = read_workbook(data, name)
    except InputError as error:
        findings.errors += error.problems
        return []
    pages = []
    for sheet, faults in sheets:
        report = TableReport(f"{name}, sheet {sheet.name}")
        if any(sheet.numbered()) or faults.errors:
            pages.append(Page(sheet.name, report, sheet, faults))
        else:
            findings.reports.append(replace(report, note="empty", readable=False))
    filled = [page for page in pages if plain_name(page.name) not in _NO_TABLES]
    unnamed = len(filled) == 1 and _table_of(filled[0].name, proper) is None
    if unnamed and (
        _table_of(stem, proper)
        or re.fullmatch(r"(?i)(sheet|tabelle|feuil|hoja|data|export)\W*\d*", filled[0].name)
    ):
        filled[0].name = stem
    elif unnamed:
        filled[0].name = f"{stem} {filled[0].name}"
    return pages


def _table_of(name: str, proper: Mapping[str, str]) -> str | None:
    """The table that a name stands for; a spreadsheet exports a sheet as `Book - sites`."""
    return proper.get(plain_name(name)) or proper.get(plain_name(name.rpartition(" - ")[2]))


def _assign(
    pages: list[Page], proper: Mapping[str, str], guess: Guess | None, findings: Findings
) -> dict[str, Page]:
    """Each table's page: by the planner's choice, then by its name, then by a guess."""
    known = list(dict.fromkeys(proper.values()))
    chosen = {page: chosen_table(page.report.origin, page.name, known, findings) for page in pages}
    assigned: dict[str, Page] = {}
    for page in sorted(pages, key=lambda page: chosen[page] is None):
        table = _table_of(page.name, proper) if chosen[page] is None else chosen[page]
        if (
            table
            and assigned.setdefault(table, page) is not page
            and not (chosen[assigned[table]] and not chosen[page])
        ):
            both = f"'{assigned[table].report.origin}' and '{page.report.origin}'"
            findings.error(f"Two files or sheets hold this table: {both}. Keep one.", table)
    rest = [
        p
        for p in pages
        if chosen[p] is None and not _table_of(p.name, proper) and plain_name(p.name) not in _NO_TABLES
    ]
    for table, (page, reason) in (guess(rest, assigned) if guess and rest else {}).items():
        assigned[table], page.report.guessed = page, True
        findings.note(f"'{page.report.origin}' is read as this table, {reason}.", table)
    if not assigned and len(lone := rest or [page for page in pages if chosen[page] is None]) == 1:
        assigned[known[0]] = lone[0]
    for page in rest:
        if page not in assigned.values():
            twin = (guess([page], ()) if guess else {}).keys() & assigned.keys()
            cause = (
                f"'{assigned[min(twin)].report.origin}' is read as {min(twin)}"
                if twin
                else f"it is none of {', '.join(known)}"
            )
            advice = (
                nearest(page.name.lower(), known)
                or f" To read it, give --column '{page.report.origin}=TABLE'."
            )
            findings.warn(f"This table was not read: {cause}.{advice}", page.name)
    return assigned

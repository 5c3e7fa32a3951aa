"""The parts of a report, and the HTML that they make. Every text is plain, and the template escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from importlib.metadata import version
from pathlib import Path

import jinja2
import plotly.graph_objects as go

from dashboard.charts.leaflet import DrawnMap
from dashboard.charts.printed_map import printed_map
from dashboard.headlines.headline import Headline
from dashboard.report.drawing import svg

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


@dataclass(frozen=True)
class Table:
    """The first `words` columns are text, and the rest figures. Rows that start with one of `sums` are bold.

    Only the first `most` rows are printed, with the number of the others.
    """

    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: int = 1
    sums: Sequence[str] = ()
    most: int = 40


@dataclass(frozen=True)
class Block:
    """A heading with what stands under it, kept on one page if it fits. One that has nothing to show is left out."""

    title: str
    note: str = ""
    picture: str = ""
    """SVG, in which users' text is already escaped."""
    points: Sequence[str] = ()
    table: Table | None = None

    def __bool__(self) -> bool:
        return bool(self.picture or self.points or (self.table and self.table.rows))


def of(name: str, text: str) -> str:
    """A text about one of a report's plans. A plan that is alone has no name."""
    return f"{name}: {text}" if name else text


def chart(title: str, figure: go.Figure, note: str = "") -> Block:
    return Block(title, note, svg(figure))


def site_map(title: str, drawn: DrawnMap, note: str) -> Block:
    return Block(title, note, printed_map(drawn.scene, height=420))


def document(
    title: str,
    subject: str,
    about: Sequence[str],
    broken: Sequence[Block],
    headline: Headline,
    blocks: Sequence[Block],
) -> bytes:
    """`about` says what the data is, and `broken` has the broken rules. Both stand above the verdict."""
    page = _TEMPLATES.get_template("report.html").render(
        title=title,
        subject=subject,
        about=list(filter(None, about)),
        broken=list(filter(None, broken)),
        headline=headline,
        blocks=list(filter(None, blocks)),
        made=f"{date.today().day} {date.today():%B %Y}",
        version=version("freshroute"),
    )
    return page.encode(errors="replace")

"""The further columns of a sales export: which of them drive demand, and their values by line."""

import re
from collections.abc import Iterator

import numpy as np

from engine.files.cells import is_blank
from engine.files.long_text import Column
from engine.files.units import words_of
from engine.forecast.history import Grid
from engine.scenario.values import YES_NO, Cell, DecimalMark, as_text, read_number

MOST_DRIVERS = 20

_MOST_KINDS = 8
_OFF = ("none", "normal", "regular", "nein")
_DESCRIBES = re.compile(
    r".*\b(id|no|nr|num|number|code|name|ref|reference|description|address|sku|plu|ean|barcode|uom)"
    r"|.*\b(receipt|invoice|ticket|bon|till|register|cashier|payment|tender|currency|notes?|comments?)\b.*"
    r"|(transaction|order|line|customer|unit|time|hour|date|day|weekday|day of week|week|month|quarter|year)"
    r"|unnamed.*|index|row"
)
_OUTCOME = re.compile(
    r".*\b(revenue|turnover|takings|sales|amount|value|total|net|gross|vat|tax|margin|profit|cost|cogs|umsatz|betrag"
    r"|qty|quantity|units|sold|stock|on hand|waste|wasted|returns?|returned|delivered|customers|transactions)\b.*"
    r"|[£$€]|gbp|eur|usd"
)
_PLANNED = re.compile(r".*\b(promo\w*|campaign|offer|deal|holiday|event)\b.*")


def why_no_driver(title: str) -> str:
    """What a column's name says against it."""
    words = " ".join(words_of(title))
    if _PLANNED.fullmatch(words) or "=" in title:
        return ""
    if _OUTCOME.fullmatch(words):
        return "known only after the day"
    return "a label" if _DESCRIBES.fullmatch(words) else ""


def driver_number(cell: Cell, mark: DecimalMark) -> float:
    """1 for yes, 0 for no and NaN for a blank. Raises `ValueError` for any other text."""
    if is_blank(cell):
        return np.nan
    text = as_text(cell).lower()
    if text in YES_NO or text in _OFF or text == "ja":
        return float(YES_NO.get(text, text == "ja"))
    return read_number(cell, mark)


def kind_name(title: str, cell: Cell) -> str:
    """The flag for one of the texts in a column."""
    return f"{title}={as_text(cell).casefold()}"


def driver_values(title: str, column: Column, mark: DecimalMark, series: Grid) -> Iterator[tuple[str, Grid]]:
    """A column of numbers is one driver. One of texts is a flag for each, or one flag if they are many promotions.

    Raises `ValueError` with what speaks against it.
    """
    numbers, texts = np.full(len(column.cells), np.nan), []
    for code, cell in enumerate(column.cells):
        try:
            numbers[code] = driver_number(cell, mark)
        except ValueError:
            texts.append(code)
    is_text = np.isin(column.codes, texts)
    measured = np.isfinite(numbers) & (numbers != 0)
    if not texts or measured[column.codes].sum() > 10 * is_text.sum():
        values = numbers[column.codes]
        if np.isnan(values).all():
            raise ValueError("empty")
        is_sparse = np.isnan(values).mean() > 0.5 or (numbers[measured] == 1).all()
        yield title, np.nan_to_num(values) if is_sparse else values
        return
    first = np.zeros(series.max() + 1, int)
    first[series] = column.codes
    if (first[series] == column.codes).all():
        raise ValueError("a label")
    if _PLANNED.fullmatch(" ".join(words_of(title))):
        yield title, (is_text | measured[column.codes]).astype(float)
    elif len(texts) <= _MOST_KINDS:
        kinds = column.recoded(lambda cell: kind_name(title, cell))
        for name in sorted({kind_name(title, column.cells[code]) for code in texts}):
            yield name, (kinds.codes == kinds.cells.index(name)).astype(float)
    else:
        raise ValueError("too many different texts")


def echoes(driver: Grid, quantity: Grid) -> bool:
    """Whether a column moves with the quantity as its money or weight would. Both are by series and day."""
    if len(np.unique(driver[:200][np.isfinite(driver[:200])])) < 10:
        return False
    both = np.isfinite(driver + quantity)
    count = np.maximum(both.sum(axis=1, keepdims=True), 1)
    x, y = ((g - np.where(both, g, 0).sum(axis=1, keepdims=True) / count) for g in (driver, quantity))
    xy, xx, yy = (np.where(both, a * b, 0).sum(axis=1) for a, b in ((x, y), (x, x), (y, y)))
    judged = (xx * yy > 0) & (count[:, 0] >= 10)
    return bool(judged.any() and np.median(xy[judged] / np.sqrt(xx * yy)[judged]) > 0.97)

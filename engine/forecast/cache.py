"""Models and forecasts that are worked out once: kept in memory, and in the user's cache folder for other processes."""

import datetime as dt
import hashlib
import os
import pickle
import threading
import uuid
import zlib
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from platformdirs import user_cache_path

from engine.forecast.drivers import Calendar
from engine.forecast.history import Sales
from engine.forecast.result import Forecast

if TYPE_CHECKING:
    from engine.forecast.model import Model

_IN_MEMORY = 8
_ON_DISK = 60
_DAYS_AT_ONCE = 42
"""A plan, its continuation and the page then share one forecast."""

_at_hand: OrderedDict[str, Any] = OrderedDict()
_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class Question:
    """What a forecast from `night` depends on."""

    sales: Sales
    calendar: Calendar
    night: dt.date

    @cached_property
    def digest(self) -> str:
        return _key(self.sales.digest, self.calendar, self.night)

    def key(self, days: int) -> str:
        return _key(self.digest, _rounded_up(days))

    def is_answered(self, days: int) -> bool:
        """Whether `answer` would return at once."""
        return _kept(self.key(days)) is not None

    def answer(self, days: int) -> Forecast:
        return self.whole_answer(days).first(days)

    def remember(self, days: int, whole_answer: Forecast) -> None:
        """Take over what another process has worked out."""
        _remember(self.key(days), whole_answer)

    def whole_answer(self, days: int, report: Callable[[float], None] = lambda share: None) -> Forecast:
        """For at least so many days. An event on a coming day, or a longer plan, needs no new model."""
        asked = self.sales, self.calendar, self.night, _rounded_up(days)
        return _once(self.key(days), lambda: self.model(report).forecast(*asked))

    def model(self, report: Callable[[float], None] = lambda share: None) -> "Model":
        """What the days before `night` teach. A later night without newer sales has the same model."""
        from engine.forecast.model import fit

        night = (known := self.sales.before(self.night)).end
        key = _key(known.digest, self.calendar.before(night), night, "model")
        return _once(key, lambda: fit(self.sales, self.calendar, night, report=report))


def _rounded_up(days: int) -> int:
    return -(-days // _DAYS_AT_ONCE) * _DAYS_AT_ONCE


def _key(*parts: object) -> str:
    return hashlib.sha256(repr((_release(), parts)).encode()).hexdigest()[:32]


@cache
def _release() -> str:
    """Stands for the code that makes a forecast, so that no entry outlives it."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return " ".join([hashlib.sha256(sources).hexdigest(), *map(version, ("lightgbm", "holidays", "numpy"))])


def _folder() -> Path:
    return user_cache_path("freshroute") / "forecasts"


def _once(key: str, work: Callable[[], Any]) -> Any:
    if (value := _kept(key)) is None:
        value = _remember(key, work())
        with suppress(OSError):  # Without a folder, each process works it out for itself.
            _write(key, value)
    return value


def _kept(key: str) -> Any:
    if (value := _at_hand.get(key)) is None:
        try:
            value = pickle.loads(zlib.decompress((_folder() / key).read_bytes()))
        except (OSError, zlib.error):  # The checksum shows a damaged entry, which is then made again.
            return None
    return _remember(key, value)


def _remember(key: str, value: Any) -> Any:
    with _lock:
        _at_hand[key] = value
        _at_hand.move_to_end(key)
        while len(_at_hand) > _IN_MEMORY:
            _at_hand.popitem(last=False)
    return value


def _write(key: str, value: Any) -> None:
    folder = _folder()
    folder.mkdir(parents=True, exist_ok=True, mode=0o700)
    draft = folder / f"{uuid.uuid4().hex}.new"
    draft.write_bytes(zlib.compress(pickle.dumps(value), 1))
    os.replace(draft, folder / key)
    for old in sorted(folder.iterdir(), key=lambda path: path.stat().st_mtime)[:-_ON_DISK]:
        old.unlink()

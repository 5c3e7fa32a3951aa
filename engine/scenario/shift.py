"""A time of day belongs to the shift: after a night departure, 02:00 is the next morning."""

from collections.abc import Iterable
from dataclasses import replace

from engine.scenario.clock import Window
from engine.scenario.declare import NO_LIMIT
from engine.scenario.site import Site

DAY = 1440.0
_DAWN, _NOON, _AFTERNOON, _EVENING = 300.0, 720.0, 900.0, 1080.0


def in_shift(sites: Iterable[Site], departure: float) -> tuple[Site, ...]:
    """The sites with each store's times counted from the midnight before `departure`."""
    return tuple(_placed(site, departure) if site.role == "store" else site for site in sites)


def _placed(store: Site, departure: float) -> Site:
    earliest, latest = window_in_shift(store.earliest, store.latest, departure)
    windows = tuple(sorted(_closed_window(*window, departure) for window in store.windows))
    ready = window_in_shift(store.ready, None, departure)[0]
    if (earliest, latest, windows, ready) == (store.earliest, store.latest, store.windows, store.ready):
        return store
    return replace(store, earliest=earliest, latest=latest, windows=windows, ready=ready)


def _closed_window(opens: float, closes: float, departure: float) -> Window:
    earliest, latest = window_in_shift(opens, closes, departure)
    if earliest is None or latest is None:
        return 0.0, 2 * DAY - 1
    return earliest, latest + DAY * (latest <= _NOON < earliest)


def last_departure(departure: float, latest: float) -> float:
    """The latest departure on the shift's clock: the morning after an afternoon's departure is the next one."""
    return latest + DAY * (latest <= _NOON < departure)


def window_in_shift(
    earliest: float | None, latest: float | None, departure: float
) -> tuple[float | None, float | None]:
    if earliest is not None and latest is not None:
        if latest <= _NOON < earliest < latest + DAY:  # Across midnight.
            if departure >= _NOON:
                return earliest, latest + DAY
            if departure < _DAWN and earliest >= _EVENING:
                return 0.0, latest
        if earliest == 0 and DAY - 1 <= latest <= DAY and departure >= _EVENING:  # Never closed.
            return None, None
    given = [time for time in (earliest, latest) if time is not None]
    if not given or max(given) >= departure or given[0] > _NOON:
        return earliest, latest
    if departure >= _EVENING or departure >= max(_AFTERNOON, given[0] + DAY / 2):
        return _moved(earliest, DAY), _moved(latest, DAY)
    return earliest, latest


def past_midnight(sites: Iterable[Site], departure: float) -> tuple[Site, ...]:
    """The sites of a night shift whose departure has moved past midnight: its next morning is now today."""

    def is_tomorrow(site: Site) -> bool:
        given = [time for time in (site.earliest, site.latest) if time is not None]
        return bool(given) and max(given) >= DAY + (0 if site.latest is None else departure)

    def today(site: Site) -> Site:
        if is_tomorrow(site):
            site = replace(site, earliest=_moved(site.earliest, -DAY), latest=_moved(site.latest, -DAY))
        windows = (
            (max(opens - DAY, 0.0), closes - DAY) if closes >= DAY + departure else (opens, closes)
            for opens, closes in site.windows
        )
        # Goods that were ready in the evening are ready all the more after midnight.
        ready = _moved(site.ready, -DAY) if (site.ready or 0.0) > _NOON else site.ready
        return replace(site, windows=tuple(windows), ready=ready)

    return tuple(map(today, sites))


def crosses_midnight(before: float, after: float) -> bool:
    """Whether a departure that moves from `before` to `after` goes from the evening to the morning."""
    return before >= _AFTERNOON and after < _NOON


def _moved(time: float | None, minutes: float) -> float | None:
    return None if time is None else max(time + minutes, 0.0)


def opening_windows(site: Site, departure: float) -> tuple[Window, ...]:
    """In order and without overlap."""
    if site.role != "store" or not site.windows:
        earliest, latest = site.earliest, site.latest
        if site.role == "depot":  # Its hours are kept as written, as a stored plan's fingerprint has them so.
            earliest, latest = window_in_shift(earliest, latest, departure)
        return ((earliest or 0.0, NO_LIMIT if latest is None else latest),)
    merged = [site.windows[0]]
    for opens, closes in site.windows[1:]:
        if opens <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(closes, merged[-1][1])
        else:
            merged.append((opens, closes))
    return tuple(merged)

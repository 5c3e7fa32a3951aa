"""A time of day belongs to the shift: after a night departure, 02:00 is the next morning."""

from collections.abc import Iterable
from dataclasses import replace

from engine.scenario.site import Site

DAY = 1440.0
_DAWN, _NOON, _AFTERNOON, _EVENING = 300.0, 720.0, 900.0, 1080.0


def in_shift(sites: Iterable[Site], departure: float) -> tuple[Site, ...]:
    """The sites with each store's window counted from the midnight before `departure`."""
    placed = []
    for site in sites:
        window = _window(site.earliest, site.latest, departure)
        moved = site.role == "store" and window != (site.earliest, site.latest)
        placed.append(replace(site, earliest=window[0], latest=window[1]) if moved else site)
    return tuple(placed)


def _window(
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

    return tuple(
        replace(site, earliest=_moved(site.earliest, -DAY), latest=_moved(site.latest, -DAY))
        if is_tomorrow(site)
        else site
        for site in sites
    )


def crosses_midnight(before: float, after: float) -> bool:
    """Whether a departure that moves from `before` to `after` goes from the evening to the morning."""
    return before >= _AFTERNOON and after < _NOON


def _moved(time: float | None, minutes: float) -> float | None:
    return None if time is None else max(time + minutes, 0.0)

"""Asking for the drives between places, in blocks that the server takes, and only for those not yet known."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from engine.roads import cache
from engine.roads.osrm import Osrm, RefusedError
from engine.roads.places import CUT_OFF_METRES, TOO_FAR_METRES, Places
from engine.roads.progress import Tell, quiet
from engine.roads.web import ServerError
from engine.scenario import InputError

_SIDES = (1000, 500, 250, 100, 50, 25, 10, 5, 2, 1)
"""A server does not tell its limit, but refusing costs it nothing. So these sides of a block are tried in turn."""
_USUAL_SIDE = 100
"""The limit of `osrm-routed` as it comes."""

_Indices = NDArray[np.intp]


def measure(osrm: Osrm, places: Places, tell: Tell = quiet, *, refresh: bool = False) -> int:
    """Put every drive between `places` into the cache, and say how many had to be asked for.

    Each block is kept as it arrives, so a second call goes on where a failed one ended.
    """
    if refresh:
        cache.forget(osrm.source)
    wanted = np.isnan(cache.drives(osrm.source, places)[0])
    # The server may have been given a larger map since a place was found to lie outside.
    outside = np.isin(
        places, [at for at, (gap, _) in cache.gaps(osrm.source).items() if gap > TOO_FAR_METRES]
    )
    wanted[outside] = wanted[:, outside] = True
    count = int(wanted.sum())
    try:
        _fill(osrm, places, wanted, tell)
        _look_closer(osrm, places, tell)
    except ServerError as error:
        left = int(wanted.sum())
        kept = (
            f" {1 - left / count:.0%} is measured and kept: the next try goes on from there."
            if left < count
            else ""
        )
        raise InputError(f"{error} The scenario is as it was.{kept}") from None
    cache.mark_used(osrm.source)
    return count


def _fill(osrm: Osrm, places: Places, wanted: NDArray[np.bool_], tell: Tell) -> None:
    side, count = _SIDES[0], int(wanted.sum())
    left = count
    while left:
        try:
            for rows, columns in _blocks(wanted, side):
                tell(1 - left / count, "Measuring the roads")
                longest = max(len(rows), len(columns))
                block = osrm.table(places[rows], places[columns], retry=longest <= _USUAL_SIDE)
                cache.keep_block(osrm.source, block)
                wanted[np.ix_(rows, columns)] = False
                left -= block.metres.size
        except ServerError as error:
            code = error.code if isinstance(error, RefusedError) else ""
            if code == "TooBig" and longest > 1:
                side = next(each for each in _SIDES if each < longest)
            elif code == "NoSegment" and (
                lost := _out_of_reach(osrm, places, np.union1d(rows, columns), tell)
            ):
                wanted[lost] = wanted[:, lost] = False
                left = int(wanted.sum())
            elif longest > _USUAL_SIDE:  # It may take too long, or a proxy may refuse so long an address.
                side = _USUAL_SIDE
            else:
                raise


def _blocks(wanted: NDArray[np.bool_], side: int) -> Iterator[tuple[_Indices, _Indices]]:
    """Rows that lack the same columns are asked for together, so a new place costs one row and one column."""
    alike: dict[bytes, list[int]] = {}
    for row in np.flatnonzero(wanted.any(axis=1)).tolist():
        alike.setdefault(wanted[row].tobytes(), []).append(row)
    for pattern, rows in alike.items():
        columns = np.flatnonzero(np.frombuffer(pattern, bool))
        for top in range(0, len(rows), side):
            for first in range(0, len(columns), side):
                yield np.array(rows[top : top + side]), columns[first : first + side]


def _out_of_reach(osrm: Osrm, places: Places, suspects: _Indices, tell: Tell) -> list[int]:
    """A server that looks only so far for a road refuses a whole block for one place."""
    lost = []
    for done, at in enumerate(suspects.tolist()):
        tell(done / len(suspects), "Finding the sites that have no road nearby")
        if np.isinf(osrm.nearest(places[at])):
            cache.keep_gap(osrm.source, int(places[at]), np.inf, np.inf)
            lost.append(at)
    return lost


def _look_closer(osrm: Osrm, places: Places, tell: Tell) -> None:
    """A table moves a place on a small island to the mainland without a word. The nearest service does not."""
    known = cache.gaps(osrm.source)
    gaps = {place: known[place] for place in places.tolist() if place in known}
    far = [(place, gap) for place, (gap, nearest) in gaps.items() if gap > CUT_OFF_METRES and nearest is None]
    if len(far) == len(places):
        return
    for done, (place, gap) in enumerate(far):
        tell(done / len(far), "Looking at the sites that are far from a road")
        cache.keep_gap(osrm.source, place, gap, osrm.nearest(place))

"""Time segments: a stretch of a truck's day in four numbers, so that two join in constant time.

From Vidal, Crainic, Gendreau and Prins (2013), equations 5 to 8. A truck that comes too late is set back to the
deadline, and the minutes count as time warp.
"""

import math

from engine.kernels.compiled import inlined

Segment = tuple[float, float, float, float]
"""The least duration, waiting included; the least time warp; and the first and last start that give both."""
DURATION, WARP, EARLY, LATE = range(4)
EMPTY: Segment = (0.0, 0.0, -math.inf, math.inf)


@inlined
def window(opens: float, closes: float, minutes: float) -> Segment:
    """Something that takes so many minutes, and starts between two times."""
    return minutes, max(opens - closes, 0.0), min(opens, closes), closes


@inlined
def join(first: Segment, minutes: float, second: Segment) -> Segment:
    """One after the other, with so many minutes between them."""
    offset = first[DURATION] - first[WARP] + minutes
    wait = max(second[EARLY] - offset - first[LATE], 0.0)
    warp = max(first[EARLY] + offset - second[LATE], 0.0)
    return (
        first[DURATION] + minutes + second[DURATION] + wait,
        first[WARP] + second[WARP] + warp,
        max(second[EARLY] - offset, first[EARLY]) - wait,
        min(second[LATE] - offset, first[LATE]) + warp,
    )


@inlined
def ends(segment: Segment, start: float) -> float:
    """When it is over, if it may begin at `start`."""
    return min(max(start, segment[EARLY]), segment[LATE]) + segment[DURATION] - segment[WARP]

"""String removal, and the order of reinsertion (Christiaens and Vanden Berghe, 2020).

A route is a doubly linked list: `before` and `after` give each stop's neighbours, with NONE for the depot. Each
search decides which of its routes to ruin, and unlinks the picked stops itself, as it keeps its own totals.
"""

from typing import Any

from engine.kernels.compiled import inlined
from engine.kernels.rng import Rng, below, uniform

NONE = -1
"""No route, no store, no truck; as a stop's neighbour, the depot."""
LONGEST_STRING = 10
_SPLIT_SHARE = 0.5
_RANDOM, _LARGEST, _FARTHEST, _NEAREST = range(4)


@inlined
def draw_spared(rng: Rng, size: int, length: int) -> int:
    """How many stops stay in the middle of a string that takes `length` from a route of `size`."""
    return below(rng, size - length + 1) if length > 1 and uniform(rng) < _SPLIT_SHARE else 0


@inlined
def pick_string(
    rng: Rng, before: Any, after: Any, stop: int, length: int, spared: int, picked: Any, count: int
) -> int:
    """Add `length` stops around `stop` to the `count` that are `picked`, and return the new count.

    They are consecutive, but for a stretch of `spared` stops between them. A shorter route is picked whole.
    """
    first = last = stop
    back = below(rng, length + spared)
    for step in range(length + spared - 1):
        if before[first] != NONE and (step < back or after[last] == NONE):
            first = before[first]
        elif after[last] != NONE:
            last = after[last]
    gap = 1 + below(rng, length - 1)
    for step in range(length + spared):
        if first == NONE:
            break
        if not gap <= step < gap + spared:
            picked[count] = first
            count += 1
        first = after[first]
    return count


@inlined
def draw_order(rng: Rng, random_odds: int) -> int:
    """At random, largest first, farthest first or nearest first. The paper's odds are 4 : 4 : 2 : 1.

    What `random_odds` has above 4 is taken from largest first.
    """
    draw = below(rng, 11)
    return _RANDOM if draw < random_odds else _LARGEST if draw < 8 else _FARTHEST if draw < 10 else _NEAREST


@inlined
def sort_in(rng: Rng, order: int, picked: Any, keys: Any, position: int, size: float, away: float) -> None:
    """A step of insertion sort: move the stop at `position`, of this size and distance, to its place so far."""
    stop = picked[position]
    key = (
        uniform(rng)
        if order == _RANDOM
        else -size
        if order == _LARGEST
        else -away
        if order == _FARTHEST
        else away
    )
    while position and keys[position - 1] > key:
        keys[position], picked[position] = keys[position - 1], picked[position - 1]
        position -= 1
    keys[position], picked[position] = key, stop

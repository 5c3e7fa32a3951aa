"""What the moves share: a search's own arrays, its random numbers, and the links of a route."""

from typing import NamedTuple

import numpy as np

from engine.kernels.compiled import inlined
from engine.network.methods.auto.model import Ints
from engine.network.methods.auto.state import (
    NONE,
    State,
)
from engine.scenario import Floats


class Work(NamedTuple):
    """What one search keeps beside its states. `plants` is the layout: each depot's plant, or -1 if it is shut."""

    plants: Ints
    opened: Ints
    """The open suppliers, the depots first."""
    serving: Ints
    """The open depots that can take stores."""
    prices: Floats
    seed: np.ndarray
    # Scratch.
    removed: Ints
    keys: Floats
    ruined: Ints
    joining: Floats
    violations: Floats


@inlined
def uniform(work: Work) -> float:
    """xorshift64*, whose state is the search's own, so that threads do not disturb each other."""
    bits = work.seed[0]
    bits ^= bits >> np.uint64(12)
    bits ^= bits << np.uint64(25)
    bits ^= bits >> np.uint64(27)
    work.seed[0] = bits
    return ((bits * np.uint64(2685821657736338717)) >> np.uint64(11)) * 2.0**-53


@inlined
def below(work: Work, count: int) -> int:
    return int(uniform(work) * count)


@inlined
def link(state: State, slot: int, store: int, behind: int) -> None:
    following = state.first[slot] if behind == NONE else state.after[behind]
    state.route[store], state.before[store], state.after[store] = slot, behind, following
    if behind == NONE:
        state.first[slot] = store
    else:
        state.after[behind] = store
    if following != NONE:
        state.before[following] = store


@inlined
def unlink(state: State, store: int) -> None:
    behind, following = state.before[store], state.after[store]
    if behind == NONE:
        state.first[state.route[store]] = following
    else:
        state.after[behind] = following
    if following != NONE:
        state.before[following] = behind
    state.route[store] = NONE

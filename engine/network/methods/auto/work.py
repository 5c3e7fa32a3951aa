"""What the moves share: a search's own arrays, and the links of a route."""

from typing import NamedTuple

from engine.kernels.compiled import inlined
from engine.kernels.penalties import Penalties
from engine.kernels.rng import Rng
from engine.kernels.strings import NONE
from engine.network.methods.auto.model import Ints
from engine.network.methods.auto.state import (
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
    penalties: Penalties
    """By kind of violation."""
    rng: Rng
    # Scratch.
    removed: Ints
    keys: Floats
    ruined: Ints
    joining: Floats
    violations: Floats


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

"""The limit on the days between a store's visits."""

from engine.delivery.methods.auto.arrays import Model, Work
from engine.kernels.compiled import inlined, kernel

_MISSED = 4.0
"""A visit that is missed counts as so many typical quantities: it is worse than a shortage."""


@inlined
def keep_pace(model: Model, store: int, day: int, step: int, due: int, is_visited: bool) -> tuple[int, float]:
    """Pass the `day` that is this `step` of a walk. Gives the step by which a visit is then due, and the fault."""
    if not model.stores[store].paced or not (is_visited or due <= step):
        return due, 0.0
    return step + model.needs[store, day].within, missed(model, 1 - is_visited)


@inlined
def missed(model: Model, visits: int) -> float:
    return _MISSED * model.rules[0].typical_quantity * visits


@kernel
def pace_fault(model: Model, work: Work, store: int) -> float:
    """For the days that `work.days` has as `visited`. A cycle is walked from its first visit."""
    count, first, due, fault = model.rules[0].days, 0, model.stores[store].first_due, 0.0
    while model.rules[0].cycle and first < count - 1 and not work.days[first].visited:
        first += 1
    for step in range(count):
        day = (first + step) % count
        due, own = keep_pace(model, store, day, step, due, work.days[day].visited)
        fault += own
    return fault

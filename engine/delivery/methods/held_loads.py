"""Locks on single products of a visit, for a search that can only keep whole visits."""

from dataclasses import replace

from engine.delivery.methods.endings import Search
from engine.delivery.model.ledger import ledger, rank
from engine.delivery.model.plan import Locks, Plan, Stop
from engine.scenario import Scenario
from engine.solving import Found, Run


def with_held_loads(search: Search, scenario: Scenario, run: Run) -> Found[Plan]:
    """A search without these locks chooses the visits' other loads, and a second plans round the visits so made.

    The held loads may not fit beside the new ones. So a third keeps the visits as they were, and the better wins.
    """
    locks = Locks.from_options(run.options)
    if not locks.only:
        return search(scenario, run)

    def searched(share: float, visits: list[tuple[int, Stop]]) -> Found[Plan]:
        others = {name: value for name, value in run.options.items() if name != "locks"}
        options = others | replace(locks, visits=tuple(visits), only=()).as_options()
        part = run.part(share, options=options)
        began, found = part.began, search(scenario, part)
        run.excuse(part.began - began)  # The time that it took to compile.
        return found

    whole = [(day, stop) for day, stop in locks.visits if not locks.held(day, stop.site)]
    free = searched(1 / 3, whole).plan
    chosen = {(route.day, stop.site): stop for route in free.routes for stop in route.stops}
    mixed = [
        (day, _mixed(stop, chosen.get((day, stop.site)), locks.held(day, stop.site)))
        for day, stop in locks.visits
    ]
    both = searched(1 / 2, mixed), searched(1, list(locks.visits))
    return min(both, key=lambda found: rank(ledger(scenario, found.plan)))


def _mixed(locked: Stop, free: Stop | None, held: list[str]) -> Stop:
    if free is None or not held:
        return locked
    kept = [load for load in locked.loads if load.product in held]
    return Stop.of(locked.site, [*kept, *(load for load in free.loads if load.product not in held)])

"""The exact method: the model of `model.py` on HiGHS, with a proven gap whenever it has to stop early."""

from contextlib import suppress

from engine.crossdock.methods.auto.bounds import store_by_store
from engine.crossdock.methods.auto.branching import branch_and_bound, branch_on_setups
from engine.crossdock.methods.auto.by_day import reroute
from engine.crossdock.methods.auto.by_store import order_store_by_store
from engine.crossdock.methods.auto.improve import adapt, fix_and_optimise, replan_regions
from engine.crossdock.methods.auto.model import OutOfTime
from engine.crossdock.methods.auto.search import Search
from engine.crossdock.methods.auto.shortfall import stretch
from engine.crossdock.methods.decoding import Decoder
from engine.crossdock.model.ledger import cost_on
from engine.crossdock.model.modes import with_proof
from engine.crossdock.model.network import Network
from engine.crossdock.model.plan import Flows, Plan
from engine.scenario import Scenario
from engine.solving import Found, Run

_SMALL = 250
"""Truck variables up to which branch and bound needs no help."""
_TRUCK_VARIABLES_A_SECOND = 200
"""A model larger than this, for the time that is left, would not get past its first relaxation."""
_ALWAYS_MODELLED = 2_000
_LARGEST_MODEL = 100_000
_SLOW_TO_DECODE = 10_000
"""Store-days from which a later mode starts from the first mode's plan, and makes no first plan again."""
_FIRST_SHARE = {"vendor": 0.92, "buyer": 0.6}
"""The most of a mode's time that its deciding side takes."""


def solve(scenario: Scenario, run: Run, floor: Flows | None = None) -> Found[Plan]:
    """The best plan for the run's mode. With `floor`, the best of those that ship at least that on each lane."""
    search = _first_plans(Network(scenario), run, floor)
    if not search.best.feasible and (reason := _find_feasible(search)):
        return Found(search.plan, notes=(reason,))
    for side in search.sides:
        search.prove(side, store_by_store(search.network, side))
    for side in search.sides:
        search.stage = run if side == search.sides[-1] else run.part(_FIRST_SHARE[side])
        with suppress(OutOfTime):
            _minimise(search, side)
    return with_proof(search.best, search.plan, search.bounds)


def _first_plans(network: Network, run: Run, floor: Flows | None) -> Search:
    """The best of the plans at hand, and of every store ordering one, two or more days at a time."""
    scenario, decoder = network.scenario, Decoder(network)
    at_hand = (
        None if floor or len(network.stores) * network.days < _SLOW_TO_DECODE else run.earlier.get("buyer")
    )
    first = at_hand or Plan.of(scenario, floor or decoder.decode(decoder.steady(1)).flows)
    search = Search(network, run, first, floor)
    for plan in filter(None, (run.start, *run.earlier.values())):
        search.offer(plan)
    for cover in range(2, min(decoder.longest, 7) + 1):
        if not run.done():
            search.offer(Plan.of(scenario, decoder.decode(decoder.steady(cover)).flows))
    return search


def _find_feasible(search: Search) -> str:
    """Make the best plan a feasible one, or else say why it is not."""
    network = search.network
    with suppress(OutOfTime):
        # Only a plan that overfills a store by selling in the wrong order needs the second try.
        for strict in (set(), set(network.stores)):
            stretched = stretch(network, search.part(1), strict, search.floor)
            accounts = search.offer(stretched.plan)
            if search.best.feasible:
                return ""
            if (day := stretched.first_day) and not any((v.day or 0) < day for v in accounts.violations):
                search.plan, search.best = stretched.plan, accounts
                short = " ".join([v.message for v in accounts.violations if v.day == day][:3])
                return (
                    f"The network cannot meet demand and safety stock on day {day}, even with stock built up "
                    f"beforehand. {short} The plan shown passes capacities as little as it can."
                )
    return "The search ended before it found a plan within all capacities. Give it more time."


def _minimise(search: Search, side: str) -> None:
    """Lower one side's cost and raise its bound, until they meet or the stage's time is up."""
    network, first = search.network, search.sides[0]
    if side == first == "buyer":
        search.orders_settled = order_store_by_store(search)
    elif first == "buyer":
        least = reroute(search, 1 if search.orders_settled else 0.5)
        search.prove(side, least if search.orders_settled else None)
    if search.finished(side):
        return
    size = sum(map(len, network.sources.values())) * network.days * len(network.scenario.fleet)
    large = size > _SMALL
    modelled = size <= min(
        _LARGEST_MODEL, max(_TRUCK_VARIABLES_A_SECOND * search.stage.remaining, _ALWAYS_MODELLED)
    )
    model = search.model() if modelled else None
    if model and search.run.start and side == first:
        adapt(search, model, side, cost_on(network, search.run.start))
    elif large and side == first != "buyer":
        replan_regions(search, side)
        reroute(search, 0.6)
    if (
        model and side == first == "buyer"
    ):  # Set-ups cost the buyer nothing, so their calendars tell it nothing.
        model = branch_and_bound(search, model, side, 0.7)
    elif model:
        model = branch_on_setups(search, model, side, large=large)
    if large:
        fix_and_optimise(search, model, side, search.part(1))
    if model:
        branch_and_bound(search, model, side, 1)

"""Good plans, quickly: each step fixes most choices of the exact model and solves for the rest."""

import numpy as np
import pulp

from engine.crossdock.methods.auto.model import Model
from engine.crossdock.methods.auto.search import THOROUGH, Search, integers
from engine.crossdock.model.accounts import CrossdockAccounts
from engine.solving import Budget, Run
from engine.solving.milp import fixed, of_kind

_REGION_STORE_DAYS = 150
"""The size of the part of a large network that is modelled at a time."""
_FREE_STORE_DAYS = 35
_LEAN = 1e-3
_ROUNDING_GAP = 5e-3
_PATIENCE = 20


def adapt(search: Search, model: Model, side: str, earlier: CrossdockAccounts) -> None:
    """Keep an earlier plan's days and ways, and find the quantities and trucks that suit today's inputs."""
    chosen = model.choices(earlier)
    kept = {ordered: chosen[ordered] for store in model.stores.values() for ordered in store.ordered}
    for (_, _, destination), hired in model.trucks.items():
        if destination in model.stores and not any(chosen[count] for count, _ in hired):
            kept |= {count: 0.0 for count, _ in hired}
    with fixed(kept):
        outcome = search.solve(
            model, side, search.part(0.4, nodes=50), lean=_LEAN, gap=1e-3, options=THOROUGH
        )
    if outcome.objective is not None:
        search.take(model)


def round_off(search: Search, model: Model, side: str, run: Run) -> None:
    """From a solved relaxation, keep the set-ups, the orders that are whole and the ways that are used."""
    kept = {setup: round(setup.value()) for setup in model.setups.values()}
    for store in model.stores.values():
        kept |= {o: round(o.value()) for o in store.ordered if abs(o.value() - round(o.value())) < 1e-6}
    for lane, flow in model.flows.items():
        if lane[2] in model.stores and flow.value() < 1e-6:
            kept |= {count: 0 for count, _ in model.trucks[lane]}
    gap = _ROUNDING_GAP * len(model.stores) / len(search.network.stores)
    with fixed(kept):
        outcome = search.solve(model, side, run, lean=_LEAN, gap=gap, options=THOROUGH)
    if outcome.objective is not None:
        search.take(model)


def replan_regions(search: Search, side: str) -> None:
    """Relax and round one region after another, around the best plan's set-ups and other shipments.

    The trunk trucks stay fractional: in a network this large, the last one on a lane is a small part of the cost.
    """
    waiting, random = list(search.network.stores), np.random.default_rng(search.run.seed)
    while waiting and not search.finished(side):
        model = search.model(_neighbours(search, waiting, _region_size(search), random))
        waiting = [store for store in waiting if store not in model.stores]
        chosen = model.choices(search.best)
        with fixed({setup: chosen[setup] for setup in model.setups.values()}):
            with of_kind(integers(model), pulp.LpContinuous):
                relaxed = search.solve(model, side, search.part(0.5), lean=_LEAN)
            with of_kind(model.trunk_trucks, pulp.LpContinuous):
                if relaxed.objective is not None:
                    round_off(search, model, side, search.part(0.2, nodes=20))


def fix_and_optimise(search: Search, whole: Model | None, side: str, run: Run) -> None:
    """Free the trucks and orders of a few stores or days, solve exactly, and repeat until that stops paying.

    All quantities in the model stay free, so that the other stores can fill or make room on a trunk truck.
    """
    stores, random = search.network.stores, np.random.default_rng(run.seed)
    regions = max(len(stores) / _region_size(search), 1)
    rounds = idle = 0
    # A round does the work of some twenty nodes, which is what an iteration limit counts.
    while not run.done(20 * rounds) and idle < _PATIENCE * regions and not search.proven(side):
        model = whole if whole and regions == 1 else None
        model = model or search.model(_neighbours(search, stores, _region_size(search), random))
        before, start = search.best, model.choices(search.best)
        open_choices = _open_choices(model, _store_days(search, model, rounds, random))
        budget = Budget(iterations=20) if run.budget.iterations else Budget(min(run.remaining + 1e-3, 1.5))
        with fixed({choice: value for choice, value in start.items() if choice not in open_choices}):
            step = Run(budget, run.seed + rounds, watch=search)
            outcome = search.solve(
                model, side, step, lean=_LEAN, gap=3e-4 / regions, start=start, options=THOROUGH
            )
        if (
            outcome.objective is not None
            and outcome.objective < before.paid_by(side) + _LEAN * before.cost - 1e-4
        ):
            search.take(model)
        rounds, idle = rounds + 1, idle + 1 if search.best is before else 0


def _region_size(search: Search) -> int:
    return max(_REGION_STORE_DAYS // search.network.days, 1)


def _neighbours(search: Search, stores: list[int], count: int, random: np.random.Generator) -> list[int]:
    """Some stores that lie about as far from each cross-dock as a random one does."""
    network = search.network
    far = network.scenario.distance[np.ix_(network.docks, stores)]
    far = np.where(np.isfinite(far), far, 2 * far[np.isfinite(far)].max(initial=1.0))
    unlike = np.abs(far - far[:, [random.integers(len(stores))]]).sum(axis=0) + 1e-9
    return sorted(stores[place] for place in np.argsort(unlike * random.uniform(0.2, 1, len(stores)))[:count])


def _store_days(
    search: Search, model: Model, rounds: int, random: np.random.Generator
) -> set[tuple[int, int]]:
    """In turn: a few stores on all days, more stores on a few days, and all stores on one day."""
    stores, days = list(model.stores), search.network.days
    length = min((14, 3, 1)[rounds % 3], days)
    first = int(random.integers(days - length + 1))
    chosen = _neighbours(search, stores, max(_FREE_STORE_DAYS // length, 1), random)
    return {(store, day) for store in chosen for day in range(first, first + length)}


def _open_choices(model: Model, free: set[tuple[int, int]]) -> set[pulp.LpVariable]:
    """The orders and trucks of these stores on these days, with those days' trunk trucks and set-ups."""
    days = {day for _, day in free}
    choices = {model.stores[store].ordered[day] for store, day in free}
    choices |= {setup for (_, day), setup in model.setups.items() if day in days}
    for (day, _, destination), hired in model.trucks.items():
        if (destination, day) in free or (day in days and destination not in model.stores):
            choices |= {count for count, _ in hired}
    return choices

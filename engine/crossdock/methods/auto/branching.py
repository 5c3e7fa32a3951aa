"""Proofs: branch and bound on the whole model, or on one calendar of set-ups at a time."""

import math

import pulp

from engine.crossdock.methods.auto.by_day import reroute
from engine.crossdock.methods.auto.improve import round_off
from engine.crossdock.methods.auto.model import Model
from engine.crossdock.methods.auto.search import BARE, THOROUGH, Search, integers
from engine.crossdock.model.modes import tie
from engine.solving.milp import Outcome, fixed, of_kind

_MOST_CALENDARS = 6


def branch_and_bound(search: Search, model: Model, side: str, share: float) -> Model:
    """Solve the whole model; again if a store turns out to need the rule of selling oldest first."""
    while not search.finished(side):
        start = model.choices(search.best)
        outcome = search.solve(model, side, search.part(share), whole=True, start=start, options=THOROUGH)
        strays = outcome.objective is not None and search.take(model)
        search.prove(side, outcome.bound)
        if not strays:
            break
        model = search.model()
    return model


def branch_on_setups(search: Search, model: Model, side: str, *, large: bool) -> Model:
    """Take the calendars of set-ups in order of their relaxed cost, and solve the model for each.

    Most of the relaxation's gap is in plants that work for part of a day. A search in which only the set-ups are
    whole closes that part much sooner than the whole model does, and usually leaves one calendar worth solving.
    The bound is the least of those of the calendars that were tried, and of all the others.
    """
    tried: list[pulp.LpConstraint] = []
    least_tried = math.inf
    while len(tried) < _MOST_CALENDARS and not search.finished(side):
        step, cutoff = search.part(0.6, nodes=200), _cutoff(search, side)
        chosen = {} if tried else model.choices(search.best)
        start = {setup: chosen[setup] for setup in model.setups.values() if chosen}
        with of_kind(set(integers(model)) - set(model.setups.values()), pulp.LpContinuous):
            relaxed = search.solve(model, side, step, limits=tried, start=start, gap=1e-3, options=BARE)
        least_untried, relaxing = _bound(relaxed, cutoff), step.elapsed
        search.prove(side, min(least_tried, least_untried))
        if relaxed.objective is None or least_untried >= cutoff or search.proven(side):
            break
        calendar = {setup: round(setup.value()) for setup in model.setups.values()}
        if large:
            round_off(search, model, side, search.part(0.45, nodes=50))
            reroute(search, 0.3)
        if search.stage.done():
            break
        outcome, cutoff, strays = _solve_calendar(search, model, side, calendar, large)
        if strays:
            model, tried, least_tried = search.model(), [], math.inf
            continue
        least_tried = min(least_tried, max(_bound(outcome, cutoff), least_untried))
        tried.append(pulp.lpSum(1 - setup if made else setup for setup, made in calendar.items()) >= 1)
        if not (outcome.optimal or outcome.infeasible) and (
            len(tried) > 1 or search.stage.remaining < 2 * relaxing
        ):
            break
    return model


def _solve_calendar(
    search: Search, model: Model, side: str, calendar: dict[pulp.LpVariable, float], large: bool
) -> tuple[Outcome, float, bool]:
    """The outcome for one calendar, the cutoff that it was solved under, and whether the model lacks a rule.

    A small model in whole units is first solved without them, which soon gives nearly the best plan.
    """
    for whole in (False, True) if model.frame.whole and not large else (False,):
        cutoff, start = _cutoff(search, side), model.choices(search.best)
        start = start if all(start[setup] == made for setup, made in calendar.items()) else {}
        run, options = search.part(0.7 if large else 1), THOROUGH | {"objective_bound": cutoff}
        with fixed(calendar):
            outcome = search.solve(model, side, run, whole=whole, start=start, options=options)
        strays = outcome.objective is not None and search.take(model)
        if strays or not outcome.optimal or search.stage.done():
            break
    return outcome, cutoff, strays


def _cutoff(search: Search, side: str) -> float:
    return search.best.paid_by(side) + tie(search.best.paid_by(side), search.best.cost)


def _bound(outcome: Outcome, cutoff: float) -> float:
    """What a solve proves, where it may have passed over everything that costs more than `cutoff`."""
    return cutoff if outcome.infeasible else min(outcome.bound or 0.0, cutoff)

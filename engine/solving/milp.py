"""The adapter for PuLP and HiGHS.

PuLP's own bridge ignores a starting solution and calls a time-limited run optimal, so the model is handed to
HiGHS here, and the outcome is read from HiGHS itself.

HiGHS's tolerances are absolute: it takes a cost under 1e-7 a unit for none, however many units there are, and then
proves false bounds. So the model is scaled on its way in, by powers of two, which lose no digit.
"""

import math
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pulp

from engine.scenario import Floats
from engine.solving.run import Run

_ONE_AT_A_TIME = threading.Lock()
_COSTS = 2.0**4, 2.0**24
"""The range into which the objective's largest coefficient is brought."""
_FACTORS = 2.0**-4, 2.0**4
"""A row whose coefficients all lie on one side of this range is brought to its edge."""


@dataclass(frozen=True)
class Outcome:
    """`objective` is None without a solution; with one, each variable's `value()` is set.

    `bound` is proven, includes the objective's constant, and is None while it is infinite. `optimal` means
    that the search closed the gap that was asked for.
    """

    objective: float | None
    bound: float | None
    optimal: bool
    infeasible: bool


@contextmanager
def fixed(values: Mapping[pulp.LpVariable, float]) -> Iterator[None]:
    """Hold variables at these values for a while."""
    before = [(variable, variable.lowBound, variable.upBound) for variable in values]
    for variable, value in values.items():
        variable.lowBound = variable.upBound = value
    try:
        yield
    finally:
        for variable, least, most in before:
            variable.lowBound, variable.upBound = least, most


@contextmanager
def of_kind(variables: Iterable[pulp.LpVariable], kind: str) -> Iterator[None]:
    """Make variables continuous or integer for a while."""
    before = [(variable, variable.cat) for variable in variables]
    for variable, _ in before:
        variable.cat = kind
    try:
        yield
    finally:
        for variable, was in before:
            variable.cat = was


def solve_milp(
    problem: pulp.LpProblem,
    run: Run,
    *,
    start: Mapping[pulp.LpVariable, float] | None = None,
    units: Mapping[pulp.LpVariable, float] | None = None,
    gap: float = 0.0,
    options: Mapping[str, Any] | None = None,
) -> Outcome:
    """Solve within the run's remaining time; an iteration limit counts branch-and-bound nodes.

    `start` may give only the integer variables. `units` gives the continuous variables whose values are far from 1
    a power of two to be counted in. Everything that goes in or comes out is in the problem's own units.
    """
    variables = problem.variables()
    column = {variable.name: position for position, variable in enumerate(variables)}
    integer = any(variable.cat == pulp.LpInteger for variable in variables)
    unit_of = {variable.name: unit for variable, unit in (units or {}).items()}
    sizes = np.array([unit_of.get(variable.name, 1.0) for variable in variables])
    with _ONE_AT_A_TIME:  # All solves in a process share one scheduler.
        highspy.Highs.resetGlobalScheduler(True)
        highs = highspy.Highs()
        model, money = _arrays(problem, variables, column, sizes)
        settings = {
            "output_flag": False,
            "threads": run.workers,
            "random_seed": run.seed % 2**31,
            "mip_rel_gap": gap,
            "time_limit": max(run.remaining, 0.05),
            "mip_max_nodes": min(run.budget.iterations or 2**31 - 1, 2**31 - 1),
        }
        settings |= options or {}
        if options and "objective_bound" in options:
            settings["objective_bound"] = options["objective_bound"] / money
        for name, value in settings.items():
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS has no option {name}={value!r}")
        highs.passModel(model)
        if given := {column[v.name]: value for v, value in (start or {}).items() if v.name in column}:
            positions = np.array(list(given), np.int32)
            highs.setSolution(len(given), positions, np.array(list(given.values())) / sizes[positions])
        highs.cbMipInterrupt += lambda event: event.interrupt(run.watch.stopped())
        highs.run()
    return _outcome(highs, variables, integer, sizes, money)


def _divisor(least: float, most: float, within: tuple[float, float]) -> float:
    """The power of two that brings numbers from `least` to `most` just into a range, if none is in it."""
    if 0 < most < within[0]:
        return 2.0 ** math.floor(math.log2(most / within[0]))
    return 2.0 ** math.ceil(math.log2(least / within[1])) if least > within[1] else 1.0


def _arrays(
    problem: pulp.LpProblem, variables: list[pulp.LpVariable], column: Mapping[str, int], sizes: Floats
) -> tuple[Any, float]:
    """The scaled model, and the unit of its objective."""
    objective = pulp.LpAffineExpression(problem.objective)
    rows = problem.constraints()
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = len(variables), len(rows)
    model.sense_ = (
        highspy.ObjSense.kMaximize if problem.sense == pulp.LpMaximize else highspy.ObjSense.kMinimize
    )
    costs = np.array([objective.get(variable, 0.0) for variable in variables], dtype=float) * sizes
    dearest = float(np.abs(costs).max(initial=0.0))
    money = _divisor(dearest, dearest, _COSTS)
    model.offset_, model.col_cost_ = objective.constant / money, costs / money
    model.col_lower_ = _bounds([variable.lowBound for variable in variables], -math.inf) / sizes
    model.col_upper_ = _bounds([variable.upBound for variable in variables], math.inf) / sizes
    kinds = highspy.HighsVarType
    model.integrality_ = [kinds.kInteger if v.cat == pulp.LpInteger else kinds.kContinuous for v in variables]
    terms = [[(column[variable.name], factor) for variable, factor in row.items() if factor] for row in rows]
    lengths = np.array([len(row) for row in terms], dtype=int)
    starts = np.cumsum([0, *lengths])
    positions = np.array([position for row in terms for position, _ in row], dtype=np.int32)
    factors = np.array([factor for row in terms for _, factor in row], dtype=float) * sizes[positions]
    ends = (
        each.reduceat(np.abs(factors), starts[:-1][lengths > 0]).tolist() for each in (np.minimum, np.maximum)
    )
    divisors = np.ones(len(rows))
    divisors[lengths > 0] = [_divisor(least, most, _FACTORS) for least, most in zip(*ends, strict=True)]
    model.row_lower_ = _bounds([row.getLb() for row in rows], -math.inf) / divisors
    model.row_upper_ = _bounds([row.getUb() for row in rows], math.inf) / divisors
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_, model.a_matrix_.index_ = starts, positions
    model.a_matrix_.value_ = factors / np.repeat(divisors, lengths)
    return model, money


def _bounds(values: list[float | None], blank: float) -> np.ndarray:
    return np.array([blank if value is None else value for value in values], dtype=float)


def _outcome(
    highs: Any, variables: list[pulp.LpVariable], integer: bool, sizes: Floats, money: float
) -> Outcome:
    status, info = highs.getModelStatus(), highs.getInfo()
    statuses = highspy.HighsModelStatus
    optimal = status == statuses.kOptimal
    infeasible = status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible)
    objective = None
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        objective = info.objective_function_value * money
        for variable, value in zip(variables, (highs.getSolution().col_value * sizes).tolist(), strict=True):
            variable.varValue = round(value) if variable.cat == pulp.LpInteger else value
    searched = optimal or status in (statuses.kTimeLimit, statuses.kInterrupt, statuses.kSolutionLimit)
    bound = info.mip_dual_bound * money if integer else objective if optimal else None
    return Outcome(
        objective,
        bound if searched and bound is not None and math.isfinite(bound) else None,
        optimal,
        infeasible,
    )

"""The adapter for PuLP and HiGHS.

PuLP's own bridge ignores a starting solution and calls a time-limited run optimal, so the model is handed to
HiGHS here, and the outcome is read from HiGHS itself.
"""

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pulp

from engine.solving.run import Run

_ONE_AT_A_TIME = threading.Lock()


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


def solve_milp(
    problem: pulp.LpProblem,
    run: Run,
    *,
    start: Mapping[pulp.LpVariable, float] | None = None,
    gap: float = 0.0,
    on_solution: Callable[[float], None] | None = None,
    options: Mapping[str, Any] | None = None,
) -> Outcome:
    """Solve within the run's remaining time; an iteration limit counts branch-and-bound nodes.

    `start` may give only the integer variables. `on_solution` hears each better objective value.
    """
    variables = problem.variables()
    column = {variable.name: position for position, variable in enumerate(variables)}
    integer = any(variable.cat == pulp.LpInteger for variable in variables)
    with _ONE_AT_A_TIME:  # All solves in a process share one scheduler.
        highspy.Highs.resetGlobalScheduler(True)
        highs = highspy.Highs()
        model = _arrays(problem, variables, column)
        settings = {
            "output_flag": False,
            "threads": run.workers,
            "random_seed": run.seed % 2**31,
            "mip_rel_gap": gap,
            "time_limit": max(run.remaining, 0.05),
            "mip_max_nodes": min(run.budget.iterations or 2**31 - 1, 2**31 - 1),
        }
        for name, value in (settings | dict(options or {})).items():
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS has no option {name}={value!r}")
        highs.passModel(model)
        if given := {column[v.name]: value for v, value in (start or {}).items() if v.name in column}:
            highs.setSolution(
                len(given), np.array(list(given), np.int32), np.array(list(given.values()), float)
            )
        highs.cbMipInterrupt += lambda event: event.interrupt(run.watch.stopped())
        if on_solution:
            highs.cbMipImprovingSolution += lambda event: on_solution(event.data_out.objective_function_value)
        highs.run()
    return _outcome(highs, variables, integer)


def _arrays(problem: pulp.LpProblem, variables: list[pulp.LpVariable], column: Mapping[str, int]) -> Any:
    objective = pulp.LpAffineExpression(problem.objective)
    rows = problem.constraints()
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = len(variables), len(rows)
    model.sense_ = (
        highspy.ObjSense.kMaximize if problem.sense == pulp.LpMaximize else highspy.ObjSense.kMinimize
    )
    model.offset_ = objective.constant
    model.col_cost_ = np.array([objective.get(variable, 0.0) for variable in variables], dtype=float)
    model.col_lower_ = _bounds([variable.lowBound for variable in variables], -math.inf)
    model.col_upper_ = _bounds([variable.upBound for variable in variables], math.inf)
    model.row_lower_ = _bounds([row.getLb() for row in rows], -math.inf)
    model.row_upper_ = _bounds([row.getUb() for row in rows], math.inf)
    kinds = highspy.HighsVarType
    model.integrality_ = [kinds.kInteger if v.cat == pulp.LpInteger else kinds.kContinuous for v in variables]
    terms = [[(column[variable.name], factor) for variable, factor in row.items() if factor] for row in rows]
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_ = np.cumsum([0, *map(len, terms)])
    model.a_matrix_.index_ = np.array([position for row in terms for position, _ in row], dtype=np.int32)
    model.a_matrix_.value_ = np.array([factor for row in terms for _, factor in row], dtype=float)
    return model


def _bounds(values: list[float | None], blank: float) -> np.ndarray:
    return np.array([blank if value is None else value for value in values], dtype=float)


def _outcome(highs: Any, variables: list[pulp.LpVariable], integer: bool) -> Outcome:
    status, info = highs.getModelStatus(), highs.getInfo()
    statuses = highspy.HighsModelStatus
    optimal = status == statuses.kOptimal
    infeasible = status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible)
    objective = None
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        objective = info.objective_function_value
        for variable, value in zip(variables, highs.getSolution().col_value, strict=True):
            variable.varValue = round(value) if variable.cat == pulp.LpInteger else value
    searched = optimal or status in (statuses.kTimeLimit, statuses.kInterrupt, statuses.kSolutionLimit)
    bound = info.mip_dual_bound if integer else objective if optimal else None
    return Outcome(
        objective,
        bound if searched and bound is not None and math.isfinite(bound) else None,
        optimal,
        infeasible,
    )

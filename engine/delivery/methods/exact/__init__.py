"""`exact`: a mixed-integer model in PuLP, solved by HiGHS from `auto`'s plan.

Every feasible plan is a solution of the model, at no less than its ledger profit, so the model's bound is a true
ceiling. A plan is called optimal only when its profit on the ledger reaches that ceiling. A ceiling that a plan
passes shows that the solver's arithmetic has failed, and is thrown away.
"""

import math
from collections.abc import Iterator

import numpy as np
import pulp

from engine.delivery.methods import auto
from engine.delivery.methods.exact import tours
from engine.delivery.methods.exact.direct import DirectLoads
from engine.delivery.methods.exact.flows import FlowRouting
from engine.delivery.methods.exact.inventory import add_depot, add_stores, add_visits
from engine.delivery.methods.exact.problem import Model
from engine.delivery.methods.exact.tours import TourRouting
from engine.delivery.methods.variants import variant_of
from engine.delivery.model.ledger import ledger, rank
from engine.delivery.model.plan import Plan
from engine.delivery.model.production import batches_of, with_production
from engine.scenario import NO_LIMIT, InputError, Scenario
from engine.solving import Budget, Found, Run
from engine.solving.milp import fixed, of_kind, solve_milp

MOST_SIZE = 20_000
"""Of (stores + days) x stores x days x vehicle types x products, which the number of variables follows."""
_AUTO_SHARE = 0.15
_AUTO_MOVES = 20_000
_POLISH_SECONDS = 5
_MANY_DETAILS = {
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost")},
}
"""With packs, strong branching and the solver's own smaller models take most of the time, and gain little."""
_UNSOUND = (
    "The scenario's numbers are too far apart in size for the solver to prove a bound. "
    "The bound shown is the margin on all demand."
)


def size_problem(scenario: Scenario) -> str:
    """Why the scenario is too large for this method; nothing if it is not."""
    stores = len(scenario.active("store"))
    size = (stores + scenario.days) * stores * scenario.days * len(scenario.fleet) * len(scenario.goods.ids)
    if size <= MOST_SIZE:
        return ""
    return (
        f"This scenario is too large for the method exact: (stores + days) x stores x days x vehicle types"
        f"{' x products' * bool(scenario.products)} is {size:,}, and the limit is {MOST_SIZE:,}. Use the method auto."
    )


def solve(scenario: Scenario, run: Run) -> Found[Plan]:
    """An iteration is a node of the branch and bound."""
    if problem := size_problem(scenario):
        raise InputError(problem)
    auto.warm_up(variant_of(scenario))
    run.begin()
    budget = (
        Budget(iterations=_AUTO_MOVES)
        if run.budget.iterations
        else Budget(min(run.remaining * _AUTO_SHARE, 10))
    )
    plan = auto.solve(scenario, run.part(1, budget=budget, options={})).plan
    return solve_from(scenario, run, plan)


def solve_from(scenario: Scenario, run: Run, plan: Plan) -> Found[Plan]:
    """HiGHS starts from the plan if that is feasible, and from nothing if not."""
    first = ledger(scenario, plan)
    run.report(first.profit, first.cost, feasible=first.feasible)

    model, direct, routings = _build(scenario)

    def start_at(plan: Plan) -> dict[pulp.LpVariable, float] | None:
        accounts, (start, ordinary) = ledger(scenario, plan), direct.start(plan)
        for routing in routings:
            start |= routing.start(ordinary)
        start |= {setup: float(accounts.depots.produced[cell] > 0) for cell, setup in model.setups.items()}
        return start if accounts.feasible else None

    def or_solved(plan: Plan) -> Plan:
        _polish(model)
        routes = [*direct.routes(), *(route for each in routings for route in each.routes())]
        found = with_production(scenario, routes)
        return min(plan, found, *_as_made(model, found), key=lambda each: rank(ledger(scenario, each)))

    run.say("Proving a bound")
    start, rough, options = start_at(plan), math.inf, _MANY_DETAILS if model.details else None
    if model.details:
        rough, settled = _routes_first(model, run, start)
        if settled:
            values = {variable: variable.value() for variable in model.problem.variables()}
            before, plan = plan, or_solved(plan)
            start = start if plan is before else values
    outcome = solve_milp(model.problem, run, start=start, units=model.units, options=options)
    if outcome.objective is not None:
        plan = or_solved(plan)

    accounts = ledger(scenario, plan)
    if outcome.infeasible and not accounts.feasible:
        return Found(plan, notes=("It is proven that no plan meets every rule.",))
    turnover = accounts.cost + accounts.revenue
    noise = min(1e-4, 1e-6 * turnover) + 1e-8 * turnover
    bound = _margin_bound(scenario)
    proven = (
        -math.inf if outcome.infeasible else rough if outcome.bound is None else min(rough, outcome.bound)
    )
    if accounts.feasible and proven < accounts.profit - noise:
        return Found(plan, max(bound, accounts.profit), notes=(_UNSOUND,))
    bound = min(bound, proven)
    optimal = accounts.feasible and bound <= accounts.profit + noise
    notes = tuple(_relaxed_terms(model, any(routing.relaxes_staleness for routing in routings)))
    return Found(plan, accounts.profit if optimal else bound, optimal, notes)


def _routes_first(model: Model, run: Run, start: dict[pulp.LpVariable, float] | None) -> tuple[float, bool]:
    """Choose routes for fractions of packs, then whole packs for those routes: the solver is lost among both at once.

    Gives the bound of the first step, and whether the second left a solution in the variables.
    """
    with of_kind(model.details, pulp.LpContinuous):
        part = run.part(1 if run.budget.iterations else 0.6)
        rough = solve_milp(model.problem, part, start=start, units=model.units, options=_MANY_DETAILS)
        routes = {v: v.value() for v in model.problem.variables() if v.cat == pulp.LpInteger}
    bound = math.inf if rough.bound is None else rough.bound
    if rough.objective is None:
        return bound, False
    with fixed(routes):
        whole = solve_milp(model.problem, run.part(0.5), units=model.units)
    return bound, whole.objective is not None


def _as_made(model: Model, plan: Plan) -> Iterator[Plan]:
    """The plan with the model's own production. Where products share a depot's room, lot sizing may miss it."""
    if len(model.scenario.products) > 1 and model.made:
        made = np.zeros(model.scenario.goods.demand.shape)
        for cell, units in model.made.items():
            made[cell] = round(units.value(), 7) * model.setups[cell].value()
        yield Plan(plan.routes, batches_of(model.scenario, made))


def _polish(model: Model) -> None:
    """Solve the quantities again for exactly these routes: a millionth of a large truck still carries goods."""
    choices = {v: v.value() for v in model.problem.variables() if v.cat == pulp.LpInteger}
    with fixed(choices), of_kind(choices, pulp.LpContinuous):
        solve_milp(model.problem, Run(Budget(_POLISH_SECONDS)), units=model.units)


def _build(scenario: Scenario) -> tuple[Model, DirectLoads, list[TourRouting | FlowRouting]]:
    model = Model(scenario)
    direct = DirectLoads(model)
    routings: list[TourRouting | FlowRouting] = []
    for depot in scenario.active("depot"):
        stores = [store for store, own in scenario.depot_of.items() if own == depot]
        listable = len(stores) <= (
            tours.MOST_STORES_BY_ORDER if _order_matters(scenario) else tours.MOST_STORES
        )
        routings.append((TourRouting if listable else FlowRouting)(model, depot, stores))
        add_depot(model, depot)
    add_stores(model)
    add_visits(model)
    counts = {vehicle.name: vehicle.fleet_size for vehicle in scenario.fleet}
    for (name, _), out in model.trucks.items():
        if counts[name] != NO_LIMIT:
            model.require(pulp.lpSum(out) <= counts[name])
    model.problem.setObjective(-pulp.lpSum(model.costs) + 0 * model.amount(0))
    return model, direct, routings


def _order_matters(scenario: Scenario) -> bool:
    """Whether the best order of a set of stores depends on their quantities."""
    return _charges_staleness(scenario) or any(vehicle.cost_per_load_distance for vehicle in scenario.fleet)


def _charges_staleness(scenario: Scenario) -> bool:
    return scenario.settings.staleness_cost > 0 and scenario.settings.fresh_minutes != NO_LIMIT


def _margin_bound(scenario: Scenario) -> float:
    """No plan earns more than the margin on all demand."""
    goods = scenario.goods
    return float((np.maximum(goods.price - goods.unit_cost[:, None], 0.0) * goods.demand.sum(axis=-1)).sum())


def _relaxed_terms(model: Model, by_flows: bool) -> Iterator[str]:
    scenario, settings = model.scenario, model.scenario.settings
    if model.relaxes_whole:
        yield "The bound lets quantities of this size be fractions."
    if settings.dock_gap_cost and settings.dock_gap_minutes:
        yield "The bound leaves out the dock queue."
    if by_flows and _charges_staleness(scenario):
        yield "The bound charges staleness as if each store were reached by the quickest way."
    if scenario.is_plain and settings.shelf_life <= scenario.days:
        yield "The bound lets a store sell its units in any order, not only oldest first."
    if scenario.is_plain and settings.lost_sales and scenario.goods.min_stock.any():
        yield "The bound lets a store turn demand away to keep its minimum stock."

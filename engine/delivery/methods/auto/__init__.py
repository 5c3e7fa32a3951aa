"""`auto`: the compiled search on every core.

Each core anneals a plan of its own. A short first round gives a fair plan to show, and to keep on a Stop. A small
scenario is then annealed several times from scratch, as a fresh start gains more than a slower cooling. In the last
round every core goes on from the best plan of all.
"""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from engine.delivery.methods.auto.encode import Encoding
from engine.delivery.methods.auto.goods.encode import GoodsEncoding
from engine.delivery.methods.auto.plans import plan_of, revenue_of
from engine.delivery.methods.auto.searcher import Searcher
from engine.delivery.methods.auto.service import Service
from engine.delivery.methods.variants import variant_of
from engine.delivery.model.ledger import ledger, rank
from engine.delivery.model.plan import Locks, Plan
from engine.delivery.model.production import with_production
from engine.scenario import Scenario, Site
from engine.solving import Found, Run

HOT, WARM, COLD = 1.0, 0.15, 0.01
"""Temperatures as shares of a visit's cost: of a fresh start, of a start from a given plan, and at the end."""
MOVES_A_VISIT = 1_000
"""A round of annealing gets about this many moves for each store and day, if the budget allows."""
FIRST_ROUND, LAST_ROUND = 0.04, 0.15
LOOSE, TIGHT, LOOSE_UNTIL = 0.5, 3.0, 0.7
"""Early in a fresh round, a unit too many on a truck costs at most LOOSE, then up to TIGHT, times a unit's transport.

Cheap overloads let stores gather on few routes and few days, which a search among feasible plans rarely reaches.
"""
MANY_LOADS = 25
START_HOLDING, DEAR_HOLDING, DEAR_UNTIL = 100.0, 2.0, 0.8
"""With more than MANY_LOADS truckloads to deliver, a fresh round begins with dear stock instead.

The first plan is built with stock START_HOLDING times as dear, and the factor then falls from DEAR_HOLDING to 1.
While routes are still poor, visits look dear, so stores are filled early. Once many trucks are full, no small move
puts their loads off again. The way from daily deliveries to fewer visits stays open.
"""
SMOOTH_UNTIL = 0.8
"""Until this share of a round, fewer days at the peak earn a rebate on the lease: see `trucks.py`."""
_BATCH = 200
_REPORT_SECONDS, _REPORT_SHARE, _QUIET_SECONDS = 0.25, 0.08, 2.0
"""Seconds between reports, the most of one core's time that they take, and the seconds at either end of a search
without one that needs draws."""


def solve(scenario: Scenario, run: Run) -> Found[Plan]:
    """An iteration is one move on each core.

    The options may hold `Locks`, and in `repair` the days of `run.start` on which a change is charged.
    """
    locks = Locks.from_options(run.options)
    kind = GoodsEncoding if variant_of(scenario) else Encoding
    encoding = kind(scenario, locks, run.start, run.options.get("repair", 0))
    searchers = [Searcher(encoding, [run.seed, worker]) for worker in range(run.workers)]
    run.say("Preparing the search (a minute or two, the first time only)")
    searchers[0].compile()
    run.begin()
    service = Service(encoding, run) if scenario.settings.uncertain_demand else None
    if service:
        service.price_shortage()
        for searcher in searchers:
            searcher.recost(searcher.state)
    search = _Search(encoding, searchers, run)
    with ThreadPoolExecutor(run.workers) as pool:
        list(pool.map(search.explore, searchers))
        best = search.leader().best
        for searcher in searchers:
            searcher.resume(best)
        list(pool.map(search.refine, searchers))
    plans = [service.finish(search.leader()) if service else plan_of(encoding, search.leader().best)]
    if run.start is not None and not (locks or service or encoding.model.rules["change_cost"][0]):
        plans.append(with_production(scenario, run.start.routes))
    return Found(min(plans, key=lambda plan: rank(ledger(scenario, plan))) if len(plans) > 1 else plans[0])


def warm_up(variant: str = "") -> None:
    """Compile the search for one product, or its `variant` for goods, or load it from the cache."""
    sites = Site("depot", role="depot", x=0, y=0), Site("store", x=1, y=0, demand=1)
    Searcher((GoodsEncoding if variant else Encoding)(Scenario(sites), Locks()), [0]).compile()


@dataclass
class _Search:
    encoding: Encoding
    searchers: list[Searcher]
    run: Run

    def __post_init__(self) -> None:
        self._moves = dict.fromkeys(self.searchers, 0)
        self._next_report = (
            time.perf_counter() + _QUIET_SECONDS * self.encoding.scenario.settings.uncertain_demand
        )

    def leader(self) -> Searcher:
        return min(self.searchers, key=lambda searcher: searcher.best_score)

    def explore(self, searcher: Searcher) -> None:
        """Anneal from the given plan or from scratch, as many times as the budget allows."""
        end, start = 1 - LAST_ROUND, self.run.start
        wanted = MOVES_A_VISIT * self.encoding.model.needs.size
        if start is None:
            searcher.start(())
            self._cool(searcher, HOT, FIRST_ROUND, wanted)
        else:
            searcher.start(start.routes, replan=False)
            searcher.start(start.routes)
            self._cool(searcher, WARM, end, wanted)
        while self.run.share(self._moves[searcher]) < end and not self.run.watch.stopped():
            if self._has_many_loads():
                searcher.start((), holding_factor=START_HOLDING)
                self._cool(searcher, HOT, end, wanted, holding_factor=DEAR_HOLDING)
            else:
                searcher.start(())
                self._cool(searcher, HOT, end, wanted, unit=searcher.unit_cost())

    def _has_many_loads(self) -> bool:
        """Only where stock costs something, and a delivery could come on an earlier day."""
        model = self.encoding.model
        many = model.needs["demand"].sum() > MANY_LOADS * model.needs["largest"].max()
        many = many and not model.rules["uncertain"][0]
        return bool(many and model.stores["holding"].any() and self.encoding.scenario.days > 1)

    def refine(self, searcher: Searcher) -> None:
        self._cool(searcher, WARM, 1.0, math.inf)

    def _cool(
        self,
        searcher: Searcher,
        hot: float,
        end: float,
        wanted: float,
        *,
        unit: float = math.inf,
        holding_factor: float = 1.0,
    ) -> None:
        """Cool from `hot` in about `wanted` moves, as one of equal rounds that last until the budget's share `end`.

        With `unit`, the cost of a unit's transport, overloads start cheap.
        With a `holding_factor`, stock starts dear.
        """
        run, first = self.run, self._moves[searcher]
        began, scale, done = run.share(first), searcher.visit_cost(), 0.0
        while done < 1 and not run.done(self._moves[searcher]):
            batch = min(_BATCH, -(-(run.budget.iterations or 100 * _BATCH) // 100))
            most = unit * LOOSE * (TIGHT / LOOSE) ** (done / LOOSE_UNTIL) if done < LOOSE_UNTIL else math.inf
            dearer = holding_factor ** max(1 - done / DEAR_UNTIL, 0.0)
            smoothing = min(2 * max(1 - done / SMOOTH_UNTIL, 0.0), 1.0)
            searcher.anneal(batch, scale * hot * (COLD / hot) ** done, most, dearer, smoothing)
            self._moves[searcher] += batch
            spent = run.share(self._moves[searcher]) - began
            moves_left = (self._moves[searcher] - first) * (end - began) / max(spent, 1e-9)
            done = spent * max(round(moves_left / wanted), 1) / max(end - began, 1e-9)
            self._report(searcher)

    def _report(self, searcher: Searcher) -> None:
        """The search's running totals are the ledger's figures, but under uncertain demand only an estimate of them."""
        began, scenario = time.perf_counter(), self.encoding.scenario
        is_nearly_over = scenario.settings.uncertain_demand and self.run.remaining < _QUIET_SECONDS
        if began < self._next_report or is_nearly_over or searcher is not self.leader():
            return
        self._next_report = math.inf
        if scenario.settings.uncertain_demand:
            accounts = ledger(scenario, plan_of(self.encoding, searcher.best))
            profit, is_feasible = accounts.merit, accounts.feasible
            cost = (accounts.expected.revenue if accounts.expected else accounts.revenue) - profit
        else:
            profit, is_feasible = searcher.best_profit(), searcher.best_is_feasible()
            cost = revenue_of(self.encoding, searcher.best) - profit
        self.run.report(profit, cost, self._moves[searcher], feasible=is_feasible)
        spent = time.perf_counter() - began
        self._next_report = began + max(min(_REPORT_SECONDS, self.run.elapsed / 4), spent / _REPORT_SHARE)

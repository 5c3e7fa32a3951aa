"""`auto`: the compiled search on every core.

A plan that is large for its budget is annealed region by region (`sweeps.py`), and any other whole (`rounds.py`).
The daily plan is the floor under both (`floor.py`).
"""

from engine.delivery.methods.auto.encode import Encoding
from engine.delivery.methods.auto.floor import Floor
from engine.delivery.methods.auto.goods.encode import GoodsEncoding
from engine.delivery.methods.auto.plans import plan_of
from engine.delivery.methods.auto.regions import region_count
from engine.delivery.methods.auto.reports import Reporter
from engine.delivery.methods.auto.rounds import MOVES_A_VISIT, Rounds
from engine.delivery.methods.auto.searcher import Searcher
from engine.delivery.methods.auto.service import Service
from engine.delivery.methods.auto.sweeps import Sweeps
from engine.delivery.methods.variants import variant_of
from engine.delivery.model.plan import Locks, Plan
from engine.delivery.model.production import with_production
from engine.scenario import Scenario, Site
from engine.solving import Found, Run

WHOLE = 2 * MOVES_A_VISIT
"""A plan is annealed whole if there is time for so many moves a visit, times the regions that it would have."""


def solve(scenario: Scenario, run: Run) -> Found[Plan]:
    """An iteration is one move on each core.

    The options may hold `Locks`, and in `repair` the days of `run.start` on which a change is charged.
    """
    run.say("Preparing the search (a minute or two, the first time only)")
    locks = Locks.from_options(run.options)
    kind = GoodsEncoding if variant_of(scenario) else Encoding
    encoding = kind(scenario, locks, run.start, run.options.get("repair", 0))
    searcher = Searcher(encoding, [run.seed, 0])
    searcher.compile()
    run.begin()
    run.say("Making a first plan")
    service = Service(encoding, run) if scenario.settings.uncertain_demand else None
    if service:
        service.price_shortage()
        searcher.recost(searcher.state)
    is_free = not (locks or encoding.model.rules["change_cost"][0])
    floor = Floor(encoding, run, applies=is_free)
    searcher = _search(encoding, searcher, floor, service.run_before_finish() if service else run)
    plans = [service.finish(searcher) if service else plan_of(encoding, searcher.best)]
    if run.start is not None and is_free and not service:
        plans.append(with_production(scenario, run.start.routes))
    return floor.best_of(plans)


def _search(encoding: Encoding, searcher: Searcher, floor: Floor, run: Run) -> Searcher:
    """Gives the searcher that holds the best plan."""
    reporter = Reporter(encoding, run)
    floor.lay(searcher, reporter)
    if run.watch.stopped():
        return searcher
    if (regions := region_count(encoding.model, searcher.best, run.workers)) > 1:
        sweeps = Sweeps(encoding, searcher, run, reporter, regions)
        if sweeps.moves_a_visit < WHOLE * regions:
            sweeps.cool()
            return searcher
    return Rounds(encoding, searcher, run, reporter, floor.plan).anneal()


def warm_up(variant: str = "") -> None:
    """Compile the search for one product, or its `variant` for goods, or load it from the cache."""
    sites = Site("depot", role="depot", x=0, y=0), Site("store", x=1, y=0, demand=1)
    Searcher((GoodsEncoding if variant else Encoding)(Scenario(sites), Locks()), [0]).compile()

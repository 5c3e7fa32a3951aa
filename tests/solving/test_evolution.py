import threading
from concurrent.futures import ThreadPoolExecutor

from engine import load, solve
from engine.solving import Budget, Run
from engine.solving.evolution import seeded


def test_a_search_that_waits_for_anothers_generator_keeps_its_time():
    scenario = load("supermarkets_small")
    alone = solve("delivery", scenario, method="genetic", iterations=1)
    with ThreadPoolExecutor(1) as pool:
        with seeded(Run()):
            waiting = pool.submit(solve, "delivery", scenario, method="genetic", time_limit=1)
            threading.Event().wait(1.5)
        assert waiting.result().details["generations"] >= alone.details["generations"] > 0


def test_waiting_is_taken_off_the_whole_runs_clock_too():
    whole = Run(Budget(100))
    whole.began -= 60
    whole.part(0.5).excuse(60)
    assert whole.remaining > 90

import os
import signal
import time

from engine import load
from engine.solving import Budget
from engine.solving.background import Job
from engine.studies import run_study


def searching():
    job = Job(run_study, "delivery", load("bakery"), budget=Budget(600), workers=1)
    while not (job.progress and job.progress.cost):
        assert not job.finished, job.error
        time.sleep(0.05)
    return job


def test_a_stop_keeps_the_best_plan():
    job = searching()
    shown = job.progress.cost
    job.stop()
    job.wait()
    assert job.value[None].feasible
    assert job.value[None].cost <= shown + 1e-6


def test_a_dead_process_is_a_message_and_the_next_job_runs():
    job = searching()
    os.kill(job.process_id, signal.SIGTERM)
    job.wait()
    assert "ended unexpectedly" in job.error
    refused = Job(run_study, "delivery", load("crossdock_markets"))
    refused.wait()
    assert "no open depot" in refused.error

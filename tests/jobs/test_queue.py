"""The queue, with real worker processes."""

import os
import signal
import time
from contextlib import closing, suppress
from functools import partial

import psutil
import pytest

from engine import load
from engine.jobs import Job, Queue
from engine.solving import Budget
from engine.studies import run_study
from tests.jobs.calls import deaf, give, until_stopped


@pytest.fixture
def queue():
    with closing(Queue(slots=2)) as queue:
        yield queue


def submit(queue, call, owner=1, name="work", **details):
    values = []
    job = queue.submit(Job(title=name, owner=owner, name=name, call=call, keep=values.append, **details))
    job.values = values
    return job


def heard(job, ready=lambda progress: progress):
    while not (job.progress and ready(job.progress)):
        assert not job.finished, job.error
        time.sleep(0.02)
    return job


def processes(job):
    return [psutil.Process(int(word)) for word in heard(job).progress.label.split()]


def wait_until_gone(process):
    with suppress(psutil.NoSuchProcess):
        for _ in range(3000):
            if process.status() == psutil.STATUS_ZOMBIE:
                return
            time.sleep(0.01)
        pytest.fail(f"{process} lives on")


def test_a_stop_keeps_the_best_plan(queue):
    search = partial(run_study, "delivery", load("bakery"), budget=Budget(600), workers=1)
    job = heard(submit(queue, search), lambda progress: progress.cost)
    shown = job.progress.cost
    queue.stop(job)
    job.wait()
    assert job.values[0][None].feasible
    assert job.values[0][None].cost <= shown + 1e-6


def test_a_dead_process_is_a_message_and_the_next_job_runs(queue):
    job = submit(queue, until_stopped)
    processes(job)[0].send_signal(signal.SIGTERM)
    job.wait()
    assert "ended unexpectedly" in job.error
    refused = submit(queue, partial(run_study, "delivery", load("crossdock_markets")))
    refused.wait()
    assert "no open depot" in refused.error


def test_a_job_that_waited_gets_its_whole_time(queue):
    first, _ = (heard(submit(queue, until_stopped, name=name)) for name in "ab")
    budget = Budget(0.5)
    search = partial(run_study, "delivery", load("supermarkets_small"), method="genetic", budget=budget)
    waiting = submit(queue, search, name="c")
    assert not waiting.wait(budget.seconds)
    assert not waiting.running
    queue.stop(first)
    waiting.wait()
    assert waiting.values[0][None].details["generations"] > 0


def test_the_owner_with_the_fewest_running_goes_first(queue):
    first, _, third = (submit(queue, until_stopped, 1, name) for name in "abc")
    other = submit(queue, until_stopped, 2)
    queue.stop(first)
    heard(other)
    assert (first.values, third.running) == (["best so far"], False)


@pytest.mark.skipif(
    not hasattr(os, "sched_getaffinity") or os.cpu_count() < 2, reason="needs Linux and 2 cores"
)
def test_running_jobs_share_the_cores_and_get_them_back(queue):
    cores = os.sched_getaffinity(0)
    jobs = [submit(queue, until_stopped, owner) for owner in (1, 2)]
    [one], [other] = map(processes, jobs)
    shares = set(one.cpu_affinity()), set(other.cpu_affinity())
    assert (shares[0] | shares[1], shares[0] & shares[1]) == (cores, set())
    queue.stop(jobs[1])
    jobs[1].wait()
    queue.unfinished()  # Returns once the queue has moved on.
    assert all(os.sched_getaffinity(thread.id) == cores for thread in one.threads())


def test_the_same_work_runs_once_and_other_work_takes_its_place(queue):
    first = submit(queue, until_stopped, inputs="x")
    values = first.values
    assert submit(queue, until_stopped, inputs="x") is first
    second = submit(queue, partial(give, 7), inputs="y")
    second.wait()
    assert (first.finished, values, second.values) == (True, [], [7])


def test_ending_an_owners_jobs_leaves_no_process_and_spares_the_others(queue):
    doomed, spared = submit(queue, deaf, 1), submit(queue, until_stopped, 2)
    waiting = submit(queue, partial(give, 1), 1, "next")
    started = processes(doomed)
    queue.end_jobs_of(1)
    for process in started:
        wait_until_gone(process)
    assert (queue.unfinished(), waiting.values, doomed.error) == ([spared], [], "")


def test_a_job_ends_with_the_one_that_it_needs(queue):
    compiling = submit(queue, deaf, None, has_best_so_far=False)
    search = submit(queue, partial(give, 1), needs=compiling)
    assert search.waits_for is heard(compiling)
    queue.stop(compiling)
    search.wait()
    assert (search.stopping, search.values) == (True, [])

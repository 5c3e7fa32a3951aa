"""Internal errors, signals and a lost cluster."""

import csv
import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from engine.cli import plans

ROOT = Path(__file__).parents[2]
SWEEP = "sweep delivery bakery --method daily --vary price=1:40:40 --iterations 300 --workers 2 --out a"

with_processes = pytest.mark.skipif(not Path("/proc/self/stat").exists(), reason="needs Linux's /proc")


def members(group):
    """The living processes of a group."""
    alive = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _, own = path.read_text().rpartition(")")[2].split()[:3]
            alive += [int(path.parent.name)] * (int(own) == group and state != "Z")
    return alive


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def started(command, folder, module="engine.cli"):
    """A command in a process group of its own, with its output in a file."""
    with open(folder / f"{module}.log", "w") as log:
        process = subprocess.Popen(
            [sys.executable, "-m", module, *command.split()],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUNBUFFERED": "1"},
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
    process.said = Path(log.name).read_text
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def ended(process):
    """The exit status, once no worker is left."""
    status = process.wait(120)
    until(lambda: not members(process.pid))
    assert "Traceback" not in process.said()
    return status


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def rows(folder):
    with open(folder / "a/sweep.csv", newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.mark.parametrize("error", [ZeroDivisionError("oops\nand more"), OSError("oops")])
def test_an_internal_error_has_its_own_status_and_one_line(run, monkeypatch, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr("engine.cli.plans.run_study", fail)
    status, said = run("solve delivery bakery --out a")
    assert (status, said.count("\n"), Path("a").exists()) == (3, 1, False)
    assert said.startswith(f"internal error: {type(error).__name__}: oops.")
    monkeypatch.setenv("FRESHROUTE_DEBUG", "1")
    assert "Traceback" in run("solve delivery bakery --out a")[1]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_writing_waits_for_the_whole_folder(run, monkeypatch, request, number):
    # A shell starts its background jobs with Ctrl-C ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    run("solve delivery bakery --method direct --out a")
    run("solve delivery farm_produce --method direct --out whole")
    replace = os.replace
    monkeypatch.setattr(os, "replace", lambda *paths: (replace(*paths), signal.raise_signal(number)))
    assert run("solve delivery farm_produce --method direct --out a")[0] == 130
    assert sorted(os.listdir("a")) == sorted(os.listdir("whole"))
    assert Path("a/stock.csv").read_text() == Path("whole/stock.csv").read_text()


@with_processes
def test_sigterm_ends_a_search_with_its_best_plan(tmp_path):
    with started("solve delivery bakery --method tabu --time-limit 600 --out a", tmp_path) as process:
        until(lambda: "best cost" in process.said())
        process.terminate()
        os.killpg(process.pid, signal.SIGTERM)  # As `timeout` does.
        assert ended(process) == 0
    assert json.loads((tmp_path / "a/summary.json").read_text())["feasible"]


@with_processes
@pytest.mark.parametrize(
    ("send", "number"), [("kill", signal.SIGTERM), ("killpg", signal.SIGTERM), ("killpg", signal.SIGINT)]
)
def test_a_stopped_sweep_keeps_its_points_and_no_worker(tmp_path, send, number):
    with started(SWEEP, tmp_path) as process:
        until((tmp_path / "a/sweep.csv").exists)
        getattr(os, send)(process.pid, number)
        assert ended(process) == 130
    assert {row["feasible"] for row in rows(tmp_path)} == {"True"}
    assert not list(tmp_path.rglob(".writing-*"))


@with_processes
def test_workers_end_with_a_command_that_is_killed(tmp_path):
    with started(SWEEP.replace("daily", "tabu").replace("300", "1000000"), tmp_path) as process:
        until(lambda: len(members(process.pid)) >= 4)
        process.kill()
        process.wait()
        until(lambda: not members(process.pid))


@with_processes
def test_sigterm_ends_prepare_and_its_workers(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    with started("prepare", tmp_path) as process:
        until((tmp_path / "cache").exists)
        process.terminate()
        assert ended(process) == 130


@with_processes
def test_sigterm_ends_the_dashboard_and_its_workers(tmp_path):
    with started(f"--no-browser --port {(port := free_port())}", tmp_path) as process:
        until(lambda: f":{port}" in process.said())
        process.terminate()
        assert ended(process) == 0


@with_processes
@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_a_lost_scheduler_keeps_the_finished_points(tmp_path, number):
    pytest.importorskip("distributed")
    local = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
    address = f"tcp://127.0.0.1:{(port := free_port())}"
    with (
        started(f"{local} --port {port}", tmp_path, "distributed.cli.dask_scheduler") as scheduler,
        started(f"{address} {local} --nthreads 1 --no-nanny", tmp_path, "distributed.cli.dask_worker"),
    ):
        until(lambda: "Register worker" in scheduler.said())
        with started(f"{SWEEP} --scheduler {address}", tmp_path) as process:
            until((tmp_path / "a/sweep.csv").exists)
            scheduler.send_signal(number)
            assert ended(process) == 4
    kept = rows(tmp_path)
    assert f"was lost. {len(kept)} of 40 rows were finished" in process.said()
    assert {row["feasible"] for row in kept} == {"True"}
    assert len(list((tmp_path / "a/points").iterdir())) == len(kept)


STUCK = """
import hashlib, sys
from engine.cli import main, terminal
from engine.delivery.methods import baselines

terminal._SILENT_SECONDS = 0.2
baselines.direct = lambda scenario, run: hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1)
sys.exit(main())
"""
"""A search that is one long step of compiled code, in which Python runs no handler."""


@with_processes
def test_a_silent_step_is_named_and_a_second_ctrl_c_ends_it(tmp_path):
    (tmp_path / "stuck.py").write_text(STUCK)
    with started("solve delivery bakery --method direct --out a", tmp_path, "stuck") as process:
        for lines in (2, 4):
            until(lambda lines=lines: process.said().count("s  Preparing the search") >= lines)
            assert process.poll() is None
            process.send_signal(signal.SIGINT)
        assert ended(process) == 130
    assert not (tmp_path / "a").exists()


def test_a_first_ctrl_c_after_the_search_still_writes_its_plan(run, monkeypatch):
    make = plans.run_files
    monkeypatch.setattr(
        plans, "run_files", lambda *given, **form: signal.raise_signal(signal.SIGINT) or make(*given, **form)
    )
    assert run("solve delivery bakery --method direct --out a")[0] == 0
    assert Path("a/route_sheet.csv").exists()

"""`backtest`."""

import argparse
import datetime as dt
import sys
from collections.abc import Iterator, Sequence
from functools import partial

from engine.cli.inputs import changed_scenario, share_in
from engine.cli.terminal import CLUSTER_LOST, INTERRUPTED, TerminalWatch, stoppable
from engine.scenario import InputError
from engine.scenario.values import read_date
from engine.service import Budget, Result
from engine.service.backtest import NIGHT_SECONDS, Backtest, Period, Rule, backtest_files, run_backtests
from engine.service.commands import POINTS, cluster_pool, json_bytes, local_pool, write_run


def backtest(given: argparse.Namespace) -> int:
    if given.seed < 0 or (given.workers is not None and given.workers < 1):
        raise InputError("The seed must be 0 or more, and the number of workers 1 or more.")
    firsts = sorted(set(map(_date, given.firsts)))
    rules = list(dict.fromkeys(map(_rule, given.margins or ()))) or [Rule()]
    seconds = NIGHT_SECONDS if given.time_limit is None and given.iterations is None else given.time_limit
    budget, scenario = Budget(seconds, given.iterations), changed_scenario(given)
    periods, watch = [Period(scenario, first, given.days) for first in firsts], TerminalWatch()
    pool = partial(local_pool, given.workers) if given.workers else None
    if given.scheduler:
        pool = partial(cluster_pool, given.scheduler, watch.lost)
    with stoppable(watch):
        found = run_backtests(
            periods,
            [rules] * len(periods),
            budget,
            seed=given.seed,
            watch=watch,
            pool=pool,
            journal=given.out / POINTS,
        )
    if tests := list(filter(None, found)):
        files = _files(tests, has_folders=len(periods) > 1, european=given.european)
        write_run(given.out, files, lambda name: name.parts[0] == POINTS)
        notes = dict.fromkeys(note for test in tests for note in test.notes)
        print(
            *(line for test in tests for line in _verdict(test)), *notes, f"Written to {given.out}", sep="\n"
        )
    if (lived := sum(test.days for test in tests)) == (days := given.days * len(periods)):
        return 0 if all(test.plan.feasible for test in tests) else 1
    goes_on = f"after {lived} of {days} days. The same command goes on from there"
    if watch.lost.is_set():
        cause = f"The Dask scheduler at '{given.scheduler}' was lost"
        print(f"error: {cause} {goes_on}, also without --scheduler.", file=sys.stderr)
        return CLUSTER_LOST
    print(f"Stopped {goes_on}.")
    return INTERRUPTED


def _date(text: str) -> dt.date:
    try:
        return read_date(text)
    except ValueError as error:
        raise InputError(f"--from: {error}") from None


def _rule(text: str) -> Rule:
    if len(margins := text.split(",")) != 2:
        raise InputError(f"--margins: '{text}' is not two shares. Write them as 10%,25%.")
    return Rule(*(share_in("--margins", margin) for margin in margins))


def _files(tests: Sequence[Backtest], *, has_folders: bool, european: bool) -> dict[str, bytes]:
    """Each of several periods has a folder, named after its first day."""
    if not has_folders:
        return backtest_files(tests[0], european=european)
    files = {
        f"{test.period.first}/{name}": data
        for test in tests
        for name, data in backtest_files(test, european=european).items()
    }
    return files | {"summary.json": json_bytes({"periods": [test.summary() for test in tests]})}


def _verdict(test: Backtest) -> Iterator[str]:
    share = f" ({test.gain / test.rule.profit:+.1%})" if test.rule.profit > 0 else ""
    lead = f"{abs(test.gain):,.2f} {'more' if test.gain >= 0 else 'less'} profit than the rule{share}"
    yield f"From {test.period.first} to {test.dates[-1]}, the plan made {lead}."
    yield f"  plan: {_figures(test.plan)}; it promised {test.promised_profit:,.2f}"
    for name, rule in test.names.items():
        yield f"  {name}: {_figures(test.rules[rule])}; margins {rule.one_day:.0%} and {rule.longer:.0%}"


def _figures(result: Result) -> str:
    wasted = result.accounts.shelves.wasted.sum()
    return (
        f"profit {result.profit:,.2f}, fill rate {result.accounts.fill_rate:.1%}, {wasted:,.0f} units wasted"
    )

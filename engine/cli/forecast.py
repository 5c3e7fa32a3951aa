"""`forecast`."""

import argparse

from engine.cli.inputs import open_reading
from engine.cli.terminal import TerminalWatch
from engine.service.commands import write_run
from engine.service.forecast import METHODS, accuracy_figures, forecast_files, make_forecast, read_history


def forecast(given: argparse.Namespace) -> int:
    reading = open_reading(given, read_history)
    history, days = reading.history, reading.days if given.days is None else given.days
    make_forecast(history.question, days, watch=TerminalWatch())
    made = history.forecast(days)
    write_run(given.out, forecast_files(made, european=given.european))
    size = (
        f"{made.mean.sum():,.0f} units in {len(made.series):,} series, from {made.start} to {made.dates[-1]}"
    )
    print(f"Forecast {size}, by {METHODS[made.method]}.")
    if test := accuracy_figures(made.accuracy):
        errors = f"{test['error']:.1%} of sales, and the mean of four same weekdays by {test['weekday_mean_error']:.1%}"
        print(f"From {made.accuracy and made.accuracy.first_night} on, a week ahead, it was off by {errors}.")
    else:
        print("The history is too short to test the forecast on.")
    if made.concerns:
        print(f"Series that need a look, in review.csv: {len(made.concerns):,}.")
    print(f"Written to {given.out}")
    return 0

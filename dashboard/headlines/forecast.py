"""What the page Forecast opens on."""

import datetime as dt

import numpy as np

from dashboard.headlines.headline import Figure, Headline
from dashboard.text import count
from engine.scenario import Scenario
from engine.service.forecast import Forecast, History, accuracy_figures


def headline(scenario: Scenario, history: History, forecast: Forecast) -> Headline:
    """The days of the plan, against as many whole weeks earlier."""
    days, start, units = scenario.days, forecast.start, float(forecast.mean.sum())
    period = f"the {count(days, 'day')} from {start:%A} {start.day} {start:%B %Y}"
    sentence = f"Expect demand for {units:,.0f} units in {period}."
    weeks = -(-days // 7)
    first = (start - dt.timedelta(7 * weeks) - history.sales.start).days
    earlier = np.nansum(history.sales.quantity[:, first : first + days]) if first >= 0 else 0.0
    comparable = earlier > 0 and (start - history.sales.end).days <= 1
    change = f"{units / earlier - 1:+.0%}" if comparable else None
    about = "The mean demand of all stores and products, with your own figures."
    before = "the week before" if weeks == 1 else f"{weeks} weeks before"
    figures = [Figure("Demand (units)", f"{units:,.0f}", about, change, before)]
    if test := accuracy_figures(forecast.accuracy):
        recent = f"the last {count(test['weeks'], 'week')}"
        error = f"How far a day's forecast lay from its sales, up to a week ahead, over {recent}."
        rule = "The same for the usual rule of thumb: the mean of the last four same weekdays."
        held = f"The share of trading days between low and high in {recent}. The range is set on them, to hold 80%."
        figures += [
            Figure("Error of the forecast", f"{test['error']:.1%}", error),
            Figure("Error of four same weekdays", f"{test['weekday_mean_error']:.1%}", rule),
            Figure("Days within the range", f"{test['range_held']:.0%}", held),
        ]
    looks = f"{len(forecast.concerns):,} of {len(forecast.series):,}"
    return Headline(
        sentence,
        (*figures, Figure("Series that need a look", looks, "A series is one product in one store.")),
    )

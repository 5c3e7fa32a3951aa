"""Fitting a model on the sales before a night, and forecasting with it on that night or any later one."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from engine.forecast.calibration import USUAL_PERSISTENCE, Calibration
from engine.forecast.drivers import Calendar, is_flag
from engine.forecast.features import Cases, Evidence
from engine.forecast.history import Sales
from engine.forecast.learners import Learners
from engine.forecast.result import Accuracy, Forecast
from engine.forecast.review import concerns
from engine.forecast.rolling import WEEK, RollingTest, past_nights

Report = Callable[[float], None]
"""Is told the share of the work that is done, and may raise to end it."""

_WORTH_LEARNING_AGAIN = 0.15
"""The share of the history that the rolling test may keep from the trees for good."""
_DECIMALS = 4


@dataclass(frozen=True)
class Model:
    """All that was learned from the sales before `night`."""

    night: dt.date
    learners: Learners = field(repr=False)
    method: str = "smoothing"
    calibrations: tuple[Calibration, Calibration] = (Calibration(), Calibration())
    persistence: float = USUAL_PERSISTENCE
    accuracy: Accuracy | None = field(default=None, repr=False)

    def forecast(self, sales: Sales, calendar: Calendar, night: dt.date, days: int) -> Forecast:
        """For `days` days from `night`. Of that day and later ones, `sales` gives the drivers and nothing else.

        A day's figures do not depend on how many days are asked for.
        """
        if night < self.night:
            raise ValueError(
                f"The model has seen the sales up to {self.night}, so it cannot forecast {night}."
            )
        evidence = Evidence(sales, calendar, night, days)
        known, first = evidence.sales, (night - evidence.sales.end).days
        cases = Cases.after(known, range(first, first + days))
        guess = self.learners.guesses(evidence, cases)[self.method]
        near, far = (each.spread(guess, evidence.whole[cases.series]) for each in self.calibrations)
        figures = np.array([guess.mean, *np.where(cases.ahead <= WEEK, near, far)])
        mean, sd, p10, p50, p90 = figures.reshape(5, -1, days).round(_DECIMALS)
        return Forecast(
            night,
            known.series,
            mean,
            sd * (mean > 0),
            p10,
            p50,
            p90,
            method=self.method,
            persistence=self.persistence,
            accuracy=self.accuracy,
            drivers={name: is_flag(evidence.drivers[name]) for name in self.learners.smoothing.effects},
            concerns=concerns(evidence, self.accuracy),
        )


def fit(
    sales: Sales, calendar: Calendar, night: dt.date, *, seed: int = 0, report: Report = lambda share: None
) -> Model:
    """Learn from the days before `night`, on which something must be recorded. The same inputs give the same model."""
    known, calendar = sales.before(night), calendar.before(night)
    final, nights = Evidence(known, calendar, known.end), past_nights(known)
    if not nights or not known.before(nights[0]).series:
        return Model(night, Learners.learn(final, seed, trees=False))
    report(0.05)
    early = Learners.learn(Evidence(known, calendar, nights[0]), seed)
    report(0.5)
    test = RollingTest(final, calendar, early, lambda share: report(0.5 + 0.3 * share))
    trees = early.trees if test.winner in ("blend", "trees") else None
    is_stale = trees is not None and (
        WEEK * len(nights) > _WORTH_LEARNING_AGAIN * known.days or trees.drivers != final.flags()
    )
    learners = Learners.learn(final, seed, trees=is_stale)
    learners = replace(learners, trees=learners.trees or trees)
    return Model(night, learners, test.winner, test.calibrations, test.persistence(), test.accuracy())

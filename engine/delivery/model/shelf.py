"""The stores' shelves, lived a day at a time. The oldest units sell first (Park, equation 3)."""

from dataclasses import dataclass

import numpy as np

from engine.scenario import Floats, Scenario


@dataclass(frozen=True)
class Shelves:
    """Units by product, site and day; zero for a site that is not an active store.

    Under random demand each array has a further first axis, by run. A `total` has no axis for the product.
    """

    demand: Floats
    delivered: Floats
    after_delivery: Floats
    sold: Floats
    lost: Floats
    wasted: Floats
    closing: Floats

    def total(self) -> "Shelves":
        if self.demand.shape[-3] == 1:
            return self.of(0)
        return Shelves(*(units.sum(axis=-3) for units in vars(self).values()))

    def of(self, product: int) -> "Shelves":
        return Shelves(*(units[..., product, :, :] for units in vars(self).values()))


@dataclass(frozen=True)
class Stock:
    """What is on the shelves one morning: `units` by product and site.

    `expiring` has a third axis: those whose last day of sale is that day, the next, and so on. The rest last longer.
    """

    units: Floats
    expiring: Floats

    @classmethod
    def given(cls, scenario: Scenario) -> "Stock":
        """The scenario's own opening stock."""
        goods = scenario.goods
        return cls(goods.initial_stock * goods.listed, goods.expiring)

    @classmethod
    def empty(cls, scenario: Scenario) -> "Stock":
        return cls(np.zeros(scenario.goods.listed.shape), np.zeros(scenario.goods.demand.shape))

    @classmethod
    def in_cycle(cls, scenario: Scenario, delivered: Floats, units: Floats, days: int) -> "Stock":
        """Units that are left from earlier rounds of these deliveries, with their ages for so many `days`."""
        kept = np.minimum(most_in_cycle(scenario, delivered, days)[..., 1:], units[..., None])
        return cls(units, -np.diff(kept, axis=-1, prepend=units[..., None]))


class Shelf:
    """`units` is last night's stock by product and site, after any axes that `runs` gives the length of.

    What is left is always the newest. So what may stay overnight is at most what has come and not yet expired, and
    the rest is thrown away.
    """

    def __init__(self, scenario: Scenario, opening: Stock, days: int, runs: tuple[int, ...] = ()) -> None:
        life = scenario.goods.shelf_life
        self.units: Floats = opening.units + np.zeros((*runs, 1, 1))
        self.day = 0
        self._unexpired = self.units.copy()
        self._lives = [
            (int(own), slice(None) if len(life) == 1 else np.flatnonzero(life == own))
            for own in set(life.tolist())
            if own <= days
        ]
        self._perishes = bool(self._lives) or bool(opening.expiring.any())
        self._records = np.zeros((6, days, *self.units.shape))
        self._expiring = self._records[0]
        if self._perishes:
            known = opening.expiring[..., :days]
            np.moveaxis(self._expiring, 0, -1)[..., : known.shape[-1]] = known

    def lasting(self, day: int) -> Floats:
        """The most of last night's stock that can still be there after the evening of a day to come."""
        return np.maximum(self._unexpired - self._expiring[self.day : day + 1].sum(axis=0), 0.0)

    def live(self, arriving: Floats, demand: Floats) -> None:
        """A delivery, the day's sales, and the evening's waste."""
        day = self.day
        _, delivered, after_delivery, sold, wasted, closing = self._records[:, day]
        delivered[...] = arriving
        np.add(self.units, arriving, out=after_delivery)
        np.minimum(after_delivery, demand, out=sold)
        np.subtract(after_delivery, sold, out=closing)
        self._unexpired += arriving
        if self._perishes:
            for life, own in self._lives:
                if day + life <= len(self._expiring):
                    self._expiring[day + life - 1][..., own, :] += delivered[..., own, :]
            self._unexpired -= self._expiring[day]
            past = np.minimum(closing - self._unexpired, closing)
            np.copyto(wasted, past, where=past > 1e-9)
            closing -= wasted
        self.units, self.day = closing, day + 1

    def record(self, demand: Floats) -> Shelves:
        """The last days that were lived, as many as `demand` has."""
        lived = self._records[1:, self.day - demand.shape[-1] : self.day]
        delivered, after_delivery, sold, wasted, closing = lived.transpose(0, *range(2, lived.ndim), 1)
        return Shelves(demand, delivered, after_delivery, sold, demand - sold, wasted, closing)


def most_in_cycle(scenario: Scenario, delivered: Floats, days: int) -> Floats:
    """How much of what earlier rounds brought has not expired: on the first morning, then after each of `days`."""
    life = scenario.goods.shelf_life[:, None, None]
    came = np.concatenate(
        [np.zeros((*delivered.shape[:2], 1)), delivered[..., ::-1].cumsum(axis=-1)], axis=-1
    )
    nights = np.maximum(np.where(np.isinf(life), 0, life) - 1 - np.arange(days + 1), 0).astype(int)
    rounds, rest = np.divmod(nights, scenario.days)
    return np.where(np.isinf(life), np.inf, rounds * came[..., -1:] + np.take_along_axis(came, rest, axis=-1))

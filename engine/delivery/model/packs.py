"""Rounding to packs, for many amounts at once. A pack of 0 stands for any amount."""

import numpy as np

from engine.scenario import Floats


def packs_down(amount: Floats, pack: Floats) -> Floats:
    """The most that can be moved within `amount`."""
    step = np.where(pack > 0, pack, 1.0)
    return np.where(pack > 0, np.floor(amount / step + 1e-9) * step, amount)


def packs_up(amount: Floats, pack: Floats) -> Floats:
    """The least that can be moved to cover `amount`."""
    return 0.0 - packs_down(-amount, pack)

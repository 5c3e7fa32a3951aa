"""Rounding to packs, for many amounts at once. A pack of 0 stands for any amount."""

import numpy as np

from engine.scenario import Floats


def packs_down(amount: Floats, pack: Floats) -> Floats:
    """The most that can be moved within `amount`."""
    if (has_pack := np.greater(pack, 0)).all():
        return np.floor(amount / pack + 1e-9) * pack
    step = np.where(has_pack, pack, 1.0)
    return np.where(has_pack, np.floor(amount / step + 1e-9) * step, amount)


def packs_up(amount: Floats, pack: Floats) -> Floats:
    """The least that can be moved to cover `amount`."""
    return 0.0 - packs_down(-amount, pack)


def is_in_packs(amount: float, pack: float, tolerance: float) -> bool:
    """For one amount, which numpy would be slow at."""
    return not (pack > 0 and amount - ((amount + tolerance) / pack + 1e-9) // 1 * pack > tolerance)

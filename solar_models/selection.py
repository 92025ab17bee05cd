"""Picks among models by their held-out errors: the simplest that no other clearly beats."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from solar_models.inputs import Index, Mask
from solar_models.sun import Array

#: With fewer blocks the test has almost no power, and would keep a simple model however bad.
FEWEST_BLOCKS = 6
#: For the same reason, a winner's RMSE is at most this many times the lowest.
_MOST_LOSS = 1.1


def winner(squared_errors: Array, sizes: Index, plausible: Mask, min_gain_pct: float) -> int | None:
    """Among the plausible candidates, `simplest_unbeaten` of those near the lowest error.

    With too few blocks it is the lowest error of all, if that candidate is plausible.
    """
    total = squared_errors.sum(axis=1)
    if squared_errors.shape[1] < FEWEST_BLOCKS or not plausible.any():
        best = int(np.lexsort((~plausible, total))[0])
        return best if plausible[best] else None
    near = np.flatnonzero(plausible & (total <= total[plausible].min() * near_ratio(min_gain_pct) ** 2))
    return int(near[simplest_unbeaten(squared_errors[near], sizes[near], min_gain_pct)])


def near_ratio(min_gain_pct: float) -> float:
    """The most that a winner's RMSE can be, over the lowest."""
    return max(_MOST_LOSS, 1 / (1 - min_gain_pct / 100))


def simplest_unbeaten(squared_errors: ArrayLike, sizes: ArrayLike, min_gain_pct: float = 1.0) -> int:
    """The candidate with the fewest coefficients (`sizes`) among those that the best does not beat.

    `squared_errors` has a row per candidate and a column per block of the same points; a month makes a good
    block, since the errors of neighbouring days go together. The candidate with the least error beats another
    when its RMSE is lower by `min_gain_pct` and a paired t-test over the blocks agrees (one-sided, 5%).
    """
    errors = np.asarray(squared_errors, float)
    total, blocks = errors.sum(axis=1), errors.shape[1]
    best = total.argmin()
    beaten = np.zeros(len(total), bool)
    if blocks > 1:
        loss = errors - errors[best]
        beyond_noise = loss.mean(axis=1) > stdtrit(blocks - 1, 0.95) * loss.std(axis=1, ddof=1) / blocks**0.5
        beaten = beyond_noise & (total[best] < total * (1 - min_gain_pct / 100) ** 2)
    return int(np.lexsort((total, np.asarray(sizes), beaten))[0])

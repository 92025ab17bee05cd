"""Picks among models by their held-out errors: the simplest that no other clearly beats."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit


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

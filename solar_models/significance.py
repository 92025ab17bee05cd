"""Standard errors and tests for errors that go together from day to day.

A record is cut into a few long blocks, which are nearly independent whatever the memory within them. The
spread between the blocks gives a variance, and Student's t allows for their small number.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solar_models._folds import invert
from solar_models.inputs import Index
from solar_models.sun import Array

_FEWEST_BLOCKS, _MOST_BLOCKS = 4, 20
#: Shorter records have no test of a difference.
_FEWEST_DAYS, _FEWEST_MONTHS = 60, 8
#: With fewer months, blocks would be too short to be of use, and a fit's months count as independent.
MONTHS_FOR_BLOCKS = 48


def block_count(n: ArrayLike, monthly: bool = False) -> Index:
    """The cube root of the number of points, or the number of years if that is more: from 4 to 20."""
    wanted = np.maximum(np.cbrt(n), np.divide(n, 12 if monthly else 365))
    return np.minimum(np.clip(np.rint(wanted), _FEWEST_BLOCKS, _MOST_BLOCKS), n).astype(np.int64)


def std_errors(
    gradients: list[Array], residuals: Array, cell: Index, cells: int, date: NDArray | None
) -> Array:
    """Of least-squares coefficients, by cell and coefficient. Without `date`, the points are days in order.

    They are cluster-robust over the blocks (Liang and Zeger 1986), and widened so that ±1.96 of them is a
    95% interval.
    """
    from scipy.special import ndtri, stdtrit  # Here, so that the package imports quickly.

    size, n = len(gradients), np.bincount(cell, minlength=cells)
    days = np.arange(len(cell)) if date is None else date.astype("datetime64[D]").astype(np.int64)
    monthly = date is not None and _are_months(date)
    blocks = block_count(n, monthly)
    rank = np.empty(len(cell), np.int64)
    rank[np.argsort((cell << 32) + days, kind="stable")] = np.arange(len(cell))
    slot = cell * _MOST_BLOCKS + (rank - (np.cumsum(n) - n)[cell]) * blocks[cell] // n[cell]

    gram = np.empty((cells, size, size))
    for i, gradient in enumerate(gradients):
        for j in range(i + 1):
            gram[:, i, j] = gram[:, j, i] = np.bincount(cell, gradient * gradients[j], cells)
    inverse = invert(gram)
    moments = np.stack([np.bincount(slot, g * residuals, cells * _MOST_BLOCKS) for g in gradients], axis=1)
    shifts = (inverse[:, None] * moments.reshape(cells, _MOST_BLOCKS, 1, size)).sum(axis=3)
    with np.errstate(all="ignore"):
        free = np.where(n > size, n - size, np.nan)
        widening = stdtrit(np.arange(_MOST_BLOCKS), 0.975)[np.maximum(blocks - 1, 1)] / ndtri(0.975)
        robust = (shifts**2).sum(axis=1) * (widening**2 * blocks / (blocks - 1) * (n - 1) / free)[:, None]
        scatter = np.bincount(cell, residuals**2, cells) / free
        independent = np.diagonal(inverse, axis1=1, axis2=2) * scatter[:, None]
        is_short = n < (MONTHS_FOR_BLOCKS if monthly else 2 * _FEWEST_BLOCKS)
        return np.sqrt(np.where(is_short[:, None], independent, robust))


def _are_months(date: NDArray) -> bool:
    sample = date[:40].astype("datetime64[D]")
    return bool((sample == sample.astype("datetime64[M]")).all())


@dataclass(frozen=True)
class Comparison:
    """The result of `compare`. The interval and the p-values are NaN if the record is too short.

    Attributes
    ----------
    n : int
        The number of points that have the observation and both estimates.
    blocks : int
        The number of blocks that the variance comes from.
    rmse_difference : float
        The first model's RMSE minus the other's, in the unit of the series. Negative favours the first.
    low, high : float
        The 95% interval of that difference.
    p_value : float
        Two-sided, for the hypothesis that the models are equally good. It allows for the number of
        comparisons.
    unadjusted_p_value : float
        The same, for a single pair that was chosen beforehand.
    """

    n: int
    blocks: int
    rmse_difference: float
    low: float
    high: float
    p_value: float
    unadjusted_p_value: float


def compare(
    observed: ArrayLike, estimated: ArrayLike, other: ArrayLike, monthly: bool = False, comparisons: int = 1
) -> Comparison:
    """Test whether two models have different RMSEs on the same days or months.

    This is the test of Diebold and Mariano [1]_ on the difference of the squared errors, with its variance
    from B blocks of consecutive points::

        d = (E₁ − O)² − (E₂ − O)²
        t = mean(d) / (√(B/(B − 1)·ΣS²) / n)

    S is a block's sum of d − mean(d), and t follows Student's distribution with B − 1 degrees of freedom.

    Parameters
    ----------
    observed : array-like
        The measurements O, in order of date, with NaN for a gap.
    estimated, other : array-like
        The held-out estimates E₁ and E₂ of the two models, in the unit of `observed`.
    monthly : bool, default False
        Whether the points are months. A test needs 60 days or 8 months.
    comparisons : int, default 1
        The number of pairs that are tested together. Bonferroni's rule widens the interval and raises
        `p_value` to allow for them.

    Returns
    -------
    Comparison
        The difference in RMSE, its 95% interval and its p-value.

    Raises
    ------
    ValueError
        If no point has an observation and both estimates.

    References
    ----------
    .. [1] Diebold, F. X., Mariano, R. S. (1995). Comparing predictive accuracy. Journal of Business &
       Economic Statistics, 13(3), 253-263.
    """
    from scipy.special import stdtr, stdtrit

    errors = np.array([np.ravel(estimated), np.ravel(other)], float) - np.asarray(observed, float).ravel()
    squares = errors[:, np.isfinite(errors).all(axis=0)] ** 2
    if not (n := squares.shape[1]):
        raise ValueError("no point has an observation and both estimates")
    first, second = np.sqrt(squares.mean(axis=1)).tolist()
    # Squared errors have a short memory, and with four blocks a few years of months could show nothing.
    blocks = max(int(block_count(n, monthly)), min(n // 4, 10) if monthly else 0)
    loss = squares[0] - squares[1]
    if n < (_FEWEST_MONTHS if monthly else _FEWEST_DAYS):
        return Comparison(n, blocks, first - second, np.nan, np.nan, np.nan, np.nan)
    # Two forms of one equation differ only in their last bits.
    if np.abs(loss).max() <= 1e-9 * squares.max():
        return Comparison(n, blocks, 0.0, 0.0, 0.0, 1.0, 1.0)
    sums = np.bincount(np.arange(n) * blocks // n, loss - loss.mean())
    # A difference of squares is the difference times the sum.
    error = np.sqrt((sums**2).sum() * blocks / (blocks - 1)) / n / (first + second)
    with np.errstate(divide="ignore"):
        p_value = float(2 * stdtr(blocks - 1, -abs(first - second) / error))
    half_width = float(error * stdtrit(blocks - 1, 1 - 0.025 / comparisons))
    difference, adjusted = first - second, min(1.0, p_value * comparisons)
    low, high = difference - half_width, difference + half_width
    return Comparison(n, blocks, difference, low, high, adjusted, p_value)

"""Trend tests for a monthly series from one method. Gaps stay gaps: every function goes by the dates."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from solar_models.inputs import Index, month_number
from solar_models.sun import Array

#: A two-sided test at 5% is significant beyond this, 1.96.
CRITICAL_Z = float(ndtri(0.975))


@dataclass(frozen=True)
class Trend:
    """The tests of one series. A statistic that is undefined is NaN."""

    n: int
    #: The end of Sneyers' forward curve. It ignores ties, seasons and serial correlation.
    sneyers_u: float
    #: Seasonal Mann-Kendall (Hirsch et al. 1982), and the same allowing for serial correlation.
    seasonal_z: float
    hirsch_slack_z: float
    p_value: float
    #: Sen's seasonal slope, in the series' unit, with its 95% interval from the Hirsch-Slack variance.
    slope_per_decade: float
    slope_low: float
    slope_high: float

    @property
    def verdict(self) -> str:
        """`increasing`, `decreasing`, `no trend` or `undefined`, by the Hirsch-Slack test at 5%."""
        if np.isnan(self.hirsch_slack_z):
            return "undefined"
        if abs(self.hirsch_slack_z) <= CRITICAL_Z:
            return "no trend"
        return "increasing" if self.hirsch_slack_z > 0 else "decreasing"


def sequential_mann_kendall(values: ArrayLike) -> tuple[Array, Array]:
    """Sneyers' (1990) forward and backward curves, with NaN where the series has it.

    U = (t − N(N−1)/4) / √(N(N−1)(2N+5)/72), where t counts the pairs j < i with Yj < Yi among the first N
    values. The backward curve is the same from the end, with its sign turned.
    """
    series = np.asarray(values, float)
    known = np.isfinite(series)
    forward, backward = np.full(len(series), np.nan), np.full(len(series), np.nan)
    forward[known] = _progressive(series[known])
    backward[known] = 0.0 - _progressive(series[known][::-1])[::-1]
    return forward, backward


def _progressive(series: Array) -> Array:
    n = np.arange(1, len(series) + 1)
    t = np.cumsum(np.count_nonzero(np.tril(series[:, None] > series), axis=1))
    variance = n * (n - 1) * (2 * n + 5) / 72
    return (t - n * (n - 1) / 4) / np.sqrt(np.where(variance > 0, variance, 1))


def sen_slope(time: ArrayLike, values: ArrayLike) -> float:
    """The median slope between all pairs of points (Sen 1968), per unit of `time`."""
    t, y = np.asarray(time, float), np.asarray(values, float)
    later, earlier = np.nonzero((t[:, None] > t) & np.isfinite(y[:, None] - y))
    return float(np.median((y[later] - y[earlier]) / (t[later] - t[earlier]))) if len(later) else np.nan


def trend(months: ArrayLike, values: ArrayLike) -> Trend:
    """Every test of a series of monthly values; `months` are dates in those months, in rising order."""
    number, series = _known(months, values)
    if not len(series):
        return Trend(0, *[np.nan] * 7)
    year = number // 12 - number[0] // 12
    grid = np.full((12, year[-1] + 1), np.nan)
    grid[number % 12, year] = series
    rise = grid[:, :, None] - grid[:, None, :]
    signs = np.nan_to_num(np.sign(rise))
    later, earlier = np.tril_indices(grid.shape[1], -1)
    s = signs[:, later, earlier].sum()
    # Hirsch and Slack 1984: months that rise and fall together count as one. Each month alone is the usual
    # variance, ties and gaps included.
    independent, correlated = _variance(signs), _variance(signs.sum(axis=0))
    slopes = (10 * rise[:, later, earlier] / (later - earlier)).ravel()
    z = _z(s, correlated)
    return Trend(
        len(series),
        float(_progressive(series)[-1]),
        _z(s, independent),
        z,
        float(2 * ndtr(-abs(z))),
        *_median_with_interval(np.sort(slopes[np.isfinite(slopes)]), correlated),
    )


def _variance(signs: Array) -> float:
    """Of S, from the signs of the differences between years. A sum of squares, so never negative."""
    return float((signs**2).sum() / 2 + (signs.sum(axis=-1) ** 2).sum()) / 3


def _z(s: float, variance: float) -> float:
    return float((s - np.sign(s)) / np.sqrt(variance)) if variance > 0 else np.nan


def _median_with_interval(slopes: Array, variance: float) -> tuple[float, float, float]:
    """Sorted slopes' median and limits (Gilbert 1987). A limit beyond the slopes at hand is NaN."""
    if not len(slopes):
        return np.nan, np.nan, np.nan
    width = CRITICAL_Z * np.sqrt(variance) if variance > 0 else np.nan
    ranks = np.array([len(slopes) + 1, len(slopes) - width, len(slopes) + width + 2]) / 2
    median, low, high = np.interp(ranks, np.arange(1, len(slopes) + 1), slopes, np.nan, np.nan).tolist()
    return (median, low, high) if variance > 0 else (median, np.nan, np.nan)


def segments(months: ArrayLike, gap_months: int = 24) -> list[slice]:
    """The parts of a rising list of months, cut wherever `gap_months` or more in a row are absent."""
    number = month_number(months)
    cuts = [0, *(np.flatnonzero(np.diff(number) > gap_months) + 1).tolist(), len(number)]
    return [slice(start, end) for start, end in pairwise(cuts) if end > start]


def _known(months: ArrayLike, values: ArrayLike) -> tuple[Index, Array]:
    number, series = month_number(months), np.asarray(values, float)
    if number.shape != series.shape or np.any(np.diff(number) <= 0):
        raise ValueError("give one value for each month, in rising order of months")
    known = np.isfinite(series)
    return number[known], series[known]

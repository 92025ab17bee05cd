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
    """The result of `trend`. A statistic that is undefined is NaN.

    Attributes
    ----------
    n : int
        The number of months with a value.
    sneyers_u : float
        The end of Sneyers' forward curve. It ignores ties, seasons and serial correlation.
    seasonal_z : float
        The seasonal Mann-Kendall statistic. It allows for ties, seasons and gaps.
    hirsch_slack_z : float
        The same, also allowing for serial correlation.
    p_value : float
        Two-sided, from `hirsch_slack_z`.
    slope_per_decade : float
        Sen's seasonal slope, in the unit of the series per decade.
    slope_low, slope_high : float
        The 95% interval of that slope, from the Hirsch-Slack variance.
    """

    n: int
    sneyers_u: float
    seasonal_z: float
    hirsch_slack_z: float
    p_value: float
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
    """Compute the forward and backward curves of the sequential Mann-Kendall test [1]_.

    For the first N values Y, with t the number of pairs j < i that have Yj < Yi::

        U = (t − N(N − 1)/4) / √(N(N − 1)(2N + 5)/72)

    A trend is significant at 5% where U is beyond ±1.96.

    Parameters
    ----------
    values : array-like
        The series in order of time, in any unit, with NaN for a gap.

    Returns
    -------
    forward : numpy.ndarray
        U from the start to each value; NaN at a gap. [unitless]
    backward : numpy.ndarray
        U from the end back to each value, with the opposite sign; NaN at a gap. [unitless]

    References
    ----------
    .. [1] Sneyers, R. (1990). On the statistical analysis of series of observations. Technical Note, 143.
       Geneva: World Meteorological Organization.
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
    """Compute Sen's slope [1]_, the median of (Yj − Yi)/(tj − ti) over all pairs of points.

    Parameters
    ----------
    time : array-like of float
        The time t of each value, in any unit.
    values : array-like
        The series Y, in any unit, with NaN for a gap.

    Returns
    -------
    float
        The slope, in the unit of `values` per unit of `time`. NaN if there is no pair.

    References
    ----------
    .. [1] Sen, P. K. (1968). Estimates of the regression coefficient based on Kendall's tau. Journal of the
       American Statistical Association, 63(324), 1379-1389. doi:10.1080/01621459.1968.10480934
    """
    t, y = np.asarray(time, float), np.asarray(values, float)
    later, earlier = np.nonzero((t[:, None] > t) & np.isfinite(y[:, None] - y))
    return float(np.median((y[later] - y[earlier]) / (t[later] - t[earlier]))) if len(later) else np.nan


def trend(months: ArrayLike, values: ArrayLike) -> Trend:
    """Test a monthly series for a trend, and measure its slope.

    The seasonal Mann-Kendall test [1]_ compares each calendar month with the same month of other years::

        S = Σ sign(later value − earlier value)
        z = (S − sign(S)) / √Var(S)

    In `hirsch_slack_z`, Var(S) includes the covariance between the calendar months [2]_. The slope is the
    median over the same pairs [3]_, and its interval follows [4]_.

    Parameters
    ----------
    months : array-like of dates
        A date in each month, in rising order. Months may be absent.
    values : array-like
        The value of each month, in any unit, with NaN for a gap. All must come from one method: a change of
        instrument or model can look like a trend.

    Returns
    -------
    Trend
        The statistics, the slope per decade and the verdict.

    Raises
    ------
    ValueError
        If the months are not in rising order, or there is not one value for each.

    See Also
    --------
    sequential_mann_kendall : The curves that end in `sneyers_u`.

    References
    ----------
    .. [1] Hirsch, R. M., Slack, J. R., Smith, R. A. (1982). Techniques of trend analysis for monthly water
       quality data. Water Resources Research, 18(1), 107-121. doi:10.1029/WR018i001p00107
    .. [2] Hirsch, R. M., Slack, J. R. (1984). A nonparametric trend test for seasonal data with serial
       dependence. Water Resources Research, 20(6), 727-732. doi:10.1029/WR020i006p00727
    .. [3] Sen, P. K. (1968). Estimates of the regression coefficient based on Kendall's tau. Journal of the
       American Statistical Association, 63(324), 1379-1389. doi:10.1080/01621459.1968.10480934
    .. [4] Gilbert, R. O. (1987). Statistical methods for environmental pollution monitoring. New York: Van
       Nostrand Reinhold.
    """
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
    """Cut a monthly record at its long gaps, so that each part can be tested alone.

    Parameters
    ----------
    months : array-like of dates
        A date in each month that has a value, in rising order.
    gap_months : int, default 24
        The record is cut where at least this many months in a row are absent.

    Returns
    -------
    list of slice
        The positions of each part in `months`.
    """
    number = month_number(months)
    cuts = [0, *(np.flatnonzero(np.diff(number) > gap_months) + 1).tolist(), len(number)]
    return [slice(start, end) for start, end in pairwise(cuts) if end > start]


def _known(months: ArrayLike, values: ArrayLike) -> tuple[Index, Array]:
    number, series = month_number(months), np.asarray(values, float)
    if number.shape != series.shape or np.any(np.diff(number) <= 0):
        raise ValueError("give one value for each month, in rising order of months")
    known = np.isfinite(series)
    return number[known], series[known]

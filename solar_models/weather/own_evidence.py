"""What a site's own values say of an estimate's error: on the days around a gap, and on the day itself.

All is in residuals: the known value less the estimate, in the estimate's standard errors.
"""

import numpy as np

from solar_models.inputs import Mask
from solar_models.network.kriging import distinct_rows
from solar_models.sun import Array
from solar_models.weather import climate

#: The residuals' correlations are drawn towards Brazil's with the weight of this many days.
_PRIOR_DAYS = 100
_FAST_DAYS, _SLOW_DAYS, _SLOW_LAG = 1.2, 90.0, 10


def persistence(residuals: Array) -> Array:
    """The parts of one day's correlation with the next that last for months, and for days."""
    slow = np.clip(_correlation(residuals[_SLOW_LAG:], residuals[:-_SLOW_LAG], 0.1), 0, 0.8)
    return np.array([slow, np.clip(_correlation(residuals[1:], residuals[:-1], 0.4) - slow, 0, 0.9 - slow)])


def from_days_around(residuals: Array, slow: float, fast: float) -> tuple[Array, Array]:
    """Each day's expected residual and its variance, from the last known day before it and the next."""
    days, known = np.arange(len(residuals)), np.flatnonzero(np.isfinite(residuals))
    if not len(known):
        return np.zeros(len(days)), np.ones(len(days))
    # A memory that is strong for one day and gone by the next would be no valid correlation.
    decay = max(np.exp(-1 / _FAST_DAYS), fast / (1 - slow))

    def memory(lag: Array) -> Array:
        return fast * decay ** (lag - 1) + slow * np.exp(-lag / _SLOW_DAYS)

    edges, values = np.r_[-1e6, known, 1e6], np.r_[0, residuals[known], 0]
    before, after = np.searchsorted(known, days), np.searchsorted(known, days, "right") + 1
    back, ahead = memory(days - edges[before]), memory(edges[after] - days)
    across = memory(edges[after] - edges[before])
    first, second = (back - across * ahead) / (1 - across**2), (ahead - across * back) / (1 - across**2)
    return first * values[before] + second * values[after], 1 - first * back - second * ahead


def correlations(residuals: Array) -> Array:
    """Between the columns, which are `climate.INTERPOLATED`."""
    known, values = np.isfinite(residuals).astype(float), np.nan_to_num(residuals)
    prior = np.array(climate.constants()["residual_correlation"])
    squares = (values**2).T @ known + _PRIOR_DAYS
    found = (values.T @ values + _PRIOR_DAYS * prior) / np.sqrt(squares * squares.T)
    # Pairs of different days need not make a valid matrix.
    spread, axes = np.linalg.eigh(found)
    return axes * np.maximum(spread, 0.08) @ axes.T


def from_other_variables(
    residuals: Array, correlation: Array, column: int, seen: Mask
) -> tuple[Array, Array]:
    """Each day's expected residual in one column and its variance, from the `seen` ones of the others."""
    seen = seen & np.isfinite(residuals) & (np.arange(residuals.shape[1]) != column)
    first, pattern = distinct_rows(seen)
    masks = seen[first]
    system = np.where(masks[:, :, None] & masks[:, None], correlation, np.eye(len(correlation)))
    wanted = correlation[column] * masks
    weights = np.linalg.solve(system, wanted[..., None])[..., 0]
    left = correlation[column, column] - (weights * wanted).sum(axis=1)
    expected = np.einsum("dv,dv->d", weights.take(pattern, axis=0), np.where(seen, residuals, 0))
    return expected, np.minimum(left, 1)[pattern]


def together(first: tuple[Array, Array], second: tuple[Array, Array]) -> tuple[Array, Array]:
    """Two expectations of one residual, from separate evidence. The better of them is a floor to the gain."""
    variance = 1 / (1 / first[1] + 1 / second[1] - 1)
    mean = variance * (first[0] / first[1] + second[0] / second[1])
    return mean, (variance + np.minimum(first[1], second[1])) / 2


def _correlation(first: Array, second: Array, prior: float) -> float:
    both = np.isfinite(first + second)
    product = first[both] @ second[both]
    square = (first[both] @ first[both] + second[both] @ second[both]) / 2
    return float((product + _PRIOR_DAYS * prior) / (square + _PRIOR_DAYS))

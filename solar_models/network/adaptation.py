"""Site adaptation: adjusts an estimate by its errors on the days that the site measured.

A ridge regression explains the errors within each month: which neighbours and which evidence count for more
here. A Gaussian process over the months explains what is left as a constant, a season and a slow drift.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from solar_models.inputs import Index, Mask, runs
from solar_models.sun import Array

#: With fewer sound days than this, a site is not adapted.
FEWEST_DAYS = 60
#: The standard deviation, in Kt, and the memory, in months, of a sound sensor's drift.
_DRIFT, _DRIFT_MONTHS = 0.018, 18
#: The error that all the days of one month share, as a share of a day's.
_MONTH_SHARE = 0.15
_RIDGE = 1.8


@dataclass(frozen=True)
class Estimate:
    """Kt, its standard error, and the part of that error which lasts a month."""

    clearness: Array
    error: Array
    lasting: Array


@dataclass(frozen=True)
class Adaptation:
    """What all of a site's measured days showed, to adapt later ones with."""

    #: The usual standard error before adaptation, and the share of its square that is left after.
    typical: float
    share_left: float
    #: Two rows by term: its mean, and its slope.
    terms: Array
    #: Three rows by month: its number, its days, and the mean error that the slopes leave.
    months: Array

    def as_array(self) -> Array:
        sizes = [self.typical, self.share_left, self.terms.size]
        return np.concatenate([sizes, self.terms.ravel(), self.months.ravel()])

    @classmethod
    def from_array(cls, numbers: Array) -> "Adaptation":
        end = 3 + int(numbers[2])
        return cls(numbers[0], numbers[1], numbers[3:end].reshape(2, -1), numbers[end:].reshape(3, -1))

    def apply(self, base: Estimate, terms: Array, months: Index, measured: Array) -> Estimate:
        """As `adapt`, for later days. Their measurements count only for the drift, and only in the gaps."""
        known, clearness = np.isfinite(measured), base.clearness + (terms - self.terms[0]) @ self.terms[1]
        later, month, count = np.unique(months[known], return_inverse=True, return_counts=True)
        left = np.bincount(month, (measured - clearness)[known]) / count
        variance = np.empty(len(months))
        for days, seen in ((known, self.months), (~known, np.hstack([self.months, [later, count, left]]))):
            if days.any():
                shift, variance[days] = self._level(months[days], seen[0].astype(np.int64), *seen[1:])
                clearness[days] += shift
        return _with_errors(clearness, self.share_left * base.error**2, variance)

    def _level(self, months: Index, seen: Index, count: Array, left: Array) -> tuple[Array, Array]:
        """The expected error of these months and its variance, from what is `left` in those `seen`."""
        wanted, which = np.unique(months, return_inverse=True)
        link = _covariance(wanted[:, None] - seen, self.typical)
        system = _covariance(seen[:, None] - seen, self.typical) + np.diag(_noise(self.typical, count))
        weights = np.linalg.solve(system, link.T).T
        variance = _variance(self.typical, 1.0, 1.0) - (weights * link).sum(axis=1)
        return (weights @ left)[which], variance[which]


def unadapted(clearness: Array, error: Array) -> Estimate:
    prior = _variance(error, 1.0, 1.0)
    return Estimate(clearness, error, np.minimum(np.sqrt(prior + (_MONTH_SHARE * error) ** 2), 0.8 * error))


def has_years(months: Index) -> bool:
    """Whether these sound days fill two years, so that one can be held out. If not, quarters are."""
    return bool(np.count_nonzero(np.bincount(months // 12 - months[0] // 12) >= FEWEST_DAYS) >= 2)


def adapt(base: Estimate, terms: Array, months: Index, measured: Array) -> tuple[Estimate, Adaptation]:
    """The adapted estimate of each day, in order of date, and what all the days showed.

    `measured` is NaN on the days to fill.
    A day that was measured gets its estimate from the other years alone, so its error is a held-out one.
    """
    known: Mask = np.isfinite(measured)
    terms = terms - (centre := terms[known].mean(axis=0))
    x, residual, month = terms[known], (measured - base.clearness)[known], runs(months[known])
    count = np.bincount(month)
    starts = count.cumsum() - count
    known_months = months[known][starts]
    mean_x, mean_residual = np.add.reduceat(x, starts) / count[:, None], np.bincount(month, residual) / count
    within = np.column_stack([x - mean_x[month], residual - mean_residual[month]])

    # Block b is held out of fit b. The last fit has every block, and fills the gaps.
    block = runs(known_months // (12 if has_years(months[known]) else 3))
    edges = np.searchsorted(block, np.arange(1, block[-1] + 1))
    grams = np.array([part.T @ part for part in np.split(within, starts[edges])])
    grams = np.concatenate([grams.sum(axis=0) - grams, grams.sum(axis=0, keepdims=True)])
    slopes = np.linalg.solve(grams[:, :-1, :-1] + _RIDGE * np.eye(x.shape[1]), grams[:, :-1, -1:])[..., 0]
    left = mean_residual[:, None] - mean_x @ slopes.T

    typical = float(base.error[known].mean())
    noise = _noise(typical, count)
    precision = np.linalg.inv(_covariance(known_months[:, None] - known_months, typical) + np.diag(noise))
    pull = precision @ left
    # The inverse of a block of the precision is that block's covariance given all the others.
    given_others = np.linalg.inv(precision * (block[:, None] == block))
    own = np.arange(len(block)), block
    shift, variance = np.empty((2, len(months)))
    shift[known] = (left[own] - given_others @ pull[own])[month] + (x * slopes[block[month]]).sum(axis=1)
    variance[known] = (given_others.diagonal() - noise)[month]

    wanted, which = np.unique(months[~known], return_inverse=True)
    link = _covariance(wanted[:, None] - known_months, typical)
    shift[~known] = (link @ pull[:, -1])[which] + terms[~known] @ slopes[-1]
    variance[~known] = (_variance(typical, 1.0, 1.0) - ((link @ precision) * link).sum(axis=1))[which]

    # How large this site's errors are beside those expected, judged on the other blocks too.
    fit = np.full(len(months), len(slopes) - 1)
    fit[known] = block[month]
    found, expected = (
        squares.sum() - np.bincount(fit[known], squares, len(slopes))
        for squares in ((residual - shift[known]) ** 2 - variance[known], base.error[known] ** 2)
    )
    prior = FEWEST_DAYS * typical**2
    share = np.maximum((found + 0.8 * prior) / (expected + prior), 0.1)
    by_term, by_month = np.array([centre, slopes[-1]]), np.array([known_months, count, left[:, -1]])
    estimate = _with_errors(base.clearness + shift, share[fit] * base.error**2, variance)
    return estimate, Adaptation(typical, share[-1], by_term, by_month)


def _with_errors(clearness: Array, daily: Array, monthly: Array) -> Estimate:
    """From the variances of a day's own error, and of its month's level."""
    return Estimate(clearness, np.sqrt(daily + monthly), np.sqrt(_MONTH_SHARE**2 * daily + monthly))


def _noise(typical: float, days: Array | Index) -> Array:
    """The variance of a month's mean error about the site's level."""
    return typical**2 * (_MONTH_SHARE**2 + 0.8 / days)


def _covariance(months_apart: Index, typical: float) -> Array:
    """Of the monthly errors."""
    lag = np.arange(np.abs(months_apart).max(initial=0) + 1)
    by_lag = _variance(typical, np.exp(-(np.sin(np.pi * lag / 12) ** 2) / 0.3), np.exp(-lag / _DRIFT_MONTHS))
    return by_lag[np.abs(months_apart)]


def _variance(typical: Array | float, season: Array | float, drift: Array | float) -> Any:
    """The site's constant, and these shares of its season and drift. A rough estimate leaves more to them."""
    return (0.35 * typical) ** 2 + season * (3 * typical**2) ** 2 + drift * _DRIFT**2

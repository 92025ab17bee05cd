"""Weighted least squares for y = a·(1 − exp(−b·x^c)), thousands of problems at a time.

A night's refresh has some 60,000 of them, too many to hand to scipy one by one. Levenberg-Marquardt steps are
taken for all together, and `scipy.optimize.least_squares` finishes those that have not settled. The unknowns
are a, m and c, where b·x^c = exp(m + c·u) and u is ln x about its mean: b and c alone are nearly collinear.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solar_models._folds import Folds
from solar_models.inputs import Index, Mask
from solar_models.sun import Array

#: Bounds on a, m and c. Beyond those on m the curve is flat, at 0 or at a.
_LOW, _HIGH = np.array([[0.01], [-5.0], [0.1]]), np.array([[1.0], [2.5], [8.0]])
_MAX_STEPS = 100
#: Settled: the next step promises less than this share of Σw·y².
_TOLERANCE = 1e-12
_IDENTITY = np.eye(3)[:, :, None]


@dataclass(frozen=True)
class _Points:
    """The points of each problem, one problem after another."""

    u: Array
    y: Array
    #: The square root of the weight.
    root: Array
    size: Index

    @cached_property
    def start(self) -> Index:
        return np.cumsum(self.size) - self.size

    def sum(self, values: Array) -> Array:
        return np.add.reduceat(values, self.start, axis=-1)

    def only(self, problems: Mask) -> "_Points":
        kept = np.repeat(problems, self.size)
        return _Points(self.u[kept], self.y[kept], self.root[kept], self.size[problems])

    def one(self, problem: int) -> "_Points":
        at = slice(self.start[problem], self.start[problem] + self.size[problem])
        return _Points(self.u[at], self.y[at], self.root[at], self.size[[problem]])

    def curve(self, unknowns: Array) -> Array:
        """Four weighted rows: the curve's derivative by each unknown, and the residual."""
        a, m, c = unknowns.repeat(self.size, axis=1)
        by_a, by_m, by_c, residual = found = np.empty((4, len(a)))
        power = np.exp(m + c * self.u)
        decay = np.exp(-power) * self.root
        np.subtract(self.root, decay, out=by_a)
        np.multiply(a * decay, power, out=by_m)
        np.multiply(by_m, self.u, out=by_c)
        np.subtract(self.root * self.y, a * by_a, out=residual)
        return found

    def normal_equations(self, unknowns: Array) -> Array:
        """J'WJ, bordered by J'Wr, with the sum of squares in the corner. The last axis is the problem's."""
        rows, sums = self.curve(unknowns), np.empty((4, 4, len(self.size)))
        for i in range(4):
            sums[i, i:] = sums[i:, i] = self.sum(rows[i] * rows[i:])
        return sums


def solve(x: Array, y: Array, weight: Array, folds: Folds, wanted: Mask, careful: bool) -> tuple[Array, Mask]:
    """For each wanted problem: a, b and c, and whether on a bound. If `careful`, scipy finishes fold 0."""
    points, centre = _merged(x, y, weight, folds, wanted)
    unknowns, settled = _marquardt(points)
    fold, cell = np.nonzero(wanted.T)
    for problem in np.flatnonzero(~settled | (careful & (fold == 0))).tolist():
        unknowns[:, problem] = _finish(points.one(problem), unknowns[:, problem])
    a, m, c = unknowns
    b = np.exp(m - c * centre)
    # A curve that is flat on a bound is still an answer, but three coefficients need three different x.
    values = np.where((points.size >= 3)[:, None], np.column_stack([a, b, c]), np.nan)
    on_bound = np.count_nonzero((unknowns <= _LOW) | (unknowns >= _HIGH), axis=0) > 0
    by_cell = np.lexsort((fold, cell))
    return values[by_cell], on_bound[by_cell]


def _merged(x: Array, y: Array, weight: Array, folds: Folds, wanted: Mask) -> tuple[_Points, Array]:
    """The problems by fold, then cell, with points within 0.01 of each other merged; and each mean of ln x.

    Thermometers read in tenths of a degree, so decades of days become about 200 points, with the same answer.
    """
    step = np.rint(x * 100).astype(np.int64)
    span = step.max() + 1
    keys, key = np.unique(folds.cell * span + step, return_inverse=True)
    bins, cell = Folds(key, folds.fold, (len(keys), folds.shape[1])), keys // span
    present = (wanted[cell] & (bins.count > 0)).T
    weights, sum_x, sum_y = (bins.sum(values).T[present] for values in (weight, weight * x, weight * y))
    fold, row = np.nonzero(present)
    size = np.bincount(fold * folds.shape[0] + cell[row], minlength=wanted.size)[wanted.T.ravel()]
    points = _Points(np.log(sum_x / weights), sum_y / weights, np.sqrt(weights), size)
    centre = points.sum(weights * points.u) / points.sum(weights)
    return replace(points, u=points.u - np.repeat(centre, size)), centre


def _marquardt(points: _Points) -> tuple[Array, Mask]:
    """A column of unknowns for each problem, and whether they settled."""
    weight = points.root**2
    tolerance = _TOLERANCE * points.sum(weight * points.y**2)
    # Each problem starts from its own mean alone: another fold's answer would carry held-out data in.
    mean = np.clip(points.sum(weight * points.y) / points.sum(weight), 0.02, 0.9)
    asymptote = np.minimum(mean + 0.2, 0.95)
    unknowns = np.array([asymptote, np.log(-np.log(1 - mean / asymptote)), np.full(len(mean), 2.0)])
    answer, live, damping = unknowns.copy(), np.arange(len(mean)), np.full(len(mean), 1e-3)
    sums = points.normal_equations(unknowns)
    for _ in range(_MAX_STEPS):
        step = _step(unknowns, sums, damping)
        going = (step * sums[3, :3]).sum(axis=0) > tolerance
        if not going.all():
            answer[:, live], points = unknowns, points.only(going)
            live, unknowns, step, sums, damping, tolerance = (
                array.compress(going, axis=-1) for array in (live, unknowns, step, sums, damping, tolerance)
            )
        if not len(live):
            break
        trial = np.minimum(np.maximum(unknowns + step, _LOW), _HIGH)
        new_sums = points.normal_equations(trial)
        # The nearer the gain comes to what the step promised, the less the next is damped (Nielsen 1999).
        promised = (step * (2 * sums[3, :3] - (sums[:3, :3] * step).sum(axis=1))).sum(axis=0)
        gain = sums[3, 3] - new_sums[3, 3]
        quality, better = 2 * np.minimum(np.maximum(gain / promised, 0), 1) - 1, gain > 0
        damping *= np.where(better, np.maximum(0.2, 1 - quality * quality * quality), 6.0)
        unknowns, sums = np.where(better, trial, unknowns), np.where(better, new_sums, sums)
    answer[:, live] = unknowns
    return answer, ~np.isin(np.arange(len(mean)), live)


def _step(unknowns: Array, sums: Array, damping: Array) -> Array:
    """The damped Gauss-Newton step. An unknown that presses against its bound stays there."""
    free = np.where(sums[3, :3] < 0, unknowns > _LOW, unknowns < _HIGH)
    ridge = np.maximum(damping, 1e-10) * (sums[0, 0] + sums[1, 1] + sums[2, 2]) + 1e-30
    (aa, am, ac), (_, mm, mc), (_, _, cc) = sums[:3, :3] * (free[:, None] & free) + ridge * _IDENTITY
    a, m, c = sums[3, :3] * free
    # Gaussian elimination, written out: LAPACK takes several times longer for each small system.
    in_m, in_c = am / aa, ac / aa
    mm, mc, m = mm - in_m * am, mc - in_m * ac, m - in_m * a
    c = (c - in_c * a - mc / mm * m) / (cc - in_c * ac - mc / mm * mc)
    m = (m - mc * c) / mm
    return np.array([a / aa - in_m * m - in_c * c, m, c])


def _finish(points: _Points, start: Array) -> Array:
    from scipy.optimize import least_squares  # Here, since it is slow to import.

    return least_squares(
        lambda unknowns: points.curve(unknowns[:, None])[3],
        start,
        lambda unknowns: -points.curve(unknowns[:, None])[:3].T,
        bounds=(_LOW.ravel(), _HIGH.ravel()),
        method="dogbox",
    ).x

"""Sums over the points of many least-squares problems at once.

A cell is a set of points that share coefficients, such as one station's winters. Each cell has a problem for
each fold: number 0 has all its points, and number k all but those of fold k. A problem's sums are the cell's
less the fold's, so the points are gone through once however many folds there are.
"""

from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from solar_models.inputs import Index, Mask
from solar_models.sun import Array


@dataclass(frozen=True)
class Folds:
    """Each point's cell and fold. Results have the shape (cells, folds)."""

    cell: Index
    fold: Index
    shape: tuple[int, int]

    @cached_property
    def _slot(self) -> Index:
        return self.cell * self.shape[1] + self.fold

    @cached_property
    def count(self) -> Array:
        return self.sum(None)

    @cached_property
    def used(self) -> Mask:
        """The problems worth solving: a fold with no point in a cell has nothing to be scored on."""
        return (self.count < self.count[:, :1]) | (np.arange(self.shape[1]) == 0)

    def sum(self, values: Array | None) -> Array:
        own = np.bincount(self._slot, values, self.shape[0] * self.shape[1]).reshape(self.shape)
        # In order, so that the empty folds that a longer record in the batch adds cannot change a sum.
        total = reduce(np.add, own.T.astype(float, copy=False))[:, None].copy()
        own[:, 0] = 0
        return total - own

    def least(self, values: Array) -> Array:
        """The smallest value; infinite for no point."""
        own = np.full(self.shape[0] * self.shape[1], np.inf)
        np.minimum.at(own, self._slot, values)
        own = own.reshape(self.shape)
        lowest = np.sort(own, axis=1)[:, :2]
        holds_it = (np.arange(self.shape[1]) == own.argmin(axis=1)[:, None]) & (np.arange(self.shape[1]) > 0)
        return np.where(holds_it, lowest[:, -1:], lowest[:, :1])


def invert(gram: Array) -> Array:
    """The inverse of each matrix X'WX in a stack; NaN where the columns of X cannot be told apart."""
    with np.errstate(all="ignore"):
        size = np.sqrt(np.diagonal(gram, axis1=1, axis2=2))
        scale = size[:, :, None] * size[:, None, :]
        values, vectors = np.linalg.eigh(np.where(scale > 1e-9, gram / scale, 0.0))
        inverse = np.einsum("nik,nk,njk->nij", vectors, 1 / values, vectors) / scale
    return np.where((values[:, 0] > 1e-11)[:, None, None], inverse, np.nan)

"""Simple kriging of daily anomalies, from neighbours that come and go."""

import numpy as np

from solar_models.inputs import Index, Mask
from solar_models.sun import Array

#: A day takes this many of the nearest sites that have a value.
_NEAREST = 14
#: The columns that are packed into one number.
_BITS = 40


def simple_kriging(correlation: Array, present: Mask) -> tuple[Array, Array]:
    """The weights by day and neighbour, and the share of the variance that they explain.

    `correlation` is between every two sites, with the place last; what its diagonal lacks of 1 is each site's
    own. `present` is by day and neighbour, nearest first. Days with the same neighbours share one solution.
    """
    count = present.shape[1]
    first, pattern = distinct_rows(present)
    # Sites that are like no other fill the place of those that a day lacks, and get no weight.
    padded = np.hstack([present[first], np.ones((len(first), _NEAREST), bool)])
    used = padded & (padded.cumsum(axis=1, dtype=np.int16) <= _NEAREST)
    first, merged = distinct_rows(used[:, :count])
    chosen, pattern = np.nonzero(used[first])[1].reshape(-1, _NEAREST), merged[pattern]
    between, to_place = np.zeros((count + _NEAREST, count + _NEAREST)), np.zeros(count + _NEAREST)
    between[:count, :count], to_place[:count] = correlation[:-1, :-1], correlation[-1, :-1]
    np.fill_diagonal(between, 1)
    system, wanted = between.take(chosen[:, :, None] * len(between) + chosen[:, None]), to_place.take(chosen)
    solved = np.linalg.solve(system, wanted[..., None])[..., 0]
    weights = np.zeros((len(between), len(first)))
    weights[chosen, np.arange(len(first))[:, None]] = solved
    return weights[:count].take(pattern, axis=1).T, (solved * wanted).sum(axis=1)[pattern]


def distinct_rows(table: Mask) -> tuple[Index, Index]:
    """The first row of each kind, and each row's kind. Far quicker than `np.unique` along an axis."""
    first, kind = np.zeros(min(len(table), 1), np.int64), np.zeros(len(table), np.int64)
    for start in range(0, table.shape[1], _BITS):
        part = table[:, start : start + _BITS]
        keys = kind << _BITS | (part @ 2.0 ** np.arange(part.shape[1])).astype(np.int64)
        _, first, kind = np.unique(keys, return_index=True, return_inverse=True)
    return first, kind

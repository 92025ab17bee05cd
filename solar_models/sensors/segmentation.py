"""Splits a daily series into stretches of one level: penalised change-point detection with a robust loss."""

from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from solar_models.sun import Array

Costs = NDArray[np.float32]

#: Series are rounded to hundredths and held within ± this, so that losses can be looked up.
_REACH = 450
#: Changes are first placed between blocks of this many days, then moved to the best day.
_BLOCK = 6
#: A residual beyond this counts less and less, so that a few wild days do not make a stretch.
_SOFTENING = 0.25


def quantile_costs(values: Array, levels: tuple[float, ...], quantile: float) -> Costs:
    """The loss of each day (row) at each level (column), least in sum where the level is that quantile."""
    hundredths = np.rint(np.clip(values * 100, -_REACH, _REACH)) + _REACH
    return _loss_table(levels, quantile)[np.where(np.isnan(values), -1, hundredths).astype(np.intp)]


@cache
def _loss_table(levels: tuple[float, ...], quantile: float) -> Costs:
    residual = np.arange(-_REACH, _REACH + 1)[:, None] / 100 - np.array(levels)
    size = _SOFTENING * np.log1p(np.abs(residual) / _SOFTENING)
    loss = size * np.where(residual > 0, quantile, 1 - quantile)
    # The last row is for missing days, which favour no level.
    return np.vstack([loss, np.zeros(len(levels))]).astype(np.float32)


def segment(costs: Costs, dates: NDArray[np.datetime64], penalty: float) -> list[slice]:
    """The stretches that minimise the sum of the costs plus `penalty` for each change of level.

    Dynamic programming over the levels (Viterbi 1967), in time proportional to the days. A change across a
    gap of over a month costs half, since instruments are often replaced while a station is down.
    """
    is_after_gap = np.r_[False, np.diff(dates) > np.timedelta64(30, "D"), False]
    starts = np.flatnonzero(is_after_gap[:-1] | (np.arange(len(costs)) % _BLOCK == 0))
    penalties = np.where(is_after_gap[starts], penalty / 2, penalty)
    # The sum of each block's costs. `np.add.reduceat` takes several times as long.
    totals, lengths = costs[starts].astype(np.float64), np.diff(starts, append=len(costs))
    for day in range(1, _BLOCK):
        totals += costs.take(starts + day, axis=0, mode="clip") * (day < lengths)[:, None]
    previous = totals[0]
    for total, price in zip(totals[1:], penalties[1:].tolist(), strict=True):
        total += np.minimum(previous, previous.item(previous.argmin()) + price)
        previous = total

    # Walk back: the path came from another level wherever staying cost more than changing.
    cheapest = totals.min(axis=1)
    block, levels, edges = len(totals) - 1, [int(totals[-1].argmin())], [len(costs)]
    while (
        changes := np.flatnonzero(totals[:block, levels[0]] > cheapest[:block] + penalties[1 : block + 1])
    ).size:
        block = int(changes[-1])
        edges.insert(0, int(starts[block + 1]))
        levels.insert(0, int(totals[block].argmin()))
    edges.insert(0, 0)

    for i, (before, after) in enumerate(pairwise(levels), start=1):
        first, last = max(edges[i] - _BLOCK, edges[i - 1] + 1), min(edges[i] + _BLOCK, edges[i + 1] - 1)
        price = np.cumsum(costs[first - 1 : last, before] - costs[first - 1 : last, after], dtype=np.float64)
        price[is_after_gap[first : last + 1]] -= penalty / 2
        edges[i] = first + int(price.argmin())
    return [slice(start, stop) for start, stop in pairwise(edges)]


def quantile_of(values: Array, quantile: float = 0.5) -> tuple[float, int]:
    """A quantile of the values that are not NaN, and their number. Far quicker than `np.nanquantile`."""
    known = np.sort(values[~np.isnan(values)])
    if not known.size:
        return np.nan, 0
    below, share = divmod(quantile * (known.size - 1), 1)
    return float(known[int(below)] * (1 - share) + known[int(below) + (share > 0)] * share), known.size


def row_quantiles(table: Array, quantile: float = 0.5, fewest: int = 1) -> Array:
    """`quantile_of` for each row; NaN for a row with too few values."""
    count = np.count_nonzero(~np.isnan(table), axis=1)
    position = quantile * np.maximum(count - 1, 0)
    below = position.astype(np.intp)
    share, at = position - below, below + np.arange(len(table)) * table.shape[1]
    ordered = np.sort(np.ascontiguousarray(table), axis=1)
    value = ordered.take(at) * (1 - share) + ordered.take(at + (share > 0)) * share
    return np.where(count >= fewest, value, np.nan)

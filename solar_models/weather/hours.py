"""What the remaining hours of an incomplete day say of it.

The same hours are taken from the station's complete days, and the day's value is regressed on their extreme
or mean, and on the season. So a missing night costs Tmax nothing, and a missing afternoon much.
"""

import numpy as np

from solar_models.inputs import Index, Mask
from solar_models.network.kriging import distinct_rows
from solar_models.sensors.segmentation import row_quantiles
from solar_models.sun import Array
from solar_models.weather.climate import REACH
from solar_models.weather.days import HARMONICS

_FEWEST_COMPLETE, _MOST_COMPLETE, _FEWEST_HOURS, _MOST_TRIALS, _SAMPLE = 60, 240, 2, 60, 160


def from_remaining_hours(hours: Array, daily: Array, day_of_year: Index, how: str) -> tuple[Array, Array]:
    """The estimate and standard error of each day that has hours and no `daily` value; else NaN.

    `hours` has a row per day and 24 columns, and `how` is max, min or mean. Some complete days that are not
    fitted on get an estimate too, each with the gaps of an incomplete day, so that the method can be scored.
    """
    value, error = np.full((2, len(daily)), np.nan)
    present, is_known = np.isfinite(hours), np.isfinite(daily)
    usual, complete = _complete(present, is_known)
    present &= usual
    wanted = np.flatnonzero(~is_known & (present.sum(axis=1) >= _FEWEST_HOURS))
    if len(complete) < _FEWEST_COMPLETE or not len(wanted):
        return value, error
    fitted = _spread(complete, min(_MOST_COMPLETE, len(complete) * 3 // 4))
    spare = np.delete(complete, np.searchsorted(complete, fitted))
    trials = _spread(spare, min(_MOST_TRIALS, len(wanted), len(spare)))
    days, masks = np.r_[wanted, trials], present[np.r_[wanted, _spread(wanted, len(trials))]]
    first, pattern = distinct_rows(masks)

    season = HARMONICS[day_of_year[fitted], :3]
    projection = np.linalg.solve(season.T @ season + np.diag([0, 1, 1]), season.T)
    seen = _reduced(hours[fitted, None], masks[first], how)
    seen_cycle, daily_cycle = projection @ seen, projection @ daily[fitted]
    x, y = seen - season @ seen_cycle, daily[fitted] - season @ daily_cycle
    slope = y @ x / np.maximum((x**2).sum(axis=0), 1e-9)
    # From the interval's own quantile: an extreme is missed seldom, but then by much.
    scatter = row_quantiles(np.abs(y[:, None] - slope * x).T, 0.9) / REACH

    season, part = HARMONICS[day_of_year[days], :3], _reduced(hours[days], masks, how)
    estimate = season @ daily_cycle + slope[pattern] * (part - (season * seen_cycle.T[pattern]).sum(axis=1))
    # The day's extreme is at least that of the hours seen.
    bound = {"max": np.maximum, "min": np.minimum}.get(how)
    value[days], error[days] = bound(estimate, part) if bound else estimate, scatter[pattern]
    return value, error


def sample_of_days(hours: Array, daily: Array) -> Index:
    """Enough complete days to stand in for a record, beside its later days."""
    _, complete = _complete(np.isfinite(hours), np.isfinite(daily))
    return _spread(complete, min(_SAMPLE, len(complete)))


def _complete(present: Mask, is_known: Mask) -> tuple[Mask, Index]:
    """The usual hours, and the days that have them all. A conventional station has three readings a day."""
    usual = present[is_known].sum(axis=0) > is_known.sum() / 2
    return usual, np.flatnonzero(is_known & present[:, usual].all(axis=1))


def _spread(items: Index, count: int) -> Index:
    return items[np.linspace(0, len(items) - 1, count).round().astype(int)]


def _reduced(hours: Array, masks: Mask, how: str) -> Array:
    """Each day's hours under its own mask; or, if `hours` has a middle axis, under every mask."""
    if how == "mean":
        known, shares = np.where(np.isnan(hours), 0, hours), masks / masks.sum(axis=-1, keepdims=True)
        return known[:, 0] @ shares.T if hours.ndim > 2 else (known * shares).sum(axis=1)
    sign = 1 if how == "max" else -1
    found = np.full(np.broadcast_shapes(hours.shape, masks.shape)[:-1], -np.inf, np.float32)
    signed, hidden = (sign * hours).astype(np.float32), np.where(masks, 0, -np.inf).astype(np.float32)
    for hour in range(24):
        np.fmax(found, signed[..., hour] + hidden[..., hour], out=found)
    return sign * found.astype(float)

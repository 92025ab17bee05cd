"""Cuts a daily series into stretches of one level, and picks the level that is most likely right."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solar_models.inputs import Index, Mask, runs
from solar_models.sensors.segmentation import quantile_of, segment
from solar_models.sun import Array
from solar_models.weather.checks.station import robust_sd
from solar_models.weather.days import Days, annual_cycle

_FEWEST_DAYS, _DAYS_FOR_CYCLE = 90, 600
_PENALTY, _STANDARD_ERRORS = 25.0, 4.5


@dataclass(frozen=True)
class Stretch:
    days: Index
    level: float
    #: How far weather alone may move the mean of so many days.
    reach: float


def without_cycle(station: Days, values: Array, counted: Mask | bool = True) -> tuple[Array, bool]:
    """Less its annual cycle, if the `counted` days are enough to tell that from a fault."""
    known = np.isfinite(values) & counted
    if known.sum() < _DAYS_FOR_CYCLE or not np.bincount(station.months[known] % 12, minlength=12).all():
        return values, False
    usable = np.where(known, values, np.nan)
    around_year = usable - yearly_means(usable)
    cycle = np.zeros(len(values))
    for _ in range(2):
        is_usual = np.abs(around_year - cycle) < 2.5 * robust_sd(around_year - cycle)
        by_day = annual_cycle(np.where(is_usual, around_year, np.nan), station.day_of_year)
        cycle = (by_day - by_day.mean())[station.day_of_year]
    return values - cycle, True


def yearly_means(values: Array) -> Array:
    """The mean of the 365 days around each day, or of the first or last 365."""
    running = np.pad(np.cumsum([np.nan_to_num(values), np.isfinite(values)], axis=1), ((0, 0), (1, 0)))
    start = np.clip(np.arange(len(values)) - 182, 0, max(len(values) - 365, 0))
    total, count = running[:, np.minimum(start + 365, len(values))] - running[:, start]
    return total / np.maximum(count, 1)


def stretches(station: Days, values: Array) -> list[Stretch]:
    days = np.flatnonzero(np.isfinite(values))
    if len(days) < _FEWEST_DAYS:
        return []
    x = values[days]
    month = runs(station.months[days])
    means = np.bincount(month, x) / np.bincount(month)
    # Both are read from short differences, so that a fault does not hide itself.
    daily_sd = float(np.std(x - means[month])) + 1e-6
    monthly_sd = max(robust_sd(np.diff(means)) / np.sqrt(2) if len(means) > 6 else 0, daily_sd / 4)
    levels = np.linspace(quantile_of(x, 0.003)[0], quantile_of(x, 0.997)[0], 80).astype(np.float32)
    size = np.abs(x.astype(np.float32)[:, None] - levels) / np.float32(daily_sd)
    # Huber's loss: half the square up to 2, and a straight line beyond.
    within = np.minimum(size, 2)
    costs = within * (size - within / 2)
    return [
        Stretch(days[part], float(x[part].mean()), _STANDARD_ERRORS * monthly_sd * np.sqrt(30 / len(x[part])))
        for part in segment(costs, station.dates[days], _PENALTY)
    ]


def usual_level(found: Sequence[Stretch], weights: Array, width: float) -> float:
    """The mean of the heaviest group of levels that lie within about `width` of each other."""
    levels = np.array([stretch.level for stretch in found])
    support = weights * np.exp(-(((levels[:, None] - levels) / width) ** 2))
    return float(np.average(levels, weights=support[support.sum(axis=1).argmax()] + 1e-300))


def joined(found: Sequence[Stretch], sides: Sequence[int]) -> list[tuple[Index, int]]:
    """The days of consecutive stretches that are off to the same side (1 or −1), with that side."""
    spells: list[tuple[Index, int]] = []
    for at, (stretch, side) in enumerate(zip(found, sides, strict=True)):
        if side and at and sides[at - 1] == side:
            spells[-1] = np.r_[spells[-1][0], stretch.days], side
        elif side:
            spells.append((stretch.days, side))
    return spells

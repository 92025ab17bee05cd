"""The range, ticks and label of a chart's axis, and dates as positions on one."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pipelines.outputs.words import Words
from solar_models.sun import Array


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    #: Each tick's text, by its position.
    ticks: dict[float, str]
    label: str = ""
    has_line: bool = True


def extent(*values: ArrayLike, margin: float = 0.05) -> tuple[float, float]:
    """The least and greatest of all that are not missing, with a share of their range beyond each."""
    numbers = np.concatenate([np.asarray(each, float).ravel() for each in values])
    numbers = numbers[np.isfinite(numbers)]
    low, high = (float(numbers.min()), float(numbers.max())) if len(numbers) else (0, 0)
    beyond = margin * (high - low if high - low > 1e-9 else abs(high) or 1)
    return low - beyond, high + beyond


def round_numbers(low: float, high: float, most_steps: int = 7, least_step: float = 0) -> list[float]:
    """Those in the range, at a step of 1, 2 or 5 times a power of ten."""
    needed = max((high - low) / most_steps, least_step)
    power = 10.0 ** math.floor(math.log10(needed))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= 0.999 * needed)
    return [n * step for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


def number_axis(t: Words, low: float, high: float, label: str = "") -> Axis:
    ticks = round_numbers(low, high)
    digits = decimals_of(ticks[1] - ticks[0])
    return Axis(low, high, {tick: t.number(tick, digits) for tick in ticks}, label)


def decimals_of(step: float) -> int:
    return max(0, math.ceil(-math.log10(step) - 1e-6))


def month_axis(t: Words) -> Axis:
    return Axis(0.4, 12.6, {month: t.month(month) for month in range(1, 13)})


def time_axis(t: Words, first: float, last: float) -> Axis:
    """For positions from `as_years`."""
    years = last - first
    if years > 2.5:
        return Axis(first, last, {year: f"{year:.0f}" for year in round_numbers(first, last, least_step=1)})
    step = 6 if years > 1.3 else 3 if years > 0.4 else 1
    # A label at the very end would run off the figure.
    months = range(math.ceil(12 * first - 0.1), int(12 * (last - 0.04 * years)) + 1)
    return Axis(first, last, {m / 12: f"{t.month(m % 12 + 1)} {m // 12}" for m in months if m % step == 0})


def as_years(dates: ArrayLike) -> Array:
    """Dates as years with a fraction."""
    return 1970 + np.asarray(dates).astype("datetime64[D]").astype(float) / 365.25


def monthly_line(months: ArrayLike, values: ArrayLike) -> tuple[Array, Array]:
    """Mid-month positions and values, with NaN for the months between, so that gaps stay gaps."""
    numbers = np.asarray(months).astype("datetime64[M]").astype(int)
    filled = np.full(numbers.max() - numbers.min() + 1, np.nan)
    filled[numbers - numbers.min()] = values
    return 1970 + (numbers.min() + np.arange(len(filled)) + 0.5) / 12, filled

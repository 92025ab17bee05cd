"""Lines of evidence: daily series of ln(measured / expected), each with how far nature alone moves it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from solar_models.sensors.record import Dates, Mask, Record
from solar_models.sensors.segmentation import Costs, quantile_costs, quantile_of, row_quantiles
from solar_models.sun import Array

#: On any day the nearest sound neighbours, up to this many, make the reference.
MOST_NEIGHBOURS = 5


@dataclass(frozen=True)
class Spread:
    """The standard deviation of a sound sensor's level over n days: climate + weather / n."""

    climate: float
    weather: float


@dataclass(frozen=True)
class Line:
    """One line of evidence."""

    #: Its finding in words, with {} where the ratio goes.
    wording: str
    values: Array
    #: The quantile of `values` that is 0 for a true sensor. A high one sees through cloud.
    quantile: float
    #: The loss that counts as one unit of evidence for a change.
    noise: float
    #: Cloud and smoke darken the sky for weeks, while little brightens it, so the two sides differ.
    below: Spread
    above: Spread
    #: False for a line of brightest hours.
    whole_days: bool = True
    #: On days that a ceiling cut, what the value was at least; `values` is then NaN.
    floors: Array | None = None

    def censored(self, days: Mask) -> "Line":
        floors = np.where(days, self.values, np.nan)
        return replace(self, values=np.where(days, np.nan, self.values), floors=floors)

    def costs(self, levels: tuple[float, ...]) -> Costs:
        """Each day's (row) evidence against each level (column). A floor speaks only against lower ones."""
        costs = quantile_costs(self.values, levels, self.quantile)
        if self.floors is not None:
            costs += self.quantile * quantile_costs(self.floors, levels, 1.0)
        return costs / self.noise

    def level(self, days: slice) -> tuple[float, float]:
        """The line's level over some days and its standard error, which is infinite with too few."""
        level, count = quantile_of(self.values[days], self.quantile)
        spread = self.below if level < 0 else self.above
        return (level, spread.climate + spread.weather / count) if count >= 3 else (0.0, np.inf)


@dataclass(frozen=True)
class Neighbour:
    """A station's days that passed the first pass."""

    name: str
    date: Dates
    #: Kt, and the brightest hour, each over its value under that station's clear sky.
    day: Array
    peak: Array


def relative_to_clear_sky(record: Record) -> tuple[Array, Array]:
    """Each day's irradiation and brightest hour as shares of their clear-sky values."""
    day = np.where(record.sun_is_high, record.clearness / record.clear_sky, np.nan)
    return day, record.peak_mj_m2 / record.clear_peak_mj_m2


def clear_sky_lines(record: Record) -> list[Line]:
    """The upper envelopes of the brightest hour and of the day. Even a rainy season has clear hours."""
    day, peak = relative_to_clear_sky(record)
    # Few days are cloudless from dawn to dusk, and fewer where the air is humid.
    bright_day = 0.92 - 0.008 * record.humidity_c
    # How much cloud and haze dim the humid tropics is itself less certain.
    widening = 1 + 0.07 * max(float(record.humidity_c.mean()), 0.0)
    return [
        Line(
            "the brightest hours are {} of clear sky",
            _log(peak),
            0.85,
            0.025,
            Spread(0.03 * widening, 2.2),
            Spread(0.022, 0.4),
            whole_days=False,
        ),
        Line(
            "the brightest days are {} of a sound sensor's",
            _log(day / bright_day),
            0.9,
            0.05,
            Spread(0.05 * widening, 3.5),
            Spread(0.035, 0.5),
        ),
    ]


def sunshine_lines(record: Record) -> list[Line]:
    """Kt over the station's own Ångström-Prescott line. It shows a change, not which instrument changed."""
    values, spread = _beside(record, record.sunshine_fraction, 0.3), Spread(0.05, 0.5)
    wording = "radiation is {} of what sunshine implies"
    return [] if values is None else [Line(wording, values, 0.5, 0.06, spread, spread)]


def satellite_lines(record: Record) -> list[Line]:
    """Kt over its own line on each satellite's. A satellite has a bias, so this too shows only a change."""
    lines = []
    for source, clearness in record.satellites.items():
        if (values := _beside(record, clearness, 0.4)) is not None:
            # A satellite misses more where clouds are small, as in the Amazon.
            scatter = max(quantile_of(np.abs(np.diff(values[np.isfinite(values)])))[0], 0.04)
            spread = Spread(0.012 + 0.2 * scatter, 6 * scatter)
            name = source.replace("{", "{{").replace("}", "}}")
            lines.append(
                Line(f"radiation is {{}} of what {name} implies", values, 0.5, 0.5 * scatter, spread, spread)
            )
    return lines


def _beside(record: Record, other: Array, dull: float) -> Array | None:
    """ln of Kt over its regression on another measure of the sky, on days that are not `dull` by that."""
    clearness = record.clearness
    usable = (other > dull) & (clearness > 0) & record.sun_is_high
    if usable.sum() < 180 or other[usable].std() < 0.05:
        return None
    slope, intercept = np.polyfit(other[usable], clearness[usable], 1)
    if slope <= 0:
        return None
    values = _log(np.where(usable, clearness / (intercept + slope * other), np.nan))
    # The fit takes up the sensor's mean error; the clear-sky envelope gives it back.
    for envelope in clear_sky_lines(record):
        gap, months = quantile_of(
            _monthly(record, values, 0.5) - _monthly(record, envelope.values, envelope.quantile)
        )
        if months:
            return values - gap
    return None


def neighbour_lines(record: Record, neighbours: Sequence[tuple[float, Neighbour]]) -> list[Line]:
    """The day and its brightest hour over the neighbours' median, on days that were not dull there.

    `neighbours` are (distance in km, neighbour), nearest first.
    """
    shape = (len(record.date), len(neighbours))
    days, peaks = np.full(shape, np.nan), np.full(shape, np.nan)
    for column, (_, neighbour) in enumerate(neighbours):
        row = np.minimum(np.searchsorted(record.date, neighbour.date), len(record.date) - 1)
        common = record.date[row] == neighbour.date
        days[row[common], column], peaks[row[common], column] = neighbour.day[common], neighbour.peak[common]
    present = ~(np.isnan(days) & np.isnan(peaks))
    used = present & (present.cumsum(axis=1) <= MOST_NEIGHBOURS)
    if not used.any():
        return []
    days[~used] = peaks[~used] = np.nan
    distance_km = np.average([km for km, _ in neighbours], weights=used.sum(axis=0))
    most_used = sorted(np.argsort(-used.sum(axis=0), kind="stable")[:MOST_NEIGHBOURS])
    names = ", ".join(neighbours[i][1].name for i in most_used if used[:, i].any())
    names = names.replace("{", "{{").replace("}", "}}")

    def line(wording: str, own: Array, theirs: Array, dull: float, spread: Spread) -> Line:
        reference = row_quantiles(theirs, fewest=2)
        values = _log(own / np.where(reference > dull, reference, np.nan))
        return Line(wording, values, 0.5, 0.08, spread, spread)

    day, peak = relative_to_clear_sky(record)
    day_spread, peak_spread = Spread(0.035 + 1e-4 * distance_km, 0.9), Spread(0.025 + 5e-5 * distance_km, 0.7)
    of_days = line(f"days are {{}} of the sound neighbours' (mostly {names})", day, days, 0.5, day_spread)
    of_peaks = line("the brightest hours are {} of the neighbours'", peak, peaks, 0.7, peak_spread)
    return [of_days, replace(of_peaks, whole_days=False)]


def seasonally_adjusted(record: Record, lines: Sequence[Line]) -> list[Line]:
    """The lines without the yearly cycle that the station's years agree on."""
    adjusted = []
    for line in lines:
        by_year = _monthly(record, line.values, line.quantile).reshape(-1, 12)
        anomalies = (by_year - row_quantiles(by_year, fewest=6)[:, None]).T
        # Two years of no anomaly join the vote, so that one year's fault is never taken for a season.
        cycle = row_quantiles(np.hstack([anomalies, np.zeros((12, 2))]))
        # Beyond this it is no climate but, for one, a tree's winter shade.
        limit = 2 * line.below.climate
        adjusted.append(replace(line, values=line.values - np.clip(cycle, -limit, limit)[record.month % 12]))
    return adjusted


def _monthly(record: Record, values: Array, quantile: float) -> Array:
    """A quantile for each month of the record's calendar years."""
    month = record.month - record.month[0] // 12 * 12
    table = np.full((month[-1] // 12 * 12 + 12, 31), np.nan)
    table[month, np.arange(len(month)) - np.searchsorted(month, month)] = values
    return row_quantiles(table, quantile, fewest=10)


def _log(ratio: Array) -> Array:
    return np.log(np.maximum(ratio, 1e-3))

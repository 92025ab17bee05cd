"""A station's days as the checks read them, and what its neighbours say of each."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from solar_models.inputs import Index, Mask
from solar_models.sensors import Period
from solar_models.sensors.segmentation import quantile_of
from solar_models.sun import Array
from solar_models.weather.days import Days, annual_cycle

_NEIGHBOURS = 5


@dataclass(frozen=True)
class Station(Days):
    """The columns are those of `daily`, with `clearness_index` and `relative_sunshine`."""

    #: Its rain is of the 24 hours to 12 UTC, as at a conventional station.
    has_rain_to_12_utc: bool = False
    #: A finding that ends before this day of the record is not wanted, and may be left out.
    first_judged: int = 0
    _anomalies: dict[str, Array] = field(default_factory=dict, repr=False)

    def anomaly(self, name: str) -> Array:
        """The departure from its own annual cycle, which wild values hardly move."""
        if name not in self._anomalies:
            values = self[name]
            anomaly = values - annual_cycle(values, self.day_of_year)[self.day_of_year]
            usual = np.where(np.abs(anomaly) < 3 * robust_sd(anomaly), values, np.nan)
            anomaly = values - annual_cycle(usual, self.day_of_year)[self.day_of_year]
            self._anomalies[name] = anomaly.astype(np.float32)
        return self._anomalies[name].astype(float)

    def any_judged(self, days: Mask) -> bool:
        return bool(days[self.first_judged :].any())

    def period(self, days: Index, kind: str, evidence: str, is_suspect: bool = True) -> Period:
        """From the first of these days to the last."""
        first, last = self.dates[days[[0, -1]]].tolist()
        return Period(first, last, kind, evidence, is_suspect=is_suspect)


Neighbours = Sequence[tuple[float, Station]]
Findings = Iterator[tuple[str, Period]]


def nearest_values(station: Station, neighbours: Neighbours, read: Callable[[Station], Array]) -> Array:
    """By day and neighbour: the values of the five nearest that have one, and NaN for the others."""
    table, count = np.full((len(neighbours) + 1, len(station)), np.nan), np.zeros(len(station), np.int8)
    used = 1
    for used, (_, other) in enumerate(neighbours, 1):
        row, (here, there) = table[used - 1], station.overlap(other)
        np.copyto(row[here], read(other)[there], where=count[here] < _NEIGHBOURS)
        count += np.isfinite(row)
        if count.min() == _NEIGHBOURS:
            break
    return table[:used].T


def robust_sd(values: Array) -> float:
    """From the median absolute deviation; infinite with no values."""
    median, count = quantile_of(values)
    return 1.4826 * quantile_of(np.abs(values - median))[0] + 1e-6 if count else np.inf


def high_scoring_runs(scores: Array, least: float) -> Iterator[Index]:
    """The days of each run whose scores add up to `least`, and that no stretch of −`least` interrupts.

    A day's score is the evidence for a fault, or against it if negative; NaN is none.
    """
    days = np.flatnonzero(np.isfinite(scores))
    total, start = np.r_[0, np.cumsum(scores[days])], 0
    while len(risen := np.flatnonzero(total[start:] - np.minimum.accumulate(total[start:]) >= least)):
        reached = start + risen[0]
        fallen = np.flatnonzero(np.maximum.accumulate(total[reached:]) - total[reached:] >= least)
        stop = reached + fallen[0] if len(fallen) else len(total)
        first = reached - int(np.argmin(total[start : reached + 1][::-1]))
        yield days[first : reached + int(np.argmax(total[reached:stop]))]
        start = stop

"""What the sites around a place say of its normals and of its days, by simple kriging."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from solar_models.inputs import Mask
from solar_models.network.dense import Floats
from solar_models.network.kriging import simple_kriging
from solar_models.places import distance_km
from solar_models.sun import KLEIN_MEAN_DAYS, Array
from solar_models.weather import climate
from solar_models.weather.own_evidence import together
from solar_models.weather.record import Record

#: By day of the year, the weight of each calendar month's normal.
_BETWEEN_MONTHS = np.array([np.interp(range(367), KLEIN_MEAN_DAYS, x, period=365) for x in np.eye(12)]).T
_NO_NORMALS = np.array([np.zeros(12), np.full(12, np.inf)])


@dataclass(frozen=True)
class Kriged:
    """By day, or by day and neighbour."""

    values: Floats
    weights: Array
    #: The share of the variance that the weights explain.
    explained: Array
    mean: Array
    #: The days on which a reanalysis says more than the neighbours, and has joined `mean` and `explained`.
    by_satellite: Mask


class Surroundings:
    """Of the place and the days of `here`. `neighbours` are nearest first; `reanalysis` is of its cell."""

    def __init__(self, here: Record, neighbours: Sequence[Record], reanalysis: Record | None = None) -> None:
        self.here, self.neighbours, self.reanalysis = here, neighbours, reanalysis
        sites = [*(other.site for other in neighbours), here.site]
        latitude, longitude, self.altitudes_m = np.array(
            [(s.latitude, s.longitude, s.altitude_m) for s in sites]
        ).T
        #: Between every two, with the place last.
        self.km = distance_km(latitude[:, None], longitude[:, None], latitude, longitude)
        self._overlaps = [here.overlap(other) for other in neighbours]
        self._normals: dict[str, tuple[Array, Array]] = {}
        self._rains: dict[str, Kriged] = {}

    def normal(self, name: str) -> tuple[Array, Array]:
        """By day: the place's normal, and its variance."""
        if name not in self._normals:
            self._normals[name] = self._normal(name)
        return self._normals[name]

    def _normal(self, name: str) -> tuple[Array, Array]:
        numbers = climate.constants()[name]["normal"]

        def kriged() -> tuple[Array, Array]:
            covariance = climate.normal_covariance(self.km, self.altitudes_m, numbers)
            departures, noise = self.departures(name)
            return krige_normals(covariance, departures, noise + numbers[-1] ** 2)

        # An earlier one always stays, since the site's regressions correct it.
        mean, variance = self.here.fits.choose(f"normal {name}", 0, kriged).reshape(2, 12)
        mean, variance = _BETWEEN_MONTHS @ mean, _BETWEEN_MONTHS @ variance
        day = self.here.day_of_year
        return (climate.usual(self.here.site, name)[0] + mean)[day], variance[day] + numbers[-1] ** 2

    def departures(self, name: str) -> tuple[Array, Array]:
        """`Record.normals`, by calendar month and neighbour."""
        table = np.array([other.normals.get(name, _NO_NORMALS) for other in self.neighbours]).reshape(
            -1, 2, 12
        )
        return table[:, 0].T, table[:, 1].T

    def anomalies(self, name: str) -> Kriged:
        kriged = self._kriged(name, [other.anomalies.get(name) for other in self.neighbours])
        if not self.reanalysis or name not in self.reanalysis.anomalies:
            return kriged
        # Only its anomalies count: its normals miss a station's by more than the region's do.
        slope, explained = climate.constants()["reanalysis"][name]
        theirs = slope * self.here.aligned(self.reanalysis, self.reanalysis.anomalies[name])
        used = np.isfinite(theirs) & (kriged.explained < explained)
        mean, variance = together(
            (kriged.mean, 1 - kriged.explained), (theirs, np.full(len(used), 1 - explained))
        )
        mean, explained = np.where(used, [mean, 1 - variance], [kriged.mean, kriged.explained])
        return replace(kriged, explained=explained, mean=mean, by_satellite=used)

    def rain(self, kind: str) -> Kriged:
        if kind not in self._rains:
            self._rains[kind] = self._kriged("rain_mm", [other.rain(kind) for other in self.neighbours])
        return self._rains[kind]

    def _kriged(self, name: str, columns: Sequence[Array | None]) -> Kriged:
        """`columns` has each neighbour's values, by its own days."""
        values = np.full((len(columns), len(self.here)), np.nan, np.float32)
        for row, (here, there), column in zip(values, self._overlaps, columns, strict=True):
            if column is not None:
                row[here] = column[there]
        values = values.T
        heights = np.subtract.outer(self.altitudes_m, self.altitudes_m)
        numbers = climate.constants()["wind_speed_m_s" if name in climate.FLOW else name]["anomaly"]
        correlation = climate.anomaly_correlation(self.km, heights, numbers)
        present = np.isfinite(values)
        weights, explained = simple_kriging(correlation, present)
        mean = (np.where(present, values, 0) * weights).sum(axis=1)
        return Kriged(values, weights, explained, mean, np.zeros(len(mean), bool))


def krige_normals(covariance: Array, departures: Array, noise: Array) -> tuple[Array, Array]:
    """By calendar month: the last site's departure from those of the others, and its variance."""
    count = departures.shape[1]
    system = covariance[:-1, :-1] + np.minimum(noise, 1e9)[:, :, None] * np.eye(count)
    weights = np.linalg.solve(system, covariance[None, :-1, -1:])[..., 0]
    return (weights * departures).sum(axis=1), covariance[-1, -1] - weights @ covariance[:-1, -1]

"""A site's days: its evidence, and what it tells its neighbours."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solar_models import models, sun
from solar_models.inputs import Index, Table
from solar_models.network.dense import Floats, columns
from solar_models.network.hourly_weather import SUMMARY
from solar_models.network.satellite_record import SatelliteRecord
from solar_models.network.sites import Site
from solar_models.network.smoothing import level, shifted
from solar_models.satellite.interpolation import Field, clearness_at
from solar_models.sun import Array

#: `clearness` is the sound measurement.
COLUMNS = (
    "clearness", "relative_sunshine", "cloud_tenths", "temperature_range_c", "tmax_c",
    "humidity_pct", "rain_mm", *SUMMARY,
)  # fmt: skip

#: The kinds of evidence. A day's mix is the sum of those that it has.
HOURLY_WEATHER, TEMPERATURE, SUNSHINE, CLOUD, NEIGHBOURS, SATELLITE = 1, 2, 4, 8, 16, 32
_SHOWN_BY = {
    HOURLY_WEATHER: "weather_clearness",
    TEMPERATURE: "temperature_range_c",
    SUNSHINE: "relative_sunshine",
    CLOUD: "cloud_tenths",
}

#: How a site knows the Kt that it reports, from worst to best.
UNKNOWN, ROUGH, ESTIMATED, MEASURED = range(4)
#: A report's first columns are Kt less its two-month level, that level less `TYPICAL`, and the day's error
#: of the weather's Kt, times these.
ANOMALY_SCALE, LEVEL_SCALE, ERROR_SCALE = 7, 10, 20
TYPICAL = 0.5
#: Kt under a clear and under an overcast sky, joined by a parabola.
_CLEAR, _OVERCAST = 0.72, 0.30


@dataclass(frozen=True)
class Report:
    """By day: how the site knows its Kt, and the values that are interpolated."""

    quality: NDArray[np.int8]
    values: Floats


@dataclass(frozen=True)
class Record:
    """`COLUMNS` for every day from the site's first to its last, with NaN for a gap."""

    site: Site
    days: Table
    #: By product, for those that reach the site on any of its days.
    satellites: dict[str, SatelliteRecord] = field(default_factory=dict)

    @classmethod
    def empty(cls, site: Site) -> "Record":
        length = (site.last - site.first).astype(int) + 1
        return cls(site, {name: np.full(length, np.nan, np.float32) for name in COLUMNS})

    @property
    def dates(self) -> NDArray[Any]:
        return np.arange(self.site.first, self.site.last + 1)

    @cached_property
    def first_day(self) -> int:
        """Days from 1970 to the first."""
        return int(self.site.first.astype(np.int64))

    def __len__(self) -> int:
        return len(self.days["clearness"])

    def extraterrestrial_mj_m2(self, day_of_year: Index) -> Array:
        """H0 in MJ/m²."""
        return sun.extraterrestrial_daily(self.site.latitude, np.arange(367))[day_of_year]

    def mix(self) -> Index:
        """The evidence of its own that each day has."""
        own = np.sum([kind * np.isfinite(self.days[name]) for kind, name in _SHOWN_BY.items()], axis=0)
        return own + SATELLITE * np.any([np.isfinite(s.anomaly) for s in self.satellites.values()], axis=0)

    def with_satellites(self, fields: Iterable[Field]) -> "Record":
        """A real satellite says nothing of a simulated sky."""
        site, dates, found = self.site, self.dates, {}
        for each in () if site.is_simulated else fields:
            if days := clearness_at(each, site.latitude, site.longitude, dates):
                source = each.product.name
                found[source] = SatelliteRecord.of(source, days, self.days, sun.day_of_year(dates))
        return Record(site, self.days, found)

    @cached_property
    def report(self) -> Report:
        return self._report(self.days["clearness"])

    @cached_property
    def report_without_radiation(self) -> Report:
        """What it would report if it had no pyranometer."""
        return self._report(np.full(len(self), np.nan, np.float32))

    def _report(self, measured: Floats) -> Report:
        hourly = self.days["weather_clearness"]
        estimated = _first(hourly, models.angstrom_prescott(self.days["relative_sunshine"]))
        rough = np.minimum(models.hargreaves(self.days["temperature_range_c"]), 0.75)
        rough = _first(rough, cloud_clearness(self.days["cloud_tenths"]))
        quality = np.select(
            [np.isfinite(measured), np.isfinite(estimated), np.isfinite(rough)], [MEASURED, ESTIMATED, ROUGH]
        )
        known = _first(measured, _first(estimated, rough)) - TYPICAL
        mean = level(known)
        anomaly, error = known - mean, measured - hourly
        # A lasting difference from the weather's Kt is the sensor's, or the model's in that region.
        lasting = level(error)
        values = columns(
            ANOMALY_SCALE * anomaly,
            LEVEL_SCALE * mean,
            ERROR_SCALE * (error - lasting),
            ANOMALY_SCALE * _first(hourly - TYPICAL - level(hourly - TYPICAL), anomaly),
            30 * lasting * np.isfinite(error),
            15 * self.days["weather_skew"],
            5 * shifted(anomaly, 1),
            5 * shifted(anomaly, -1),
            40 * anomaly**2,
            np.log1p(self.days["rain_mm"]),
            np.isfinite(error),
            quality == MEASURED,
        )
        return Report(quality.astype(np.int8), values)


def cloud_clearness(cloud_tenths: NDArray[Any]) -> Array:
    return _CLEAR - (_CLEAR - _OVERCAST) * (cloud_tenths.astype(float) / 10) ** 2


def _first(preferred: NDArray[Any], other: NDArray[Any]) -> NDArray[Any]:
    return np.where(np.isnan(preferred), other, preferred)

"""The sun in each hour of some local days. Every array has a row per day and a column per hour."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solar_models import sun
from solar_models.inputs import Index, Mask
from solar_models.sun import Array

#: MJ/m² in an hour at 1 W/m².
MJ_PER_W = 3600 / 1e6


@dataclass(frozen=True)
class SunHours:
    dates: NDArray[Any]
    #: datetime64[h].
    end_utc: NDArray[Any]
    #: Above the atmosphere, in MJ/m²: on the horizontal, and facing the sun.
    extraterrestrial: Array
    normal: Array
    #: The mean over the part of the hour with the sun up; 0 at night.
    cos_zenith: Array

    def on(self, days: Index | Mask) -> "SunHours":
        return SunHours(*(values[days] for values in vars(self).values()))

    @property
    def usual_course(self) -> Array:
        """In proportion to a usual day's hours. A low sun's light crosses more air."""
        return self.extraterrestrial * self.cos_zenith**0.2


def sun_hours(latitude: float, longitude: float, utc_offset_h: float, dates: NDArray[Any]) -> SunHours:
    """An hour ends on a whole hour of UTC, and belongs to the local day of its middle."""
    ends, *by_day = _of_any_year(float(latitude), float(longitude), float(utc_offset_h))
    day = sun.day_of_year(dates)
    return SunHours(dates, dates.astype("datetime64[h]")[:, None] + ends, *(values[day] for values in by_day))


# A batch asks for each of its stations several times.
@lru_cache(maxsize=128)
def _of_any_year(latitude: float, longitude: float, utc_offset_h: float) -> tuple[Index, Array, Array, Array]:
    """The UTC hours at which a day's hours end, and the last three of `SunHours` by day of the year."""
    ends, year = np.ceil(0.5 - utc_offset_h).astype(np.int64) + np.arange(24), np.arange(367)[:, None]
    start, sunset = sun.hour_angle(longitude, year, ends - 1.0), sun.sunset_hour_angle(latitude, year)
    h0 = _extraterrestrial(latitude, longitude, int(ends[0])) / 1e4
    lit = sum(
        np.clip(start + 15 - turn, -sunset, sunset) - np.clip(start - turn, -sunset, sunset)
        for turn in (0, 360)
    )
    normal = sun.normal_irradiance(year) * MJ_PER_W * lit / 15 * (h0 > 0)
    return ends, h0, normal, np.minimum(h0 / np.maximum(normal, 1e-9), 1)


# The slow part, kept for a whole network, which is gone through once for each year.
@lru_cache(maxsize=2048)
def _extraterrestrial(latitude: float, longitude: float, first_end: int) -> NDArray[np.uint16]:
    """In units of 100 J/m², by day of the year and hour."""
    year = np.arange(367)[:, None]
    start = sun.hour_angle(longitude, year, first_end + np.arange(24) - 1.0)
    return np.rint(1e4 * sun.extraterrestrial_between(latitude, year, start)).astype(np.uint16)


def laid_out(hours: SunHours, end_utc: NDArray[Any], values: NDArray[Any]) -> Array:
    """Values by the end of their hour, in any order, on consecutive days; NaN where there is none."""
    at = (end_utc.astype("datetime64[h]") - hours.end_utc[0, 0]).astype(np.int64)
    found, inside = np.full(hours.end_utc.size, np.nan), (at >= 0) & (at < hours.end_utc.size)
    found[at[inside]] = values[inside]
    return found.reshape(hours.end_utc.shape)

"""Where the sun stood, as columns beside one station's rows."""

from collections.abc import Callable
from datetime import timedelta

import numpy as np
import polars as pl

from pipelines.warehouse.registry import Station
from solar_models import sun
from solar_models.inputs import Table

_DAYS = np.arange(1, 367)[:, None]


def local_date(station: Station, interval: timedelta) -> pl.Expr:
    """An interval belongs to the local day of its midpoint."""
    middle = pl.col("end_utc") + (timedelta(hours=station.utc_offset_h) - interval / 2)
    return middle.dt.date().alias("date")


def hourly_sun(latitude: float, longitude: float, ends: tuple[int, ...]) -> Table:
    """By day of the year, for the hours that end at these minutes of the UTC day."""
    start = sun.hour_angle(longitude, _DAYS, np.array(ends) / 60 - 1)
    highest = np.maximum(
        sun.cos_zenith(latitude, _DAYS, np.clip(0, start, start + 15)),
        sun.cos_zenith(latitude, _DAYS, start + 15),
    )
    return {
        "extraterrestrial_mj_m2": sun.extraterrestrial_between(latitude, _DAYS, start).round(4),
        "top_elevation_deg": np.degrees(np.arcsin(highest.clip(-1, 1))).round(1),
        "is_noon": (start <= 0) & (start > -15),
    }


def with_hourly_sun(
    hours: pl.DataFrame, station: Station, sun_of: Callable[..., Table] = hourly_sun
) -> pl.DataFrame:
    """Adds the local day, the hour's H0, the sun's highest elevation in it, and whether it holds noon."""
    # In numpy, because for one station's rows each call to polars costs more than the work.
    seconds = hours["end_utc"].to_numpy().astype(np.int64) // 1_000_000
    days = (seconds + round(station.utc_offset_h * 3600) - 1800) // 86400
    minutes = seconds % 86400 // 60
    ends = np.flatnonzero(np.bincount(minutes))
    column = np.searchsorted(ends, np.arange(1440))
    calendar_days = np.arange(days.min(), days.max() + 1).astype("datetime64[D]")
    cell = ((sun.day_of_year(calendar_days) - 1) * len(ends))[days - days.min()] + column[minutes]
    tables = sun_of(station.latitude, station.longitude, tuple(ends.tolist()))
    columns = [pl.Series(name, table.take(cell)) for name, table in tables.items()]
    return hours.hstack([pl.Series("date", days.astype(np.int32)).cast(pl.Date), *columns])


def with_minutely_sun(minutes: pl.DataFrame, station: Station) -> pl.DataFrame:
    """Adds the local day, and at mid-minute the zenith angle and the irradiance above the atmosphere."""
    minutes = minutes.with_columns(local_date(station, timedelta(minutes=1)))
    day = minutes["date"].dt.ordinal_day().to_numpy()
    utc_h = (minutes["end_utc"].dt.epoch("s").to_numpy() - 30) / 3600 % 24
    angle = sun.hour_angle(station.longitude, day, utc_h)
    height = sun.cos_zenith(station.latitude, day, angle).clip(-1, 1)
    return minutes.with_columns(
        zenith_deg=np.degrees(np.arccos(height)).round(2),
        extraterrestrial_w_m2=(sun.normal_irradiance(day) * height.clip(0)).round(2),
        normal_w_m2=sun.normal_irradiance(day).round(2),
    )


def calendar(stations: list[Station]) -> pl.DataFrame:
    """H0 and N of each station and day of the year."""
    codes = pl.Series([station.station_id for station in stations])
    latitude = np.array([station.latitude for station in stations])[:, None]
    return pl.DataFrame(
        {
            "station_id": codes.gather(np.arange(len(stations)).repeat(366)),
            "day_of_year": np.tile(_DAYS.ravel(), len(stations)),
            "extraterrestrial_mj_m2": sun.extraterrestrial_daily(latitude, _DAYS.T).round(4).ravel(),
            "day_length_h": sun.day_length(latitude, _DAYS.T).round(4).ravel(),
        }
    )

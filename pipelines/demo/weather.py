"""Seeded weather that obeys the models with known coefficients. It is no evidence of their accuracy."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import numpy as np
import polars as pl

from solar_models import sun
from solar_models.places import distance_km
from solar_models.sun import Array

#: The laws of the simulation, by the names of the models that should find them.
COEFFICIENTS = {
    "angstrom_prescott": {"a": 0.21, "b": 0.53},
    "hargreaves": {"a": 0.18},
    "diffuse_linear": {"a": 1.25, "b": -1.5},
}
UTC_OFFSET_H = -3
_CORRELATION_KM = 350


@dataclass(frozen=True)
class SimulatedStation:
    """A station and its place, on Brasília time."""

    station_id: str
    name: str
    latitude: float
    longitude: float
    altitude_m: float
    state: str = "GO"


def simulate_days(
    sites: Sequence[SimulatedStation], first: date, last: date, seed: int
) -> dict[str, pl.DataFrame]:
    """Each site's true local days. The nearer two sites, the more alike their weather."""
    rng = np.random.default_rng(seed)
    dates = pl.date_range(first, last, eager=True)
    day = sun.day_of_year(dates.to_numpy())[:, None]
    latitude = np.array([site.latitude for site in sites])
    longitude = np.array([site.longitude for site in sites])
    altitude = np.array([site.altitude_m for site in sites])
    apart = distance_km(latitude[:, None], longitude[:, None], latitude, longitude)
    mixing = np.linalg.cholesky(np.exp(-apart / _CORRELATION_KM) + 1e-9 * np.eye(len(sites)))

    def field(persistence: float) -> Array:
        values = rng.standard_normal((len(dates), len(sites))) @ mixing.T
        for i in range(1, len(values)):
            values[i] = persistence * values[i - 1] + np.sqrt(1 - persistence**2) * values[i]
        return values

    def law(model: str, x: Array) -> Array:
        return COEFFICIENTS[model]["a"] + COEFFICIENTS[model]["b"] * x

    wet = np.cos(2 * np.pi * (day - 10) / 365)  # 1 in the summer rains, -1 in the dry winter
    sunny = np.clip(0.6 - 0.15 * wet + 0.28 * field(0.5), 0, 0.95)
    clearness = law("angstrom_prescott", sunny) + 0.02 * field(0)
    irradiation = clearness * sun.extraterrestrial_daily(latitude, day)
    midnight = 25 - 0.006 * altitude + 1.5 * wet + 1.2 * field(0.9)
    spread = (clearness / COEFFICIENTS["hargreaves"]["a"] * np.exp(0.08 * rng.normal(size=sunny.shape))) ** 2
    columns = {
        "global_mj_m2": irradiation,
        "diffuse_mj_m2": irradiation * np.clip(law("diffuse_linear", clearness) + 0.02 * field(0), 0.05, 1),
        "sunshine_h": sunny * sun.day_length(latitude, day),
        "cloud_tenths": np.clip(10.5 - 10 * sunny + 1.2 * rng.normal(size=sunny.shape), 0, 10),
        "tmin_c": midnight - 0.25 * spread,
        "tmax_c": midnight + 0.75 * spread,
        "dew_point_c": midnight - 0.25 * spread - 1.5 * (1 - wet) - 2 * sunny,
        "rain_mm": np.clip((0.45 - sunny) * rng.exponential(60, sunny.shape), 0, 80),
    }
    return {
        site.station_id: pl.DataFrame({"date": dates} | {name: v[:, i] for name, v in columns.items()})
        for i, site in enumerate(sites)
    }


def simulate_hours(site: SimulatedStation, days: pl.DataFrame, rng: np.random.Generator) -> pl.DataFrame:
    """The hours of consecutive `days`. Radiation adds up to each day's, and the air warms after it."""
    day = sun.day_of_year(days["date"].to_numpy())[:, None]
    angle = sun.hour_angle(site.longitude, day, np.arange(24) - UTC_OFFSET_H)
    radiation = _spread_over_day(days, sun.extraterrestrial_between(site.latitude, day, angle), rng)

    def daily(name: str) -> Array:
        return days[name].to_numpy()[:, None]

    def noise(size: float) -> Array:
        return rng.normal(0, size, radiation.shape)

    lag = (np.arange(24) - np.arange(24)[:, None]) % 24
    heat = radiation @ (np.exp(-lag / 1.5) + 0.6 * np.exp(-lag / 12))
    warmth = (heat - heat.min(axis=1, keepdims=True)) / np.ptp(heat, axis=1, keepdims=True)
    temperature = (daily("tmin_c") + (daily("tmax_c") - daily("tmin_c")) * warmth + noise(0.1)).ravel()
    dew_point = np.minimum((daily("dew_point_c") - warmth + noise(0.3)).ravel(), temperature)
    humidity = 100 * np.exp(_magnus(dew_point) - _magnus(temperature))
    solar_hour = 12 + (angle + 15) / 15
    tide = 1.2 * np.cos(2 * np.pi * (solar_hour - 9.8) / 12)
    pressure = (1013 * np.exp(-site.altitude_m / 8700) + tide + noise(0.15)).ravel()
    showers = rng.exponential(size=radiation.shape) ** 6
    wind = np.abs(1.2 + 1.8 * warmth + noise(0.6)).ravel()

    def extremes(values: Array, high: str, low: str) -> dict[str, Array]:
        before = np.concatenate([values[:1], values[:-1]])
        return {high: np.maximum(values, before), low: np.minimum(values, before)}

    return pl.DataFrame(
        {
            "end_utc": _interval_ends(days, 60),
            "global_mj_m2": radiation.ravel(),
            "temperature_c": temperature,
            "dew_point_c": dew_point,
            "humidity_pct": humidity,
            "pressure_hpa": pressure,
            "rain_mm": (daily("rain_mm") * showers / showers.sum(axis=1, keepdims=True)).ravel(),
            "wind_speed_m_s": wind,
            "wind_gust_m_s": 1 + 1.8 * wind,
            "wind_direction_deg": (100 + noise(50).ravel()) % 360,
            **extremes(temperature, "tmax_c", "tmin_c"),
            **extremes(dew_point, "dew_point_max_c", "dew_point_min_c"),
            **extremes(humidity, "humidity_max_pct", "humidity_min_pct"),
            **extremes(pressure, "pressure_max_hpa", "pressure_min_hpa"),
        }
    )


def simulate_minutes(site: SimulatedStation, days: pl.DataFrame, rng: np.random.Generator) -> pl.DataFrame:
    """The minutes of consecutive `days`: global, diffuse and direct normal, which agree with each other."""
    day = sun.day_of_year(days["date"].to_numpy())[:, None]
    angle = sun.hour_angle(site.longitude, day, (np.arange(1440) + 0.5) / 60 - UTC_OFFSET_H)
    height = np.maximum(sun.cos_zenith(site.latitude, day, angle), 0)
    total = _spread_over_day(days, height * sun.normal_irradiance(day) * 60 / 1e6, rng) * 1e6 / 60
    diffuse = total * (days["diffuse_mj_m2"] / days["global_mj_m2"]).to_numpy()[:, None]
    return pl.DataFrame(
        {
            "end_utc": _interval_ends(days, 1),
            "global_w_m2": total.ravel(),
            "diffuse_w_m2": diffuse.ravel(),
            "direct_normal_w_m2": ((total - diffuse) / np.maximum(height, 0.02)).ravel(),
        }
    )


def _spread_over_day(days: pl.DataFrame, extraterrestrial: Array, rng: np.random.Generator) -> Array:
    """Each day's irradiation shared among its intervals: less under a low sun, and unevenly under cloud."""
    irradiation = days["global_mj_m2"].to_numpy()[:, None]
    unevenness = np.clip(0.78 - irradiation / extraterrestrial.sum(axis=1, keepdims=True), 0.02, 0.5)
    weight = extraterrestrial**1.15 * (1 + unevenness * rng.uniform(-1, 1, extraterrestrial.shape))
    return irradiation * weight / weight.sum(axis=1, keepdims=True)


def _interval_ends(days: pl.DataFrame, minutes: int) -> pl.Series:
    start = datetime.combine(days["date"][0], time()) - timedelta(hours=UTC_OFFSET_H)
    return pl.datetime_range(start, start + timedelta(len(days)), f"{minutes}m", closed="right", eager=True)


def _magnus(temperature_c: Array) -> Array:
    """The logarithm of saturation vapour pressure, less a constant."""
    return 17.27 * temperature_c / (temperature_c + 237.3)

"""Brazil's usual weather at a place and season, and how alike two places are.

The numbers in brazil.json were fitted to INMET's automatic stations by `benchmarks.weather.constants`.
"""

import json
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

import numpy as np

from solar_models.network.sites import Site
from solar_models.sun import Array
from solar_models.weather.days import HARMONICS

#: Filled by regression. Wind is the square root of its speed at 10 m, whose errors are nearly normal.
FILLED = ("tmax_c", "tmin_c", "temperature_c", "dew_point_c", "humidity_pct", "wind_speed_m_s")
#: Kt is never filled here, but it tells of the others.
INTERPOLATED = (*FILLED, "clearness")
#: The mean wind as a vector, which says whose air a site gets.
FLOW = ("east_wind_m_s", "north_wind_m_s")
#: Rain's mean, and the share of days with 1 mm or more.
RAIN = ("rain_mm", "wet_share")
#: A 90% interval reaches this many standard errors. A normal distribution's would be 1.645.
REACH = 1.66
#: A grid over Brazil: by latitude, from its western to its eastern longitude.
_SPANS = {0: (-66, -48), -6: (-72, -36), -12: (-66, -36), -18: (-60, -36), -24: (-54, -42), -30: (-54, -48)}
_KNOT_DEGREES = 6
_KNOTS = np.array(
    [(y, x) for y, (west, east) in _SPANS.items() for x in range(west, east + 1, _KNOT_DEGREES)]
)


@cache
def constants() -> dict[str, Any]:
    return json.loads(files(__package__).joinpath("brazil.json").read_bytes())


@lru_cache(maxsize=64)
def place_terms(site: Site) -> Array:
    """A constant, latitude and altitude; then a bell curve around each knot."""
    latitude, height = min(max(site.latitude, -34), 5), min(max(site.altitude_m, 0), 3000)
    degrees = np.hypot(*(_KNOTS - (site.latitude, site.longitude)).T)
    return np.r_[1, (latitude + 15) / 10, height / 1000, np.exp(-((degrees / _KNOT_DEGREES) ** 2))]


@lru_cache(maxsize=1024)
def usual(site: Site, name: str) -> tuple[Array, Array]:
    """By day of the year: the mean, and the standard deviation of single days."""
    place = place_terms(site)
    mean, log_sd = (place @ np.array(constants()[name][key]) for key in ("mean", "log_sd"))
    return HARMONICS[:, : len(mean)] @ mean, np.exp(HARMONICS[:, : len(log_sd)] @ log_sd)


def anomaly_correlation(km: Array, height_m: Array, numbers: list[float]) -> Array:
    """Of two sites' days: a local and a regional part. What is left of 1 is each site's own."""
    local, local_km, regional, regional_km, km_per_m = numbers
    apart = np.hypot(km, km_per_m * height_m)
    return local * np.exp(-apart / local_km) + regional * np.exp(-((apart / regional_km) ** 1.5))


def normal_covariance(km: Array, altitudes_m: Array, numbers: list[float]) -> Array:
    """Of sites' departures from `usual`, without each one's own part. The last site is the one estimated."""
    local_sd, local_km, regional_sd, regional_km, km_per_m, sd_per_km, _ = numbers
    above = (altitudes_m - altitudes_m[-1]) / 1000
    apart = np.hypot(km, km_per_m * np.subtract.outer(altitudes_m, altitudes_m))
    lapse = sd_per_km**2 * np.outer(above, above)
    return local_sd**2 * np.exp(-apart / local_km) + regional_sd**2 * np.exp(-km / regional_km) + lapse

"""Simulated weather on a grid of sites that share their days."""

import numpy as np
from scipy.signal import lfilter

from solar_models.network.sites import Site
from solar_models.places import distance_km
from solar_models.weather import climate
from solar_models.weather.days import Days

DATES = np.arange("2019", "2023", dtype="datetime64[D]")


def site(name, latitude=-16.0, longitude=-48.0, altitude_m=800.0, dates=DATES):
    return Site((name,), latitude, longitude, altitude_m, dates[0], dates[-1])


def grid(side=3, seed=0):
    """Sites about 45 km apart, with the middle one first. Each table has a station's daily columns."""
    offsets = sorted(np.ndindex(side, side), key=lambda at: np.hypot(at[0] - side // 2, at[1] - side // 2))
    sites = [site(f"S{n}", -16 + 0.4 * y, -48 + 0.4 * x, 700 + 40 * n) for n, (y, x) in enumerate(offsets)]
    random = np.random.default_rng(seed)
    latitude, longitude = np.array([(each.latitude, each.longitude) for each in sites]).T
    km = distance_km(latitude[:, None], longitude[:, None], latitude, longitude)

    def field(range_km):
        shared = np.linalg.cholesky(0.93 * np.exp(-km / range_km) + 0.07 * np.eye(len(sites)))
        return lfilter([0.8], [1, -0.6], shared @ random.normal(size=(len(sites), len(DATES))))

    tables, day = [], Days(sites[0], {}).day_of_year
    for place, warm, dull, wind, storm in zip(
        sites, field(900), field(600), field(300), field(150), strict=True
    ):
        tmin = climate.usual(place, "tmin_c")[0][day] + 1.3 * warm + 0.4 * dull
        tmax = tmin + np.clip(11.5 - 2 * dull, 2, 20)
        humidity = np.clip(68 + 9 * dull + random.normal(0, 2, len(day)), 25, 97)
        mean = tmin + 0.44 * (tmax - tmin) + random.normal(0, 0.3, len(day))
        wetness = 0.7 * dull + 0.7 * storm + 0.6 * np.cos(2 * np.pi * day / 365) - 0.5
        columns = {"tmax_c": tmax, "tmin_c": tmin, "temperature_c": mean, "humidity_pct": humidity}
        columns |= {"dew_point_c": mean - (100 - humidity) / 4.2, "wind_speed_m_s": (1.4 + 0.18 * wind) ** 2}
        columns |= {"humidity_max_pct": np.minimum(humidity + 20, 100), "humidity_min_pct": humidity - 20}
        columns |= {"rain_mm": 14 * np.maximum(wetness, 0) ** 1.5}
        columns = {name: values.round(1) for name, values in columns.items()}
        tables.append(columns | {"clearness_index": np.clip(0.55 - 0.11 * dull, 0.1, 0.78)})
    return sites, tables


def span(first, last):
    return (np.datetime64(first) <= DATES) & (np.datetime64(last) >= DATES)

"""Small networks with a known sky, in memory or as users' tables."""

from dataclasses import replace

import numpy as np
import polars as pl

from solar_models import sun
from solar_models.network.hourly_weather import SUMMARY
from solar_models.network.neighbours import Network
from solar_models.network.record import Record
from solar_models.network.sites import Site, year_of
from solar_models.places import distance_km
from tests.support.measurements import put

FIRST, LAST = np.datetime64("2020-01-01"), np.datetime64("2021-12-31")
DATES = np.arange(FIRST, LAST + 1)

#: Rows of the best series that break a promise; it must find none.
UNPHYSICAL = """
select count(*) from {}
where not (0 <= low_mj_m2 and low_mj_m2 <= global_mj_m2 and global_mj_m2 <= high_mj_m2
    and high_mj_m2 <= extraterrestrial_mj_m2 and 0 <= diffuse_mj_m2 and diffuse_mj_m2 <= global_mj_m2
    and direct_normal_mj_m2 >= 0 and isfinite(high_mj_m2 + direct_normal_mj_m2))
"""


def site(name, latitude=-16.0, longitude=-48.0, altitude_m=500.0, **facts):
    return Site((name,), latitude, longitude, altitude_m, FIRST, LAST, **facts)


def skies(places, seed=0):
    """Kt by place and day: the nearer, the more alike."""
    latitude, longitude = np.array(places).T
    km = distance_km(latitude[:, None], longitude[:, None], latitude, longitude)
    mixing = np.linalg.cholesky(np.exp(-km / 400) + 1e-6 * np.eye(len(km)))
    anomalies = mixing @ np.random.default_rng(seed).normal(size=(len(km), len(DATES)))
    return (0.5 + 0.12 * anomalies).clip(0.1, 0.8)


def record(place, **columns):
    """A record whose site counts its own sound days."""
    if "weather_clearness" in columns:
        columns |= dict.fromkeys(SUMMARY[1:], np.zeros(len(DATES)))
    days = Record.empty(place).days | {name: np.asarray(x, np.float32) for name, x in columns.items()}
    years, counts = np.unique(year_of(DATES[np.isfinite(days["clearness"])]), return_counts=True)
    sound = dict(zip(years.tolist(), counts.tolist(), strict=True))
    return Record(replace(place, sound_days=sound, informed_years=frozenset({2020, 2021})), days)


def network(records):
    """With every record loaded."""
    by_site = {each.site: each for each in records}
    made = Network(list(by_site), lambda wanted: [by_site[each] for each in wanted])
    made.hold(made.sites)
    return made


def grid_records(side):
    """Sites 55 km apart, whose weather tells Kt with an error of 0.05."""
    places = [(-16 - i / 2, -48 - j / 2) for i in range(side) for j in range(side)]
    noise = np.random.default_rng(1).normal(0, 0.05, (len(places), len(DATES)))
    return [
        record(site(f"S{n:02}", *place), clearness=kt, weather_clearness=kt + noise[n])
        for n, (place, kt) in enumerate(zip(places, skies(places), strict=True))
    ]


def weather(latitude, clearness):
    """A daily table of `DATES` under that sky."""
    day, random = sun.day_of_year(DATES), np.random.default_rng(2)
    sunshine = ((clearness - 0.25) / 0.5 + random.normal(0, 0.06, len(DATES))).clip(0, 1)
    spread = ((clearness + random.normal(0, 0.06, len(DATES))) / 0.16) ** 2
    tmin = 16 + np.arange(len(DATES)) % 3 / 2
    return pl.DataFrame(
        {
            "date": DATES,
            "global_mj_m2": clearness * sun.extraterrestrial_daily(latitude, day),
            "sunshine_h": sunshine * sun.day_length(latitude, day),
            "tmax_c": tmin + 0.5 + spread.clip(0, 24),
            "tmin_c": tmin,
        }
    )


def write_table(home, name, table, latitude=-16.0, longitude=-48.0, stem=None):
    facts = f'station = "{name}"\nlatitude = {latitude}\nlongitude = {longitude}\naltitude_m = 500\n'
    put(home, f"{stem or name}.csv.toml", facts)
    return put(home, f"{stem or name}.csv", table.write_csv(float_precision=2))

"""Simulated records and small networks with planted faults."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from pipelines.demo.layouts import portal_file
from pipelines.demo.weather import SimulatedStation, simulate_days, simulate_hours
from solar_models.sensors import Record
from tests.support.measurements import put

DATES = np.arange("2019-01-01", "2023-01-01", dtype="datetime64[D]")


def between(start, end):
    return (np.datetime64(start) <= DATES) & (np.datetime64(end) >= DATES)


def sound_record(seed=0, latitude=-16.0, cloudiness=1.0):
    """Four years of a true sensor. The weather is the region's; `seed` gives the site's own scatter."""
    region, site, count = np.random.default_rng(99), np.random.default_rng(seed), len(DATES)
    cloud = np.clip(region.beta(0.7, 2.2, count) * cloudiness + site.normal(0, 0.05, count), 0, 0.95)
    nothing = np.full(count, np.nan)
    sky = Record(latitude, 500.0, DATES, *[nothing] * 7)
    return replace(
        sky,
        clearness=sky.clear_sky * 0.94 * (1 - cloud) * site.normal(1, 0.015, count),
        peak_mj_m2=sky.clear_peak_mj_m2 * (1 - cloud**2) * site.normal(0.985, 0.025, count),
        centre_h=site.normal(0, 0.3, count),
        light_centre_h=site.normal(0, 0.12, count),
        tide_h=site.normal(9.9, 0.5, count),
    )


def scaled(record, factor):
    return replace(record, clearness=record.clearness * factor, peak_mj_m2=record.peak_mj_m2 * factor)


def shifted(record, **hours):
    return replace(record, **{name: getattr(record, name) + by for name, by in hours.items()})


SITES = {
    f"A90{n}": SimulatedStation(f"A90{n}", f"SITE {n}", -16 + 0.3 * n, -49 + 0.2 * (n % 2), 600)
    for n in range(1, 4)
} | {"A909": SimulatedStation("A909", "FAR AWAY", -5, -40, 200, "CE")}


def year_of_hours():
    """Each site's hours of 2021."""
    days = simulate_days(list(SITES.values()), date(2021, 1, 1), date(2021, 12, 30), seed=3)
    rng = np.random.default_rng(3)
    return {station: simulate_hours(site, days[station], rng) for station, site in SITES.items()}


def dimmed(hours, factor, start):
    during = pl.col("end_utc").dt.date() >= start
    return hours.with_columns(pl.col("global_mj_m2") * pl.when(during).then(factor).otherwise(1))


def write_station(home, site, hours, name=None):
    put(home, f"{name or site.station_id}.csv", portal_file(site, hours))

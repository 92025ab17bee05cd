"""One small simulated station, for tests that need a refresh to have something to do."""

from datetime import date

import numpy as np
import polars as pl

from pipelines.demo.layouts import portal_file, portal_name
from pipelines.demo.weather import SimulatedStation, simulate_days, simulate_hours
from tests.support.measurements import put

SITE = SimulatedStation("Z101", "SIMULATED CERRADO", -16.0, -49.0, 800.0)


def station_file(site=SITE, last=date(2020, 1, 31), sensor_gain=1.0):
    """The name and bytes of a portal file from the start of that year."""
    days = simulate_days([site], date(last.year, 1, 1), last, seed=1)[site.station_id]
    hours = simulate_hours(site, days, np.random.default_rng(1))
    hours = hours.with_columns(pl.col("global_mj_m2") * sensor_gain)
    return portal_name(site, hours), portal_file(site, hours)


def drop_station(home, **options):
    return put(home, *station_file(**options))

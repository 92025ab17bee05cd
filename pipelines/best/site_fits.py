"""Stores the fits to stations' closed years, and reads them for the open ones."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from pipelines.database import Database
from pipelines.warehouse.closing import Years
from solar_models.network.site_fits import SiteFits

_NUMBERS = np.dtype("<f4")
_COLUMNS = {"stage": pl.String, "station_id": pl.String, "name": pl.String, "numbers": pl.Binary}
_STORED = """
    select station_id, name, numbers from internal.site_fits
    where stage = $stage and station_id between $first and $last
        and list_position($stations, station_id) > 0"""


def fit_rows(stage: str, years: Years, fits: Mapping[str, SiteFits]) -> dict[str, pl.DataFrame]:
    """From each station's fits, the rows to store, by table. Those of open years serve nothing later."""
    rows = [
        (stage, code, name, numbers.astype(_NUMBERS).tobytes())
        for code in (fits if years.is_closed else ())
        for name, numbers in fits[code].made.items()
    ]
    return {"site_fits": pl.DataFrame(rows, _COLUMNS, orient="row")}


def earlier_fits(db: Database, stage: str, years: Years, stations: Sequence[str]) -> dict[str, SiteFits]:
    """By station, with the fits to the closed years before these, if there are any."""
    found = {code: SiteFits() for code in stations}
    if years.follows_closed and stations:
        wanted = {"stage": stage, "first": min(stations), "last": max(stations), "stations": stations}
        for code, name, numbers in db.rows(_STORED, wanted):
            found[code].earlier[name] = np.frombuffer(numbers, _NUMBERS)
    return found

"""Periods to and from the passes' tables, whose columns are a station and the fields of `Period`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

import polars as pl

from pipelines.database import Database, quoted
from solar_models.sensors import Period

_COLUMNS = {
    "station_id": pl.String,
    "start_date": pl.Date,
    "end_date": pl.Date,
    "kind": pl.String,
    "evidence": pl.String,
    "ratio": pl.Float64,
    "shift_h": pl.Float64,
    "is_suspect": pl.Boolean,
}


def periods_frame(periods: Mapping[str, Sequence[Period]]) -> pl.DataFrame:
    rows = [(station, *vars(period).values()) for station, found in periods.items() for period in found]
    return pl.DataFrame(rows, _COLUMNS, orient="row")


def stored_periods(db: Database, table: str, is_closed: bool) -> dict[str, list[Period]]:
    periods: dict[str, list[Period]] = {}
    query = f"select * exclude (is_closed) from internal.{quoted(table)} where is_closed = ? order by all"
    for station, *fields in db.rows(query, [is_closed]):
        periods.setdefault(station, []).append(Period(*fields))
    return periods


def stored_findings(db: Database, is_closed: bool) -> dict[tuple[str, str], list[Period]]:
    """Those of the weather checks, by station and variable."""
    found: dict[tuple[str, str], list[Period]] = {}
    query = "select * exclude (is_closed) from internal.weather_findings where is_closed = ? order by all"
    for code, variable, *fields, is_suspect in db.rows(query, [is_closed]):
        found.setdefault((code, variable), []).append(replace(Period(*fields), is_suspect=is_suspect))
    return found


def suspect_dates(db: Database, until: date = date.max) -> dict[str, list[tuple[str, date, date]]]:
    """By station: all that later stages take from the checks of its sensors, up to a day."""
    query = """
        select station_id, 'global_mj_m2', start_date, end_date from internal.sensor_periods where is_suspect
        union
        select station_id, variable, start_date, end_date from internal.weather_periods where is_suspect"""
    found: dict[str, list[tuple[str, date, date]]] = {}
    for station, variable, start, end in db.rows(query):
        if start <= until:
            found.setdefault(station, []).append((variable, start, min(end, until)))
    return {station: sorted(set(periods)) for station, periods in found.items()}

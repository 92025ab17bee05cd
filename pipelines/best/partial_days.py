"""The stage that reads incomplete days from their remaining hours."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import polars as pl
from threadpoolctl import threadpool_limits

from pipelines import sql
from pipelines.database import Database
from pipelines.engine.parts import update_parts
from pipelines.engine.run import Run
from pipelines.engine.stage import Outcome
from pipelines.health.tables import suspect_dates
from pipelines.variables import VARIABLES
from pipelines.warehouse.arrays import by_station, split, stacked
from solar_models import sun
from solar_models.inputs import Table
from solar_models.inputs import rows as rows_of
from solar_models.sun import Array
from solar_models.weather.climate import FILLED, FLOW
from solar_models.weather.hours import from_remaining_hours

_BATCH, _WIND_HOURS = 20, 18


@threadpool_limits.wrap(limits=1, user_api="blas")
def read_partial_days(run: Run) -> Outcome:
    hours, days = run.station_fingerprints("hourly"), run.station_fingerprints("daily")
    periods = suspect_dates(run.db)
    conventional = {
        c for (c,) in run.db.rows("select station_id from stations where network = 'inmet_conventional'")
    }

    def read(db: Database, codes: Sequence[str]) -> dict[str, tuple[Table, Table, bool]]:
        wanted = {"first": min(codes), "last": max(codes), "stations": codes}
        frame = db.frame(sql.step("weather_hours"), wanted)
        tables = zip(codes, split(frame, len(codes)), by_station(db, "whole_days", codes), strict=True)
        return {code: (h, d, code not in conventional) for code, h, d in tables if len(h["date"])}

    inputs = {code: (made, days.get(code), periods.get(code)) for code, made in hours.items()}
    store = partial(run.db.insert, "partial_days")
    return Outcome(figures={"stations read": update_parts(run, inputs, store, _BATCH, read, _batch_rows)})


def _batch_rows(batch: Mapping[str, tuple[Table, Table, bool]]) -> pl.DataFrame:
    tables = [_estimates(*station) for station in batch.values()]
    return stacked(tables, station_id=[*batch]) if tables else pl.DataFrame()


def _estimates(hours: Table, days: Table, has_hourly_rain: bool) -> Table:
    dates = np.arange(hours["date"].min(), hours["date"].max() + 1)
    row, day_of_year = (hours["date"] - dates[0]).astype(int), sun.day_of_year(dates)
    days = rows_of(days, (days["date"] >= dates[0]) & (days["date"] <= dates[-1]))

    cell, day = row * 24 + hours["hour"] % 24, (days["date"] - dates[0]).astype(int)

    def laid_out(name: str) -> tuple[Array, Array]:
        by_hour, by_day = np.full((len(dates), 24), np.nan), np.full(len(dates), np.nan)
        by_hour.reshape(-1)[cell], by_day[day] = hours[name], days[name]
        return (np.sqrt(by_hour), np.sqrt(by_day)) if name == "wind_speed_m_s" else (by_hour, by_day)

    found = {}
    for name in FILLED:
        how = str(VARIABLES[name].aggregation)
        found[name], found[f"{name}_error"] = from_remaining_hours(*laid_out(name), day_of_year, how)
    by_hour, by_day = laid_out("rain_mm")
    share = np.isfinite(by_hour).mean(axis=1) * has_hourly_rain
    is_partial = np.where(np.isnan(by_day) & (share > 0), 1, np.nan)
    found["rain_part_mm"] = np.nansum(by_hour, axis=1) * is_partial
    found["rain_part_share"] = share * is_partial

    # The hour that ends at 13 UTC is the first of the next date's rain.
    morning = (hours["hour"] + 11) // 24 - dates[0].astype(int)
    counted = np.isfinite(hours["rain_mm"]) & (morning >= 0) & (morning < len(dates))
    count, total = (np.bincount(morning[counted], x, len(dates)) for x in (None, hours["rain_mm"][counted]))
    found["rain_to_12_utc_mm"] = np.where(count == 24, total, np.nan)
    blows = np.isfinite(hours["wind_from"] + hours["wind_speed_m_s"])
    count = np.bincount(row[blows], minlength=len(dates))
    for name, part in zip(FLOW, (np.sin, np.cos), strict=True):
        total = np.bincount(
            row[blows], -(hours["wind_speed_m_s"] * part(hours["wind_from"]))[blows], len(dates)
        )
        found[name] = np.where(count >= _WIND_HOURS, total / np.maximum(count, 1), np.nan)
    kept = np.isfinite([*found.values()]).any(axis=0)
    return {"date": dates[kept]} | {
        name: values[kept].round(3).astype(np.float32) for name, values in found.items()
    }

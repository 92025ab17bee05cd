"""The stage that reads incomplete days from their remaining hours."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl
from threadpoolctl import threadpool_limits

from pipelines import sql
from pipelines.best.site_fits import earlier_fits, fit_rows
from pipelines.concurrency import batches
from pipelines.database import Database
from pipelines.engine.run import Run
from pipelines.engine.stage import Outcome
from pipelines.health.tables import suspect_dates
from pipelines.variables import VARIABLES
from pipelines.warehouse.arrays import by_station, split, stacked
from pipelines.warehouse.closing import Years, closed_then_open, update_stations
from solar_models import sun
from solar_models.inputs import Index, Table
from solar_models.inputs import rows as rows_of
from solar_models.network.site_fits import SiteFits
from solar_models.sun import Array
from solar_models.weather.climate import FILLED, FLOW
from solar_models.weather.hours import from_remaining_hours, sample_of_days

#: Stations: with their whole records or their closed years, and with their open years alone.
_BATCH, _OPEN_BATCH = 20, 60
_WIND_HOURS = 18


class _Station(NamedTuple):
    hours: Table
    days: Table
    has_hourly_rain: bool
    fits: SiteFits


@threadpool_limits.wrap(limits=1, user_api="blas")
def read_partial_days(run: Run) -> Outcome:
    return Outcome(figures={"stations read": max(_read(run, years) for years in closed_then_open(run))})


def _read(run: Run, years: Years) -> int:
    hours, days = (run.station_fingerprints(x, until_year=years.until.year) for x in ("hourly", "daily"))
    periods = suspect_dates(run.db, years.until)
    conventional = {
        c for (c,) in run.db.rows("select station_id from stations where network = 'inmet_conventional'")
    }

    def read(db: Database, codes: Sequence[str]) -> dict[str, _Station]:
        wanted = {"first": min(codes), "last": max(codes), "stations": codes, **years._asdict()}
        frame = db.frame(sql.step("weather_hours"), wanted)
        tables = zip(codes, split(frame, len(codes)), by_station(db, "whole_days", codes, years), strict=True)
        fits = earlier_fits(db, run.stage.name, years, codes)
        return {c: _Station(h, d, c not in conventional, fits[c]) for c, h, d in tables if len(h["date"])}

    inputs = {code: (made, days.get(code), periods.get(code)) for code, made in hours.items()}
    groups = partial(batches, size=_OPEN_BATCH if years.follows_closed else _BATCH)
    return update_stations(run, years, inputs, groups, read, partial(_batch_rows, years))


def _batch_rows(years: Years, batch: Mapping[str, _Station]) -> dict[str, pl.DataFrame]:
    if not (tables := [_estimates(*station) for station in batch.values()]):
        return {}
    fits = fit_rows("partial_days", years, {code: station.fits for code, station in batch.items()})
    return {"partial_days": stacked(tables, station_id=[*batch]), **fits}


def _from_hours(name: str, hours: Array, daily: Array, day_of_year: Index, fits: SiteFits) -> Array:
    """The estimate and its error. A sample of the earlier complete days is fitted on too."""
    table, earlier = np.column_stack([day_of_year, daily, hours]), fits.kept(name)
    if earlier is None:
        fits.note(name, 0, table[sample_of_days(hours, daily)])
    else:
        table = np.vstack([earlier.reshape(-1, table.shape[1]), table])
    how = str(VARIABLES[name].aggregation)
    found = from_remaining_hours(table[:, 2:], table[:, 1], table[:, 0].astype(np.int64), how)
    return np.array(found)[:, -len(daily) :]


def _estimates(hours: Table, days: Table, has_hourly_rain: bool, fits: SiteFits) -> Table:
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
        found[name], found[f"{name}_error"] = _from_hours(name, *laid_out(name), day_of_year, fits)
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

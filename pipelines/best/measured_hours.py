"""The stage that finishes the hours of measured days, and sums their diffuse and direct."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from pipelines import sql
from pipelines.database import Database
from pipelines.engine.run import Run
from pipelines.engine.stage import Outcome
from pipelines.warehouse.arrays import split
from pipelines.warehouse.growing import following, update_years
from pipelines.warehouse.parts import Part, as_frame, bounds
from pipelines.warehouse.registry import Station, stored_stations
from solar_models.hours import filling
from solar_models.hours.geometry import SunHours, laid_out, sun_hours
from solar_models.inputs import Index, Table
from solar_models.sun import Array

AMOUNTS = ("global_mj_m2", "diffuse_mj_m2", "direct_normal_mj_m2")
_BATCH = 60


@dataclass(frozen=True)
class StationYear:
    """Some days of a station's local year, with their `AMOUNTS`, and the hours that were measured."""

    station: Station
    year: int
    hours: Table
    days: Table

    @property
    def part(self) -> Part:
        return self.station.station_id, self.year

    def laid_out(self) -> tuple[SunHours, Index, Array, Array]:
        """The year's sun, the days' places in it, and a row for each of `AMOUNTS`: by hour, and by day."""
        sun, order = year_of_hours(self.station, self.year), self.days["date"].argsort()
        at = (self.days["date"][order] - sun.dates[0]).astype(np.int64)
        hours = np.array([laid_out(sun, self.hours["end_utc"], self.hours[name])[at] for name in AMOUNTS])
        return sun, at, hours, np.array([self.days[name][order] for name in AMOUNTS])


def finish_measured_days(run: Run) -> Outcome:
    stations = stored_stations(run.db)

    def read(db: Database, parts: Sequence[Part], since: date) -> list[StationYear]:
        return station_years(db, parts, stations, ("sound_hours", "measured_days"), since)

    sums = run.fingerprints("day_sums")
    inputs = {
        (code, year): following(sums[code, year], months=days)
        for code, year, days in run.db.rows(sql.step("measured_years"))
        if (code, year) in sums
    }
    redone = update_years(run, inputs, run.db.insert_each, _BATCH, read, _batch_rows)
    return Outcome(figures={"station-years redone": redone})


def station_years(
    db: Database,
    parts: Sequence[Part],
    stations: Mapping[str, Station],
    steps: tuple[str, str],
    since: date = date.min,
) -> list[StationYear]:
    """From the steps that give their hours and their days."""
    tables = zip(parts, *(tables_of(db, step, parts, since) for step in steps), strict=True)
    return [StationYear(stations[code], year, hours, days) for (code, year), hours, days in tables]


def year_of_hours(station: Station, year: int) -> SunHours:
    dates = np.arange(f"{year:04}", f"{year + 1:04}", dtype="datetime64[D]")
    return sun_hours(station.latitude, station.longitude, station.utc_offset_h, dates)


def tables_of(db: Database, step: str, parts: Sequence[Part], since: date = date.min) -> list[Table]:
    """The rows that a step gives for each of these stations and local years."""
    frame = db.frame(sql.step(step), bounds(parts, since), parts=as_frame(parts).with_row_index("part"))
    return split(frame, len(parts))


def joined(parts: Sequence[SunHours]) -> SunHours:
    return SunHours(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def hour_rows(
    parts: Sequence[Part], part: Index, hours: SunHours, amounts: Table, method: Index
) -> pl.DataFrame:
    """`part` is each day's place in `parts`."""
    keys = as_frame(parts)[part.repeat(24)]
    method = np.where((hours.extraterrestrial == 0) & (method != filling.MEASURED), filling.NIGHT, method)
    return keys.with_columns(
        *(
            pl.Series(name, values.ravel().round(6 if name == AMOUNTS[0] else 4))
            for name, values in amounts.items()
        ),
        end_utc=hours.end_utc.ravel().astype("datetime64[us]"),
        method=method.ravel().astype(np.uint8),
    )


def _batch_rows(batch: Sequence[StationYear]) -> dict[str, pl.DataFrame]:
    parts, suns, known, totals = [each.part for each in batch], [], [], []
    for hours, at, measured, total in map(StationYear.laid_out, batch):
        # A daily file may have given the day, beside hours that cannot make it.
        rest = total[0] - np.nansum(measured[0], axis=1)
        missing = (hours.extraterrestrial[at] * np.isnan(measured[0])).sum(axis=1)
        is_kept = (
            (missing < 0.3 * hours.extraterrestrial[at].sum(axis=1)) & (rest > -0.3) & (rest < missing + 0.3)
        )
        suns.append(hours.on(at[is_kept]))
        known.append(measured[:, is_kept])
        totals.append(total[:, is_kept])
    part = np.arange(len(parts)).repeat([len(each.dates) for each in suns])
    if not len(part):
        return {}
    hours, measured, total = joined(suns), np.concatenate(known, axis=1), np.concatenate(totals, axis=1)
    whole = filling.shared_out(total[0], measured[0], hours.usual_course, hours.extraterrestrial)
    altitude = np.array([each.station.altitude_m or 0 for each in batch])[part]
    amounts = filling.with_components(
        whole,
        hours,
        altitude,
        dict(zip(AMOUNTS, total, strict=True)),
        dict(zip(AMOUNTS, measured, strict=True)),
    )
    method = np.where(np.isnan(measured[0]), filling.DAILY_TOTAL, filling.MEASURED)
    sums = {name: amounts[name].round(4).sum(axis=1).round(4) for name in AMOUNTS[1:]}
    return {
        "measured_hours": hour_rows(parts, part, hours, amounts, method).with_columns(
            date=hours.dates.repeat(24)
        ),
        "summed_components": as_frame(parts)[part].with_columns(date=hours.dates, **sums),
    }

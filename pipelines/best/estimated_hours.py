"""The stage that gives hours to the days that were not wholly measured."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import islice

import numpy as np
import polars as pl

from pipelines import sql
from pipelines.best.measured_hours import (
    AMOUNTS,
    StationYear,
    hour_rows,
    joined,
    station_years,
    tables_of,
    year_of_hours,
)
from pipelines.concurrency import batches
from pipelines.database import Database
from pipelines.engine.parts import update_parts
from pipelines.engine.run import Run
from pipelines.engine.stage import Outcome
from pipelines.engine.workers import Workers
from pipelines.warehouse.parts import Part
from pipelines.warehouse.registry import Station, stored_stations
from solar_models.hours import filling
from solar_models.hours.geometry import SunHours, laid_out
from solar_models.inputs import Index, Mask, Table
from solar_models.places import distance_km
from solar_models.sun import Array

_NEIGHBOURS, _BATCH, _ALL = 6, 80, slice(None)


class Courses:
    """How the light ran through each day of a year, at the stations that have hours."""

    def __init__(self, db: Database, stations: Mapping[str, Station]) -> None:
        self._stations, self._year = stations, 0
        self._years = set(db.rows(sql.step("hourly_years")))
        self._recording = [stations[code] for code in sorted({code for code, _ in self._years})]
        self._places = np.array([(s.latitude, s.longitude) for s in self._recording]).reshape(-1, 2).T
        self._in_reach: dict[tuple[float, float], list[tuple[float, Station]]] = {}
        #: By station, in the year that is held: its course from its weather, and from the best that it has.
        self._held: dict[str, tuple[Array, Array]] = {}

    def neighbours(self, station: Station, year: int) -> list[tuple[float, str]]:
        if (place := (station.latitude, station.longitude)) not in self._in_reach:
            km = distance_km(*place, *self._places).round(1)
            order = np.argsort(km, kind="stable")[: np.count_nonzero(km <= filling.REACH_KM)]
            self._in_reach[place] = [(float(km[i]), self._recording[i]) for i in order]
        near = ((km, s) for km, s in self._in_reach[place] if (s.station_id, year) in self._years)
        alike = (
            (km, s.station_id)
            for km, s in islice(near, _NEIGHBOURS + 1)
            if s is not station and s.is_simulated == station.is_simulated
        )
        return [*alike][:_NEIGHBOURS]

    def hold(self, db: Database, codes: set[str], year: int, workers: Workers | None = None) -> None:
        if year != self._year:
            self._held, self._year = {}, year
        if parts := [(code, year) for code in sorted(codes - self._held.keys())]:
            tables = (tables_of(db, step, parts) for step in ("measured_course", "weather_course"))
            jobs = [*zip((self._stations[code] for code, _ in parts), *tables, strict=True)]
            groups = [*batches(jobs, _BATCH)]
            for found in (workers or Workers()).map(partial(_courses, year), groups, len(groups)):
                self._held |= found

    def limited_to(self, codes: set[str]) -> "Courses":
        """A copy that holds only these of the held stations."""
        limited = copy.copy(self)
        limited._held, limited._in_reach = {code: self._held[code] for code in codes}, {}
        return limited

    def best(self, code: str, at: Station) -> Array:
        """A held station's course, on the clock of the station `at`."""
        ahead = round(at.utc_offset_h - self._stations[code].utc_offset_h)
        return np.roll(self._held[code][1], ahead, axis=1) if ahead else self._held[code][1]

    def expected(self, station: Station, hours: SunHours, days: Index | slice = _ALL) -> tuple[Array, Array]:
        """The course and the method of each hour of some days of the held year."""
        code, neighbours = station.station_id, self.neighbours(station, self._year)
        # A place has no weather of its own.
        own = self._held[code][0] if code in self._held else np.full(hours.end_utc.shape, np.nan)
        return filling.expected_course(own[days], [(km, self.best(x, station)[days]) for km, x in neighbours])


def _courses(year: int, batch: Sequence[tuple[Station, Table, Table]]) -> dict[str, tuple[Array, Array]]:
    """From each station's measured hours, and its days of the hourly model."""
    found: dict[str, tuple[Array, Array]] = {}
    for station, measured, modelled in batch:
        hours = year_of_hours(station, year)
        clearness = np.full((len(hours.dates), 12), np.nan)
        days = (modelled["date"] - hours.dates[0]).astype(np.int64)
        inside = (days >= 0) & (days < len(clearness))
        clearness[days[inside]] = modelled["hourly_clearness"].reshape(-1, 12)[inside] / 200
        of_weather = filling.course(filling.of_model(clearness, hours, station.longitude), hours)
        own = filling.course(laid_out(hours, measured["end_utc"], measured["global_mj_m2"]), hours)
        best = np.where(np.isfinite(own).any(axis=1, keepdims=True), own, of_weather)
        found[station.station_id] = of_weather.astype(np.float32), best.astype(np.float32)
    return found


def fill_hours(run: Run) -> Outcome:
    stations = stored_stations(run.db)
    courses = Courses(run.db, stations)

    own, inputs = [run.fingerprints(stage) for stage in ("measured_hours", "hourly_model", "day_sums")], {}
    needed: dict[Part, set[str]] = {}
    for code, year, days in run.db.rows(sql.step("estimated_years")):
        near = [(0, code), *courses.neighbours(stations[code], year)]
        inputs[code, year] = days, [(km, *(each.get((other, year)) for each in own)) for km, other in near]
        needed[code, year] = {other for _, other in near}

    def by_year(parts: list[Part]) -> Iterator[Sequence[Part]]:
        for year in sorted({year for _, year in parts}):
            of_year = [part for part in parts if part[1] == year]
            courses.hold(run.db, set().union(*map(needed.__getitem__, of_year)), year, run.workers)
            yield from batches(of_year, _BATCH)

    def read(db: Database, parts: Sequence[Part]) -> tuple[list[StationYear], Courses]:
        batch = station_years(db, parts, stations, ("partial_hours", "estimated_days"))
        return batch, courses.limited_to(set().union(*map(needed.__getitem__, parts)))

    redone = update_parts(run, inputs, partial(run.db.insert, "estimated_hours"), by_year, read, _batch_rows)
    return Outcome(figures={"station-years redone": redone})


def _batch_rows(job: tuple[Sequence[StationYear], Courses]) -> pl.DataFrame:
    batch, courses = job
    # A few stations at a time, whose arrays stay in the processor's cache.
    return pl.concat((_rows(few, courses) for few in batches(batch, 12)), rechunk=True)


def _rows(batch: Sequence[StationYear], courses: Courses) -> pl.DataFrame:
    parts, suns, known, expected, totals = [each.part for each in batch], [], [], [], []
    for each in batch:
        hours, at, measured, total = each.laid_out()
        suns.append(hours.on(at))
        known.append(measured)
        expected.append(np.array(courses.expected(each.station, hours, at)))
        totals.append(total)
    part = np.arange(len(parts)).repeat([len(each.dates) for each in suns])
    hours, (course, method) = joined(suns), np.concatenate(expected, axis=1)
    amounts, is_kept = filled(
        hours, None, np.concatenate(totals, axis=1), np.concatenate(known, axis=1), course
    )
    return hour_rows(parts, part, hours, amounts, np.where(is_kept, filling.MEASURED, method))


def filled(
    hours: SunHours, altitude_m: float | None, totals: Array, measured: Array, course: Array
) -> tuple[Table, Mask]:
    """`totals` and `measured` have a row for each of `AMOUNTS`. Also returns which hours are measured."""
    whole, is_kept = filling.filled_global(totals[0], measured[0], course, hours)
    known = np.where(is_kept, measured, np.nan)
    days, parts = (dict(zip(AMOUNTS, x, strict=True)) for x in (totals, known))
    return filling.with_components(whole, hours, altitude_m, days, parts), is_kept

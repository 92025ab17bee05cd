"""Places as the stations of a warehouse in memory, so that they have the same views as any station."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict

import duckdb
import numpy as np
import polars as pl

from pipelines.best.estimated_hours import Courses, filled
from pipelines.best.estimating import Answer
from pipelines.best.measured_hours import AMOUNTS, hour_rows, year_of_hours
from pipelines.database import Database
from pipelines.outputs.sites import plane_gains, store_resource_settings
from pipelines.settings.outputs import OutputsSettings
from pipelines.warehouse import schema
from pipelines.warehouse.registry import Station, region_of, stored_stations, utc_offset_h

#: The views that a place has.
VIEWS = (
    "best_hourly", "best_daily", "best_monthly", "best_weather", "evapotranspiration", "annual_totals",
    "normals_monthly", "normals_annual", "variability", "tilted_monthly", "tilted_annual", "best_tilt",
)  # fmt: skip
_TABLES = ("stations", "best_days", "best_months", "best_weather", "station_sites", "estimated_hours")
_NEW_LATITUDES = """
    select latitude_band from internal.sites except select latitude_band from internal.tilt_gains
"""
#: The station_id of a place.
CODE = "SITE"


class PlaceViews:
    def __init__(self, db: Database, settings: OutputsSettings) -> None:
        self.db, self._albedo = db, settings.albedo
        schema.prepare(db)
        store_resource_settings(db, settings)

    def hold(self, answers: Sequence[Answer], codes: Sequence[str] = (CODE,)) -> None:
        """Make these places the stations, in place of any others."""
        rows: dict[str, list[pl.DataFrame]] = {table: [] for table in _TABLES}
        for code, answer in zip(codes, answers, strict=True):
            span = {"first_date": answer.days["date"][0], "last_date": answer.days["date"][-1]}
            rows["stations"].append(pl.DataFrame([asdict(_as_station(answer, code)) | span]))
            rows["station_sites"].append(pl.DataFrame({"station_id": code, "site_id": code}))
            weather = None if answer.weather is None else answer.weather.with_columns(is_own_record=True)
            frames = {"best_days": answer.days, "best_months": answer.months, "best_weather": weather}
            for table, frame in frames.items():
                if frame is not None:
                    rows[table].append(frame.with_columns(station_id=pl.lit(code)))
        for table, parts in rows.items():
            self.db.replace(table, pl.concat(parts, how="vertical_relaxed") if parts else pl.DataFrame())

    def add_planes(self) -> None:
        """Needed by the views of tilted planes."""
        for (band,) in self.db.rows(_NEW_LATITUDES):
            self.db.insert("tilt_gains", plane_gains(band, self._albedo))

    def add_hours(self, home: Database, answer: Answer) -> None:
        """Needed by `best_hourly`."""
        station, courses = _as_station(answer, CODE), Courses(home, stored_stations(home))
        # Its code must not be taken for that of one of the home's stations.
        unnamed = _as_station(answer, "")
        for (year,), days in answer.days.group_by(pl.col("date").dt.year(), maintain_order=True):
            hours = year_of_hours(station, year)
            at = (days["date"].to_numpy() - hours.dates[0]).astype(np.int64)
            courses.hold(home, {code for _, code in courses.neighbours(unnamed, year)}, year)
            course, method = (each[at] for each in courses.expected(unnamed, hours))
            totals = days.select(AMOUNTS).to_numpy().T
            unknown = np.full((len(AMOUNTS), *course.shape), np.nan)
            amounts, _ = filled(hours.on(at), None, totals, unknown, course)
            rows = hour_rows([(CODE, year)], np.zeros_like(at), hours.on(at), amounts, method)
            self.db.insert("estimated_hours", rows)


@contextmanager
def open_place_views(settings: OutputsSettings) -> Iterator[PlaceViews]:
    with duckdb.connect() as connection:
        connection.execute("set enable_progress_bar = false")
        yield PlaceViews(Database(connection), settings)


def _as_station(answer: Answer, code: str) -> Station:
    place = answer.place
    name = place.name or f"{place.latitude:g} {place.longitude:g}"
    position = place.latitude, place.longitude, place.altitude_m
    offset = float(utc_offset_h(place.state or answer.nearest_state, place.latitude, place.longitude))
    region = region_of(place.state)
    return Station(code, "place", name, place.state, region, *position, offset, None, answer.is_simulated)

"""The `minutely` stage: flags bad minutes, and sums the rest into hours."""

from collections.abc import Sequence
from datetime import datetime

import polars as pl

from pipelines import sql
from pipelines.engine.parts import update_parts
from pipelines.engine.run import Run
from pipelines.engine.stage import Outcome
from pipelines.warehouse.checking import conclude, open_validator
from pipelines.warehouse.geometry import with_hourly_sun
from pipelines.warehouse.registry import Station, stored_stations
from pipelines.warehouse.stages import TRACKER_SETTINGS


def update_minutely(run: Run) -> Outcome:
    validator, stations = open_validator(run, "minute"), stored_stations(run.db)
    tracker = run.settings.quality.model_dump(include={*TRACKER_SETTINGS})

    def build(parts: Sequence[tuple[str, int]]) -> None:
        [(code, year)] = parts
        part, altitude = {"station_id": code, "year": year}, {"altitude_m": stations[code].altitude_m or 0}
        minutes = run.db.frame(sql.step("minutes_to_check"), part)
        flags = validator.flags(minutes, ["station_id", "year", "date", "end_utc"])
        run.db.insert("flags", flags.with_columns(level=pl.lit("minute")))
        hours = _whole_hours(stations[code], year)
        run.db.execute(sql.step("sum_minutes"), part | tracker | altitude, hours=hours)

    update_parts(run, run.fingerprints("raw_minutes"), build, 1)
    return conclude(run, validator, run.db.value("select count(*) from internal.raw_minutes"))


def _whole_hours(station: Station, year: int) -> pl.DataFrame:
    """Each hour's H0, which the minutes present cannot give when some have no row."""
    ends = pl.datetime_range(datetime(year, 1, 1), datetime(year, 12, 31, 23), "1h", eager=True)
    hours = with_hourly_sun(pl.DataFrame({"end_utc": ends}), station)
    return hours.select("end_utc", whole_mj_m2="extraterrestrial_mj_m2")

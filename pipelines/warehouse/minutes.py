"""The `minutely` stage: flags bad minutes, and sums the rest into hours."""

from datetime import datetime

import polars as pl

import sql
from pipelines.quality.validation import Validator
from pipelines.run import Run
from pipelines.stage import Outcome
from pipelines.warehouse.checking import conclude
from pipelines.warehouse.geometry import with_hourly_sun
from pipelines.warehouse.parts import clear
from pipelines.warehouse.registry import Station, stored_stations
from pipelines.warehouse.stages import TRACKER_SETTINGS


def update_minutely(run: Run) -> Outcome:
    work = run.outdated(run.fingerprints("raw_minutes"))
    clear(run, work, "hours_from_minutes", flags="minute")
    validator, stations = Validator("minute", run.settings.quality), stored_stations(run.db)
    for number, (code, year) in enumerate(work.changed, 1):
        part = {"station_id": code, "year": year}
        minutes = run.db.frame(sql.step("minutes_to_check"), part)
        flags = validator.flags(minutes, ["station_id", "year", "date", "end_utc"])
        tracker = run.settings.quality.model_dump(include={*TRACKER_SETTINGS}) | {
            "altitude_m": stations[code].altitude_m or 0
        }
        with run.db.transaction():
            run.db.insert("flags", flags.with_columns(level=pl.lit("minute")))
            run.db.execute(sql.step("sum_minutes"), part | tracker, hours=_whole_hours(stations[code], year))
            work.done([(code, year)])
        run.progress(number, len(work.changed))
    return conclude(run, validator, run.db.value("select count(*) from internal.raw_minutes"))


def _whole_hours(station: Station, year: int) -> pl.DataFrame:
    """Each hour's H0, which the minutes present cannot give when some have no row."""
    ends = pl.datetime_range(datetime(year, 1, 1), datetime(year, 12, 31, 23), "1h", eager=True)
    hours = with_hourly_sun(pl.DataFrame({"end_utc": ends}), station)
    return hours.select("end_utc", whole_mj_m2="extraterrestrial_mj_m2")

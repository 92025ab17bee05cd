"""The `hourly` stage: flags bad hours."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import partial

import polars as pl

from pipelines import sql
from pipelines.database import Database
from pipelines.engine.parts import update_parts
from pipelines.engine.run import Run
from pipelines.engine.stage import Outcome
from pipelines.quality import evidence
from pipelines.settings.quality import LONGEST_RUN_H
from pipelines.warehouse.checking import conclude, open_validator
from pipelines.warehouse.parts import Part

_HOUR = timedelta(hours=1)
_STARTS = pl.col("station_id").ne_missing(pl.col("station_id").shift()) | (pl.col("end_utc").diff() != _HOUR)
_MOST_RUNS = 1000
# Station-years. With their evidence they take 100 MB, and two batches are held at once.
_BATCH = 30


def update_hourly(run: Run) -> Outcome:
    raw, validator = run.fingerprints("raw_hours"), open_validator(run, "hour")

    def flags_of(db: Database, codes: list[str], years: tuple[int, ...]) -> pl.DataFrame:
        flags = validator.flags(_hours(db, codes, years), ["station_id", "year", "date", "end_utc"])
        return flags.filter(pl.col("year").is_in(years)).with_columns(level=pl.lit("hour"))

    def read(db: Database, parts: Sequence[Part]) -> pl.DataFrame:
        return pl.concat(flags_of(db, codes, years) for years, codes in _by_years(parts).items())

    # A run of equal values, or a spike, can straddle New Year.
    rows = run.db.rows("select station_id, year, first_days, last_days from internal.new_year_hours")
    before = {(code, year + 1): last_days for code, year, _, last_days in rows}
    after = {(code, year - 1): first_days for code, year, first_days, _ in rows}
    inputs = {part: (before.get(part), made, after.get(part)) for part, made in raw.items()}
    update_parts(run, inputs, partial(run.db.insert, "flags"), _BATCH, read)
    return conclude(run, validator, run.db.value("select count(*) from internal.raw_hours"))


def _by_years(parts: Sequence[Part]) -> dict[tuple[int, ...], list[str]]:
    """The stations that need the same years, which are read together."""
    years: defaultdict[str, list[int]] = defaultdict(list)
    for code, year in parts:
        years[code].append(year)
    stations: defaultdict[tuple[int, ...], list[str]] = defaultdict(list)
    for code, wanted in years.items():
        stations[tuple(wanted)].append(code)
    return stations


def _in_order(hours: pl.DataFrame) -> pl.DataFrame:
    """By station and time. They mostly come in long unbroken runs, which are quicker to sort than rows."""
    runs = hours.select("station_id", "end_utc").with_row_index("start").filter(_STARTS)
    if not 0 < len(runs) <= _MOST_RUNS:
        return hours.sort("station_id", "end_utc")
    runs = runs.with_columns(stop=pl.col("start").shift(-1, fill_value=len(hours))).sort(
        "station_id", "end_utc"
    )
    return pl.concat(hours[start:stop] for start, stop in runs.select("start", "stop").rows())


def _hours(db: Database, codes: list[str], years: tuple[int, ...]) -> pl.DataFrame:
    """With their evidence, and the hours of other years that it needs."""
    margin = timedelta(hours=LONGEST_RUN_H)
    span = {"since": datetime(min(years), 1, 1) - margin, "until": datetime(max(years) + 1, 1, 1) + margin}
    stations = {"first": min(codes), "last": max(codes), "stations": codes}
    return evidence.for_hours(_in_order(db.frame(sql.step("hours_to_check"), stations | span)))

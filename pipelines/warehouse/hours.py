"""The `hourly` stage: flags bad hours."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from functools import partial

import polars as pl

from pipelines import sql
from pipelines.database import Database
from pipelines.engine.parts import Suffixed
from pipelines.engine.run import Run
from pipelines.engine.stage import Outcome
from pipelines.quality import evidence
from pipelines.warehouse.checking import conclude, open_validator
from pipelines.warehouse.growing import stored_months, update_years
from pipelines.warehouse.parts import RULES_REACH, Part
from pipelines.warehouse.registry import stored_stations

_HOUR = timedelta(hours=1)
_STARTS = pl.col("station_id").ne_missing(pl.col("station_id").shift()) | (pl.col("end_utc").diff() != _HOUR)
_MOST_RUNS = 1000
# Station-years. With their evidence they take 100 MB, and two batches are held at once.
_BATCH = 30


def update_hourly(run: Run) -> Outcome:
    raw, validator = run.fingerprints("raw_hours"), open_validator(run, "hour")

    def flags_of(db: Database, codes: list[str], years: tuple[int, ...], since: date) -> pl.DataFrame:
        flags = validator.flags(_hours(db, codes, years, since), ["station_id", "year", "date", "end_utc"])
        flags = flags.filter(pl.col("year").is_in(years), pl.col("date") >= since)
        return flags.with_columns(level=pl.lit("hour"))

    def read(db: Database, parts: Sequence[Part], since: date) -> pl.DataFrame:
        return pl.concat(flags_of(db, codes, years, since) for years, codes in _by_years(parts).items())

    # A run of equal values, or a spike, can straddle New Year.
    rows = run.db.rows("select station_id, year, first_days, last_days from internal.new_year_hours")
    before = {(code, year + 1): last_days for code, year, _, last_days in rows}
    after = {(code, year - 1): first_days for code, year, first_days, _ in rows}
    inputs: dict[Part, object] = {p: (before.get(p), made, after.get(p)) for p, made in raw.items()}
    stations = stored_stations(run.db)
    for part, months in stored_months(run.db).items():
        # Later stages tell by this fingerprint that the station's site has changed.
        inputs[part] = Suffixed((before.get(part), stations[part[0]].site, after.get(part)), months)
    update_years(run, inputs, partial(run.db.insert, "flags"), _BATCH, read)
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


def _hours(db: Database, codes: list[str], years: tuple[int, ...], since: date) -> pl.DataFrame:
    """With their evidence, and the hours around that it needs."""
    first = datetime.combine(max(date(min(years), 1, 1), since), time())
    span = {"since": first - RULES_REACH, "until": datetime(max(years) + 1, 1, 1) + RULES_REACH}
    stations = {"first": min(codes), "last": max(codes), "stations": codes}
    return evidence.for_hours(_in_order(db.frame(sql.step("hours_to_check"), stations | span)))

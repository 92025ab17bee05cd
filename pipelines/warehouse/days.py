"""The stages that sum hours into days and days into months, and flag what fails on the way."""

from collections.abc import Iterable, Sequence
from datetime import date
from functools import partial

import polars as pl

from pipelines import sql
from pipelines.database import Database
from pipelines.engine.parts import batches_by, update_parts
from pipelines.engine.run import Run
from pipelines.engine.stage import Outcome
from pipelines.quality import evidence
from pipelines.quality.rules import RULE_NAMES
from pipelines.warehouse import geometry
from pipelines.warehouse.checking import conclude, open_validator
from pipelines.warehouse.growing import following, update_years
from pipelines.warehouse.parts import (
    PARTS_PER_BATCH,
    Part,
    as_frame,
    bounds,
    station_batches,
)
from pipelines.warehouse.registry import stored_stations
from pipelines.warehouse.stages import EXCESS_SETTINGS

_DAYS_PER_BATCH = 250_000
_BY_YEAR = "select station_id, year(date), sum(hash(date, gross_days_nearby))::text from nearby group by all"


def update_day_sums(run: Run) -> Outcome:
    """A part is a station's local year, whose last hours end in the next UTC year."""
    hourly = run.fingerprints("hourly")
    parts = {(code, year + k) for code, year in hourly for k in (-1, 0, 1)}
    raw = run.fingerprints("raw_hours")
    # A year's fingerprint covers the nearest raw hours of the years beside it, which are all that it needs.
    inputs = {
        (c, y): following(hourly[c, y]) if (c, y) in hourly else [raw.get((c, y + k)) for k in (-1, 1)]
        for c, y in parts
    }
    limits = run.settings.quality.model_dump(include={*EXCESS_SETTINGS})

    def build(batch: tuple[Sequence[Part], date]) -> None:
        run.db.execute(sql.step("sum_hours"), bounds(*batch) | limits, parts=as_frame(batch[0]))

    redone = update_years(run, inputs, build, 5 * PARTS_PER_BATCH["hour"])
    return Outcome(figures={"station_years_redone": redone})


def update_daily(run: Run) -> Outcome:
    validator, stations = open_validator(run, "day"), stored_stations(run.db)
    nearby = evidence.gross_days_nearby(run.db.frame(sql.step("gross_days")), run.settings.quality)

    def read(db: Database, parts: Sequence[Part]) -> tuple[pl.DataFrame, pl.DataFrame]:
        calendar = geometry.calendar([stations[code] for code in {code for code, _ in parts}])
        days = db.frame(sql.step("days_to_check"), bounds(parts), calendar=calendar, parts=as_frame(parts))
        judged = days.join(nearby, ["station_id", "origin", "date"], how="left", maintain_order="left")
        return days, validator.flags(judged, ["station_id", "year", "origin", "date"])

    def store(checked: tuple[pl.DataFrame, pl.DataFrame]) -> None:
        days, flags = checked
        run.db.insert("flags", flags.with_columns(level=pl.lit("day")))
        run.db.execute(sql.step("keep_days"), {"rule_order": RULE_NAMES}, candidates=days, day_flags=flags)

    sums, filed = run.fingerprints("day_sums"), run.fingerprints("raw_days")
    # A fault spreads across New Year, and that is all that one year's days take from another's.
    spread = {(code, year): made for code, year, made in run.db.frame(_BY_YEAR, nearby=nearby).rows()}
    inputs = {
        part: (sums.get(part), filed.get(part), spread.get(part)) for part in sums.keys() | filed.keys()
    }
    newest = max((year for _, year in run.fingerprints("hourly") | filed), default=0)

    def grouped(parts: list[Part]) -> Iterable[Sequence[Part]]:
        # The newest year is stored apart, so that its reissue does not have the others written again.
        size = _DAYS_PER_BATCH // 365
        return batches_by(lambda part: part[1] >= newest, parts, size) if len(parts) > size else [parts]

    update_parts(run, inputs, store, grouped, read)
    return conclude(run, validator, run.db.value("select count(*) from internal.days"))


def update_monthly(run: Run) -> Outcome:
    """A part is a whole station, whose months are few."""
    validator, stations = open_validator(run, "month"), stored_stations(run.db)

    def read(db: Database, codes: Sequence[str]) -> tuple[pl.DataFrame, pl.DataFrame]:
        calendar = geometry.calendar([stations[code] for code in codes])
        span = {"first": min(codes), "last": max(codes)}
        months = db.frame(sql.step("months_to_check"), span, calendar=calendar)
        return months, validator.flags(months, ["station_id", "origin", "month"])

    def store(checked: tuple[pl.DataFrame, pl.DataFrame]) -> None:
        months, flags = checked
        run.db.insert("flags", flags.rename({"month": "date"}).with_columns(level=pl.lit("month")))
        run.db.execute(sql.step("keep_months"), candidates=months, month_flags=flags)

    inputs = run.station_fingerprints("daily", "raw_months")
    update_parts(run, inputs, store, partial(station_batches, run.db, 10 * _DAYS_PER_BATCH), read)
    # These were the last rules, so Great Expectations' memory can go.
    run.workers.close_extra()
    return conclude(run, validator, run.db.value("select count(*) from internal.months"))

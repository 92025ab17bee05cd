"""The stages that sum hours into days and days into months, and flag what fails on the way."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from threading import Lock

import polars as pl

from pipelines import sql
from pipelines.database import Database
from pipelines.engine.parts import update_parts
from pipelines.engine.run import Run
from pipelines.engine.stage import Outcome
from pipelines.quality import evidence
from pipelines.quality.rules import RULE_NAMES
from pipelines.quality.validation import Validator
from pipelines.variables import Grain
from pipelines.warehouse import geometry
from pipelines.warehouse.checking import conclude, open_validator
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


def update_day_sums(run: Run) -> Outcome:
    """A part is a station's local year, whose last hours end in the next UTC year."""
    hourly = run.fingerprints("hourly")
    parts = {(code, year + k) for code, year in hourly for k in (-1, 0, 1)}
    raw = run.fingerprints("raw_hours")
    # A year's fingerprint covers the nearest raw hours of the years beside it, which are all that it needs.
    inputs = {(c, y): hourly.get((c, y)) or [raw.get((c, y + k)) for k in (-1, 1)] for c, y in parts}
    limits = run.settings.quality.model_dump(include={*EXCESS_SETTINGS})

    def build(parts: Sequence[Part]) -> None:
        run.db.execute(sql.step("sum_hours"), bounds(parts) | limits, parts=as_frame(parts))

    redone = update_parts(run, inputs, build, 5 * PARTS_PER_BATCH["hour"])
    return Outcome(figures={"station_years_redone": redone})


def update_daily(run: Run) -> Outcome:
    def check(validator: Validator, days: pl.DataFrame) -> pl.DataFrame:
        return validator.flags(
            evidence.for_days(days, run.settings.quality), ["station_id", "origin", "date"]
        )

    def store(days: pl.DataFrame, flags: pl.DataFrame) -> None:
        run.db.insert("flags", flags.with_columns(level=pl.lit("day")))
        run.db.execute(sql.step("keep_days"), {"rule_order": RULE_NAMES}, candidates=days, day_flags=flags)

    inputs = _by_station(run.fingerprints("day_sums"), run.fingerprints("raw_days"))
    return _update(run, "day", inputs, sql.step("days_to_check"), check, store)


def update_monthly(run: Run) -> Outcome:
    def check(validator: Validator, months: pl.DataFrame) -> pl.DataFrame:
        return validator.flags(months, ["station_id", "origin", "month"])

    def store(months: pl.DataFrame, flags: pl.DataFrame) -> None:
        run.db.insert("flags", flags.rename({"month": "date"}).with_columns(level=pl.lit("month")))
        run.db.execute(sql.step("keep_months"), candidates=months, month_flags=flags)

    days = {(code, 0): made for code, made in run.fingerprints("daily").items()}
    inputs = _by_station(days, run.fingerprints("raw_months"))
    outcome = _update(run, "month", inputs, sql.step("months_to_check"), check, store)
    # These were the last rules, so Great Expectations' memory can go.
    run.workers.close_extra()
    return outcome


def _by_station(*stages: Mapping[tuple[str, int], str]) -> dict[str, list[str]]:
    inputs: defaultdict[str, list[str]] = defaultdict(list)
    for parts in stages:
        for (code, _), made in sorted(parts.items()):
            inputs[code].append(made)
    return inputs


def _update(
    run: Run,
    level: Grain,
    inputs: Mapping[str, object],
    query: str,
    check: Callable[[Validator, pl.DataFrame], pl.DataFrame],
    store: Callable[[pl.DataFrame, pl.DataFrame], None],
) -> Outcome:
    """Redo whole stations: their days are few, and a fault spreads across years."""
    validator, stations, one_at_a_time = open_validator(run, level), stored_stations(run.db), Lock()

    def read(db: Database, codes: Sequence[str]) -> tuple[pl.DataFrame, pl.DataFrame]:
        calendar = geometry.calendar([stations[code] for code in codes])
        rows = db.frame(query, {"first": min(codes), "last": max(codes)}, calendar=calendar)
        with one_at_a_time:
            return rows, check(validator, rows)

    batches = partial(station_batches, run.db, _DAYS_PER_BATCH * (1 if level == "day" else 10))
    update_parts(run, inputs, lambda checked: store(*checked), batches, read)
    return conclude(run, validator, run.db.connection.table(f"internal.{level}s").shape[0])

"""The stages that sum hours into days and days into months, and flag what fails on the way."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import polars as pl

from pipelines import sql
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
    date_range,
    station_batches,
    station_range,
)
from pipelines.warehouse.registry import stored_stations
from pipelines.warehouse.stages import EXCESS_SETTINGS

_DAYS_PER_BATCH = 300_000


def update_day_sums(run: Run) -> Outcome:
    """A part is a station's local year, whose last hours end in the next UTC year."""
    hourly = run.fingerprints("hourly")
    parts = {(code, year + k) for code, year in hourly for k in (-1, 0, 1)}
    raw = run.fingerprints("raw_hours")
    # A year's fingerprint covers the nearest raw hours of the years beside it, which are all that it needs.
    inputs = {(c, y): hourly.get((c, y)) or [raw.get((c, y + k)) for k in (-1, 1)] for c, y in parts}
    limits = run.settings.quality.model_dump(include={*EXCESS_SETTINGS})

    def build(parts: Sequence[Part]) -> None:
        bounds = station_range(parts) | date_range(parts) | {"stations": sorted({code for code, _ in parts})}
        run.db.execute(sql.step("sum_hours"), bounds | limits, parts=as_frame(parts))

    redone = update_parts(run, inputs, build, 10 * PARTS_PER_BATCH["hour"])
    return Outcome(figures={"station_years_redone": redone})


def update_daily(run: Run) -> Outcome:
    def build(chunk: dict[str, object], calendar: pl.DataFrame, validator: Validator) -> None:
        days = run.db.frame(sql.step("days_to_check"), chunk, calendar=calendar)
        with_evidence = evidence.for_days(days, run.settings.quality)
        flags = validator.flags(with_evidence, ["station_id", "origin", "date"])
        run.db.insert("flags", flags.with_columns(level=pl.lit("day")))
        run.db.execute(sql.step("keep_days"), {"rule_order": RULE_NAMES}, candidates=days, day_flags=flags)

    return _update(run, "day", _by_station(run.fingerprints("day_sums"), run.fingerprints("raw_days")), build)


def update_monthly(run: Run) -> Outcome:
    def build(chunk: dict[str, object], calendar: pl.DataFrame, validator: Validator) -> None:
        months = run.db.frame(sql.step("months_to_check"), chunk, calendar=calendar)
        flags = validator.flags(months, ["station_id", "origin", "month"])
        run.db.insert("flags", flags.rename({"month": "date"}).with_columns(level=pl.lit("month")))
        run.db.execute(sql.step("keep_months"), candidates=months, month_flags=flags)

    days = {(code, 0): made for code, made in run.fingerprints("daily").items()}
    return _update(run, "month", _by_station(days, run.fingerprints("raw_months")), build)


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
    build: Callable[[dict[str, object], pl.DataFrame, Validator], None],
) -> Outcome:
    """Redo whole stations: their days are few, and a fault spreads across years."""
    validator, stations = open_validator(run, level), stored_stations(run.db)

    def check(codes: Sequence[str]) -> None:
        calendar = geometry.calendar([stations[code] for code in codes])
        build({"first": min(codes), "last": max(codes)}, calendar, validator)

    days = _DAYS_PER_BATCH * (1 if level == "day" else 10)
    update_parts(run, inputs, check, partial(station_batches, run.db, days))
    return conclude(run, validator, run.db.connection.table(f"internal.{level}s").shape[0])

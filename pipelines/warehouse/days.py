"""The stages that sum hours into days and days into months, and flag what fails on the way."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date

import polars as pl

import sql
from pipelines.quality import evidence
from pipelines.quality.rules import RULE_NAMES
from pipelines.quality.validation import Validator
from pipelines.run import Run, Work
from pipelines.sources.reading import Grain
from pipelines.stage import Outcome
from pipelines.warehouse import geometry
from pipelines.warehouse.checking import conclude
from pipelines.warehouse.parts import PARTS_PER_BATCH, as_frame, batches, clear, station_range
from pipelines.warehouse.registry import stored_stations
from pipelines.warehouse.stages import EXCESS_SETTINGS

_DAYS_PER_BATCH = 300_000


def update_day_sums(run: Run) -> Outcome:
    """A part is a station's local year, whose last hours end in the next UTC year."""
    hourly = run.fingerprints("hourly")
    parts = {(code, year + k) for code, year in hourly for k in (-1, 0, 1)}
    raw = run.fingerprints("raw_hours")
    # A year's fingerprint covers the raw hours of the years beside it, and so the few that it needs of them.
    work = run.outdated(
        {(c, y): hourly.get((c, y)) or [raw.get((c, y + k)) for k in (-1, 1)] for c, y in parts}
    )
    clear(run, work, "days_from_hours")
    limits = run.settings.quality.model_dump(include={*EXCESS_SETTINGS})
    chunks = list(batches(work.changed, 10 * PARTS_PER_BATCH["hour"]))
    for number, chunk in enumerate(chunks, 1):
        with run.db.transaction():
            years = [year for _, year in chunk]
            span = {"since": date(min(years), 1, 1), "until": date(max(years), 12, 31)}
            stations = station_range(chunk) | {"stations": sorted({code for code, _ in chunk})}
            run.db.execute(sql.step("sum_hours"), stations | span | limits, parts=as_frame(chunk))
            work.done(chunk)
        run.progress(number, len(chunks))
    return Outcome(figures={"station_years_redone": len(work.changed)})


def update_daily(run: Run) -> Outcome:
    def build(chunk: dict[str, object], calendar: pl.DataFrame, validator: Validator) -> None:
        days = run.db.frame(sql.step("days_to_check"), chunk, calendar=calendar)
        flags = validator.flags(
            evidence.for_days(days, run.settings.quality), ["station_id", "origin", "date"]
        )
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
    work, table = run.outdated(inputs), f"{level}s"
    outdated = pl.DataFrame({"station_id": [*work.changed, *work.gone]}, {"station_id": pl.String})
    with run.db.transaction():
        run.db.delete(table, outdated)
        run.db.delete("flags", outdated.with_columns(level=pl.lit(level)))
        work.discard()
    validator, stations = Validator(level, run.settings.quality), stored_stations(run.db)
    chunks = list(_station_batches(run, work, _DAYS_PER_BATCH * (1 if level == "day" else 10)))
    for number, chunk in enumerate(chunks, 1):
        with run.db.transaction():
            calendar = geometry.calendar([stations[code] for code in chunk])
            build({"first": min(chunk), "last": max(chunk)}, calendar, validator)
            work.done(chunk)
        run.progress(number, len(chunks))
    return conclude(run, validator, run.db.connection.table(f"internal.{table}").shape[0])


def _station_batches(run: Run, work: Work[str], size: int) -> Iterator[Sequence[str]]:
    length = dict(run.db.rows("select station_id, last_date - first_date from internal.stations"))
    batch: list[str] = []
    days = 0
    for code in work.changed:
        batch.append(code)
        days += length[code]
        if days >= size or code == work.changed[-1]:
            yield batch
            batch, days = [], 0

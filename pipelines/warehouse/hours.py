"""The `hourly` stage: flags bad hours."""

from collections.abc import Sequence

import polars as pl

import sql
from pipelines.quality import evidence
from pipelines.quality.validation import Validator
from pipelines.run import Run
from pipelines.settings.quality import LONGEST_RUN_H
from pipelines.stage import Outcome
from pipelines.warehouse.checking import conclude
from pipelines.warehouse.parts import PARTS_PER_BATCH, Part, as_frame, batches, clear, station_range


def update_hourly(run: Run) -> Outcome:
    raw = run.fingerprints("raw_hours")
    # A run of equal values, or a spike, can straddle New Year.
    work = run.outdated({(code, year): [raw.get((code, year + k)) for k in (-1, 0, 1)] for code, year in raw})
    clear(run, work, flags="hour")
    validator = Validator("hour", run.settings.quality)
    chunks = list(batches(work.changed, PARTS_PER_BATCH["hour"]))
    for number, chunk in enumerate(chunks, 1):
        flags = validator.flags(_hours(run, chunk), ["station_id", "year", "date", "end_utc"])
        with run.db.transaction():
            run.db.insert("flags", flags.with_columns(level=pl.lit("hour")))
            work.done(chunk)
        run.progress(number, len(chunks))
    return conclude(run, validator, run.db.value("select count(*) from internal.raw_hours"))


def _hours(run: Run, parts: Sequence[Part]) -> pl.DataFrame:
    wanted = as_frame(parts)
    bounds = station_range(parts) | {"margin_h": LONGEST_RUN_H}
    hours = run.db.frame(sql.step("hours_to_check"), bounds, parts=wanted).sort("station_id", "end_utc")
    return evidence.for_hours(hours).join(wanted, ["station_id", "year"], how="semi")

"""The stages that sum up hours and days in SQL, for the sensor checks and for station health."""

from collections import defaultdict

import polars as pl

import sql
from pipelines.run import Run
from pipelines.stage import Outcome
from pipelines.warehouse.parts import as_frame, batches, clear, station_range


def sensor_days(run: Run) -> Outcome:
    work, done = run.outdated(run.fingerprints("hourly")), 0
    clear(run, work, "sensor_days")
    for batch in batches(work.changed, 500):
        with run.db.transaction():
            run.db.execute(sql.step("sensor_days"), station_range(batch), wanted=as_frame(batch))
            work.done(batch)
        run.progress(done := done + len(batch), len(work.changed))
    return Outcome(figures={"station-years read": done})


def day_fingerprints(run: Run) -> dict[str, tuple[str, ...]]:
    """By station, all that its days and their shapes are made from."""
    parts = defaultdict(list, {station: [part] for station, part in run.fingerprints("monthly").items()})
    for (station, _), part in sorted(run.fingerprints("sensor_days").items()):
        parts[station].append(part)
    return {station: tuple(found) for station, found in parts.items()}


def health_months(run: Run) -> Outcome:
    work = run.outdated(day_fingerprints(run))
    for batch in batches(work.gone + work.changed, 200):
        wanted = pl.DataFrame({"station_id": batch})
        with run.db.transaction():
            run.db.delete("health_months", wanted)
            run.db.execute(sql.step("health_months"), wanted=wanted)
            work.done(batch)
    settings = run.settings.health.model_dump(mode="json")
    with run.db.transaction():
        run.db.replace(
            "health_settings",
            pl.DataFrame([settings], schema_overrides={"regular_networks": pl.List(pl.String)}),
        )
    return Outcome(figures={"stations counted": len(work.changed)})

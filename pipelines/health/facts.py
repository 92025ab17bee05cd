"""The stages that sum up hours and days in SQL, for the sensor checks and for station health."""

from collections import defaultdict

import polars as pl

import sql
from pipelines.run import Run
from pipelines.stage import Outcome

_STATION_YEARS = {"station_id": pl.String, "year": pl.Int32}


def sensor_days(run: Run) -> Outcome:
    work = run.outdated(run.fingerprints("hourly"))
    parts, size = work.gone + work.changed, 600
    for start in range(0, len(parts), size):
        batch = parts[start : start + size]
        wanted = pl.DataFrame(batch, _STATION_YEARS, orient="row")
        with run.db.transaction():
            run.db.execute(sql.step("sensor_days_delete"), wanted=wanted)
            run.db.execute(sql.step("sensor_days"), wanted=wanted)
            work.done(batch)
        run.progress(start + len(batch), len(parts))
    return Outcome(figures={"station-years read": len(work.changed)})


def day_fingerprints(run: Run) -> dict[str, tuple[str, ...]]:
    """By station, all that its days and their shapes are made from."""
    parts = defaultdict(list, {station: [part] for station, part in run.fingerprints("monthly").items()})
    for (station, _), part in sorted(run.fingerprints("sensor_days").items()):
        parts[station].append(part)
    return {station: tuple(found) for station, found in parts.items()}


def health_months(run: Run) -> Outcome:
    work = run.outdated(day_fingerprints(run))
    stations, size = work.gone + work.changed, 200
    for start in range(0, len(stations), size):
        batch = stations[start : start + size]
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

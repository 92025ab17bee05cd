"""The stages that sum up hours and days in SQL, for the sensor checks and for station health."""

from collections.abc import Sequence
from datetime import date, timedelta

import polars as pl

from pipelines import sql
from pipelines.engine.parts import update_parts
from pipelines.engine.run import Run
from pipelines.engine.stage import Outcome
from pipelines.warehouse.closing import ALL_YEARS, Years, station_data
from pipelines.warehouse.growing import following, update_years
from pipelines.warehouse.parts import Part, as_frame, station_range


def sensor_days(run: Run) -> Outcome:
    def build(batch: tuple[Sequence[Part], date]) -> None:
        parts, since = batch
        run.db.execute(
            sql.step("sensor_days"), {"since": since, **station_range(parts)}, wanted=as_frame(parts)
        )

    inputs = {part: following(made) for part, made in run.fingerprints("hourly").items()}
    return Outcome(figures={"station-years read": update_years(run, inputs, build, 500)})


def day_fingerprints(run: Run, years: Years = ALL_YEARS) -> dict[str, object]:
    """By station, all that the days and shapes behind these years' verdicts are made from."""
    days, later = station_data(run, years), {}
    shapes = run.station_fingerprints("sensor_days", until_year=years.until.year)
    if years.is_closed:
        hindsight = Years(years.until + timedelta(days=1), years.for_verdicts().until)
        later = dict(run.db.rows(sql.step("hindsight_days"), hindsight._asdict()))
    return {code: (days.get(code), shapes.get(code), later.get(code)) for code in days.keys() | later.keys()}


def health_months(run: Run) -> Outcome:
    def build(stations: Sequence[str]) -> None:
        run.db.execute(sql.step("health_months"), wanted=pl.DataFrame({"station_id": stations}))

    settings = run.settings.health.model_dump(mode="json", exclude={"tolerated_pct"})
    types = {"regular_networks": pl.List(pl.String)}
    run.db.replace("health_settings", pl.DataFrame([settings], schema_overrides=types))
    counted = update_parts(run, day_fingerprints(run), build, 200)
    run.db.delete("dependent_days")
    run.db.execute(sql.step("dependent_days"))
    return Outcome(figures={"stations counted": counted})

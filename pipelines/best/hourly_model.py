"""The stage that reads each day's hours: it trains the hourly model when due, and applies it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl
from threadpoolctl import threadpool_limits

from pipelines import sql
from pipelines.best import stored
from pipelines.best.census import Survey, survey_of
from pipelines.concurrency import ahead, batches
from pipelines.database import Database
from pipelines.engine.run import Run
from pipelines.engine.stage import Outcome
from pipelines.health.tables import suspect_dates
from pipelines.warehouse.arrays import split, stacked
from pipelines.warehouse.growing import following, update_years
from pipelines.warehouse.parts import Part, as_frame, station_range
from solar_models import shipped
from solar_models.inputs import Table
from solar_models.network import hourly_weather
from solar_models.network.hourly_weather import HourlyModel
from solar_models.network.sites import Folds, Site, training_sites
from solar_models.network.training import LEAST_UNSEEN_SHARE

#: The most days that the model learns from, and the station-years of hours read at once.
_SAMPLE_DAYS, _BATCH = 330_000, 100
_DAY = timedelta(days=1)
_NONE = HourlyModel(Folds("month", {}), [], [])


class Hours(NamedTuple):
    """A station-year's hours, and the model that reads them."""

    part: Part
    site: Site
    model: HourlyModel
    table: Table
    #: The first day that is wanted.
    since: date


# One thread per product of matrices: it is faster at these sizes, and its sums do not depend on the cores.
@threadpool_limits.wrap(limits=1, user_api="blas")
def apply_hourly_model(run: Run) -> Outcome:
    found = survey_of(run)
    site_of = {name: site for site in found.sites for name in site.stations}
    hourly = {part: made for part, made in run.fingerprints("hourly").items() if part[0] in site_of}
    model, summary = stored.current(run, HourlyModel, found.census), ""
    if model is None:
        model = _train(run, found, sorted(hourly))
        stored.save(run, model, found.census)
        summary = "this home's own model is the best on its held-out days" if model.fits else ""
    version = stored.version(run.db, HourlyModel)
    places = {n: (s.latitude, s.longitude, s.altitude_m, _fit_at(model, s)) for n, s in site_of.items()}

    def read(db: Database, parts: Sequence[Part], since: date) -> list[Hours]:
        return read_hours(db, parts, site_of, partial(model_at, model), since)

    periods = suspect_dates(run.db)
    inputs = {
        (name, year): following(made, (version, places[name]), _by_month(periods.get(name, []), year))
        for (name, year), made in hourly.items()
    }
    redone = update_years(run, inputs, partial(run.db.insert, "hourly_weather_days"), _BATCH, read, summaries)
    in_use = "the home's own" if model.fits else "the shipped one"
    return Outcome(summary, {"station-years read": redone, "in use": in_use}, version=version)


def _by_month(periods: Sequence[tuple[str, date, date]], year: int) -> list[list[object]]:
    """The suspect weather in each month's solar days, which reach into the local days beside them."""
    weather = [
        each for each in periods if each[0] != "global_mj_m2" and each[1].year - 1 <= year <= each[2].year + 1
    ]
    if not weather:
        return []
    starts = [date(year + month // 12, month % 12 + 1, 1) for month in range(13)]
    spans = [(start - _DAY, end) for start, end in pairwise(starts)]
    return [
        [(v, max(a, first), min(b, last)) for v, a, b in weather if a <= last and b >= first]
        for first, last in spans
    ]


def model_at(own: HourlyModel | None, site: Site) -> HourlyModel:
    """A model that left out only years has no score at a site outside its training data."""
    if own and own.fits and (own.folds.by == "station" or site.sound_days):
        return own
    return shipped.hourly_model() if shipped.serves(site) else own or _NONE


def read_hours(
    db: Database,
    parts: Sequence[Part],
    sites: Mapping[str, Site],
    model_of: Callable[[Site], HourlyModel],
    since: date = date.min,
) -> list[Hours]:
    tables = zip(parts, _hours(db, parts, since), strict=True)
    return [Hours(part, sites[part[0]], model_of(sites[part[0]]), table, since) for part, table in tables]


def summaries(batch: Sequence[Hours]) -> pl.DataFrame:
    """The rows of `hourly_weather_days`."""
    tables = [
        _summary(model, site, _solar_days(site, year, hours, since))
        for (_, year), site, model, hours, since in batch
    ]
    rows = stacked(tables, station_id=[x.part[0] for x in batch], year=[x.part[1] for x in batch])
    return rows.with_columns(pl.when(pl.col("weather_clearness").is_not_null()).then("hourly_clearness"))


def read_days(db: Database, parts: Sequence[Part], sites: Mapping[str, Site]) -> Iterator[Table]:
    """The hours of each station-year, as `solar_days` lays them out."""
    for (name, year), hours in zip(parts, _hours(db, parts), strict=True):
        yield _solar_days(sites[name], year, hours)


def _hours(db: Database, parts: Sequence[Part], since: date = date.min) -> list[Table]:
    wanted = {"since": max(since, date.min + _DAY) - _DAY, **station_range(parts)}
    return split(db.frame(sql.step("best_hours"), wanted, parts=_numbered(parts)), len(parts))


def _solar_days(site: Site, year: int, hours: Table, since: date = date.min) -> Table:
    dates = np.arange(np.datetime64(max(date(year, 1, 1), since)), np.datetime64(f"{year + 1:04}"))
    return hourly_weather.solar_days(site, dates, hours)


def training_sample(
    db: Database, found: Survey, parts: Sequence[Part], folds: Folds, seed: int, most_days: float
) -> list[tuple[Site, Table]]:
    """The training rows of station-years that are drawn at random."""
    site_of = {name: site for site in found.sites for name in site.stations}
    random, share = np.random.default_rng(seed), most_days / max(found.census.days, 1)
    sound = [part for part in parts if str(part[1]) in found.census.sound.get(part[0], ())]
    sample = []
    for batch in batches([part for part in sound if random.random() < share], _BATCH):
        targets = db.frame(sql.step("best_targets"), station_range(batch), parts=_numbered(batch))
        read = zip(batch, read_days(db, batch, site_of), split(targets, len(batch)), strict=True)
        for (name, _), days, known in read:
            clearness, site = np.full(len(days["date"]), np.nan, np.float32), site_of[name]
            clearness[np.searchsorted(days["date"], known["date"])] = known["clearness"]
            sample.append((site, hourly_weather.training_rows(site, days, clearness, folds, random)))
    return sample


def _train(run: Run, found: Survey, parts: list[Part]) -> HourlyModel:
    """The home's own model. It has no fits unless it beats the shipped one."""
    sites, seed = training_sites(found.sites), run.settings.best.seed
    folds = Folds.over(sites)
    if folds.by == "station" and shipped.unseen_share(sites) < LEAST_UNSEEN_SHARE:
        return _NONE
    sample = training_sample(run.db, found, parts, folds, seed, _SAMPLE_DAYS)
    own = hourly_weather.train_hourly_model([rows for _, rows in sample], folds, seed, ahead)
    served = [(site, rows) for site, rows in sample if shipped.serves(site) and len(rows["date"])]

    def squared_error(model: HourlyModel) -> float:
        errors = [model.errors(site, rows) for site, rows in served[:: len(served) // 150 + 1]]
        # A model that saw the site knows its level, which site adaptation gives to either.
        return sum(float(np.sum((x - x.mean() * (folds.by != "station")) ** 2)) for x in errors)

    is_beaten = own.fits and served and squared_error(shipped.hourly_model()) <= squared_error(own)
    return own if own.fits and not is_beaten else _NONE


def _fit_at(own: HourlyModel, site: Site) -> tuple[bool, int]:
    model = model_at(own, site)
    return model is own, model.folds.of_site(site)


def _numbered(parts: Sequence[Part]) -> pl.DataFrame:
    return as_frame(parts).with_row_index("part")


def _summary(model: HourlyModel, site: Site, days: Table) -> Table:
    irradiation, share = hourly_weather.measured_part(days)
    some = np.where(share > 0, 1, np.nan).astype(np.float32)
    table = model.summarise(site, days) | {"part_mj_m2": irradiation * some, "part_share": share * some}
    table["hourly_clearness"] = (
        np.nan_to_num(200 * table["hourly_clearness"]).round().clip(0, 200).astype(np.uint8)
    )
    kept = np.isfinite(table["weather_clearness"]) | (share > 0)
    return {"date": days["date"][kept]} | {name: values[kept].round(4) for name, values in table.items()}

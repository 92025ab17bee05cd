"""The held-out errors of a home that closes years, beside those of one that closes none."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from threadpoolctl import threadpool_limits

from pipelines.best.census import Survey, survey
from pipelines.best.records import open_network
from pipelines.best.series import trained_model
from pipelines.best.site_fits import earlier_fits
from pipelines.best.weather_records import WeatherNetwork
from pipelines.database import Database
from pipelines.home import Home
from pipelines.warehouse.closing import ALL_YEARS, Years
from pipelines.warehouse.publishing import open_published
from solar_models.inputs import Table
from solar_models.network.series import OWN_WEATHER, Estimator
from solar_models.weather.climate import REACH
from solar_models.weather.interpolation import Surroundings
from solar_models.weather.regression import Regression

COLUMNS = (
    "years", "estimated", "radiation", "Tmax", "Tmin", "humidity",
    "estimates adapted to their site", "faulty days missed",
)  # fmt: skip
_KEY, _WEATHER = ["station_id", "date"], ("tmax_c", "tmin_c", "humidity_pct")
_DAYS = """
    select
        station_id, date, method, estimator, is_corrected,
        is_suspect and daily.global_mj_m2 is not null as is_faulty
    from best_daily left join daily using (station_id, date)"""
_SCORES = (pl.col("error") ** 2).mean().sqrt(), pl.mean("is_covered")


@threadpool_limits.wrap(limits=1)
def compared(whole: Home, closing: Home) -> Iterator[list[str]]:
    """Rows of `COLUMNS`, on the days that both can score. The `whole` record says which days are faulty."""
    with open_published(closing) as db:
        last, first = db.rows("select max(date), max(date) + 1 from internal.best_days where is_closed")[0]
        periods = {"closed": Years(until=last), "open": Years(since=first)}
        errors = {"with closing": pl.concat(_errors(db, years) for years in periods.values())}
        days = {"with closing": db.frame(_DAYS)}
    with open_published(whole) as db:
        errors["from the whole record"], days["from the whole record"] = (
            _errors(db, ALL_YEARS),
            db.frame(_DAYS),
        )
    shared = pl.concat(errors.values()).group_by(*_KEY, "variable").len().filter(len=2)
    faulty = days["from the whole record"].filter("is_faulty")
    for label, years in periods.items():
        is_within = pl.col("date").is_between(*years)
        for how in reversed(errors):
            scored = errors[how].filter(is_within).join(shared, [*_KEY, "variable"], "semi")
            scores = {
                name: f"{e:.2f} ({c:.0%})" for name, e, c in scored.group_by("variable").agg(_SCORES).rows()
            }
            own = days[how].filter(is_within)
            adapted = own.drop_nulls("estimator").select(pl.mean("is_corrected")).item()
            missed = own.join(faulty, _KEY, "semi").select((pl.col("method") == "measured").mean()).item()
            yield [label, how, *(scores[x] for x in ("global", *_WEATHER)), f"{adapted:.0%}", f"{missed:.1%}"]


def _errors(db: Database, years: Years) -> pl.DataFrame:
    """As at a dead station."""
    found = survey(db, trained_model(db).same_site_km).within(years)
    tables = [*_radiation(db, found, years), *_weather(db, found, years)]
    frames = (pl.DataFrame({"station_id": code, "variable": name, **table}) for code, name, table in tables)
    return pl.concat(frames).drop_nans()


def _radiation(db: Database, found: Survey, years: Years) -> Iterator[tuple[str, str, Table]]:
    model, network = trained_model(db), open_network(db, found.sites, years)
    fits = earlier_fits(db, "best_daily", years, [site.name for site in found.sites])
    for site in (site for batch in network.batches(found.sites) for site in batch if site.sound_days):
        estimator = Estimator(model, network, site, fits=fits[site.name])
        days = estimator.without(np.arange(len(estimator.record)), OWN_WEATHER)
        error = (days["clearness"] - days["measured"]) * days["extraterrestrial_mj_m2"]
        is_covered = (days["low"] <= days["measured"]) & (days["measured"] <= days["high"])
        yield site.name, "global", {"date": days["date"], "error": error, "is_covered": is_covered}


def _weather(db: Database, found: Survey, years: Years) -> Iterator[tuple[str, str, Table]]:
    network = WeatherNetwork(db, found, years)
    for site in (site for batch in network.batches(network.sites) for site in batch):
        record, neighbours, *_ = network.evidence(site, site.name)
        regression = Regression(record, Surroundings(record, neighbours))
        for name in _WEATHER:
            _, adapted, _ = regression.estimates(name)
            error = adapted.value - record[name]
            is_covered = np.abs(error) <= REACH * adapted.error
            yield site.name, name, {"date": record.dates, "error": error, "is_covered": is_covered}

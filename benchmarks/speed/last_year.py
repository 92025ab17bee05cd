"""The last year's held-out errors, to compare homes that know more or fewer of the years before it."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl
from threadpoolctl import threadpool_limits

from pipelines.best.census import Survey, survey
from pipelines.best.records import open_network
from pipelines.best.series import trained_model
from pipelines.best.weather_records import WeatherNetwork
from pipelines.database import Database
from pipelines.home import Home
from pipelines.warehouse.publishing import open_published
from solar_models.network.series import OWN_WEATHER, Estimator
from solar_models.weather.interpolation import Surroundings
from solar_models.weather.regression import Regression

COLUMNS = ("RMSE of radiation", "of Tmax", "of Tmin", "estimates adapted to their site", "faulty days missed")
_KEY, _WEATHER = ["station_id", "date"], ("tmax_c", "tmin_c")
_DAYS = """
    select
        station_id, date, method, estimator, is_corrected,
        is_suspect and daily.global_mj_m2 is not null as is_faulty
    from best_daily left join daily using (station_id, date)
    where year(date) = ?"""


@threadpool_limits.wrap(limits=1)
def compared(homes: Sequence[Home], year: int) -> Iterator[list[str]]:
    """Each home's `COLUMNS`, on the days that all of them can score. The first says which days are faulty."""
    errors, days = [], []
    for home in homes:
        with open_published(home) as db:
            found = survey(db, trained_model(db).same_site_km)
            errors.append(pl.concat([*_radiation(db, found), *_weather(db, found)]).drop_nans())
            days.append(db.frame(_DAYS, [year]))
    shared = pl.concat(errors).group_by(*_KEY, "variable").len().filter(len=len(homes))
    shared = shared.filter(pl.col("date").dt.year() == year)
    for own_errors, own_days in zip(errors, days, strict=True):
        scored = own_errors.join(shared, [*_KEY, "variable"], "semi")
        rmse = dict(scored.group_by("variable").agg((pl.col("error") ** 2).mean().sqrt()).rows())
        adapted = own_days.drop_nulls("estimator").select(pl.mean("is_corrected")).item()
        faulty = own_days.join(days[0].filter("is_faulty"), _KEY, "semi")
        missed = faulty.select((pl.col("method") == "measured").mean()).item()
        yield [*(f"{rmse[name]:.2f}" for name in ("global", *_WEATHER)), f"{adapted:.0%}", f"{missed:.0%}"]


def _radiation(db: Database, found: Survey) -> Iterator[pl.DataFrame]:
    """At a dead station."""
    model, network = trained_model(db), open_network(db, found.sites)
    for site in (site for batch in network.batches(found.sites) for site in batch if site.sound_days):
        estimator = Estimator(model, network, site)
        days = estimator.without(np.arange(len(estimator.record)), OWN_WEATHER)
        error = (days["clearness"] - days["measured"]) * days["extraterrestrial_mj_m2"]
        yield pl.DataFrame(
            {"station_id": site.name, "date": days["date"], "variable": "global", "error": error}
        )


def _weather(db: Database, found: Survey) -> Iterator[pl.DataFrame]:
    network = WeatherNetwork(db, found)
    for site in (site for batch in network.batches(network.sites) for site in batch):
        record, neighbours, *_, reanalysis = network.evidence(site, site.name)
        regression = Regression(record, Surroundings(record, neighbours, reanalysis))
        for name in _WEATHER:
            _, adapted, _ = regression.estimates(name)
            error = adapted.value - record[name]
            yield pl.DataFrame(
                {"station_id": site.name, "date": record.dates, "variable": name, "error": error}
            )

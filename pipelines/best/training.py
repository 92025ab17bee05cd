"""The stage that trains the network model when it is due."""

from dataclasses import replace

from threadpoolctl import threadpool_limits

from pipelines.best import stored
from pipelines.best.census import survey_of
from pipelines.best.records import open_network
from pipelines.engine.run import Run, fingerprint
from pipelines.engine.stage import Outcome
from solar_models.network.hourly_weather import HourlyModel
from solar_models.network.model import NetworkModel
from solar_models.network.sites import Folds, training_sites
from solar_models.network.training import train_network


@threadpool_limits.wrap(limits=1, user_api="blas")
def train_when_due(run: Run) -> Outcome:
    settings = run.settings.best
    found = survey_of(run)
    # A product counts as new each time that it has grown by half.
    sizes = (
        "select source, floor(log(1.5, 1 + sum(radiation_days))) from internal.satellite_points group by 1"
    )
    upstream = fingerprint(stored.version(run.db, HourlyModel), sorted(run.db.rows(sizes)))
    if stored.current(run, NetworkModel, found.census, upstream):
        version = stored.version(run.db, NetworkModel)
        return Outcome(figures={"trained": "no: too little has changed"}, version=version)
    sites = training_sites(found.sites)
    # The same folds as the hourly model's, so that neither has seen the site that they estimate.
    hourly = stored.load(run.db, HourlyModel)
    folds = hourly.folds if hourly and hourly.fits else Folds.over(sites)
    by_station = folds.by == "station" or not (hourly and hourly.fits)
    model = train_network(open_network(run.db, found.sites), folds, settings.seed, by_station)
    stored.save(run, replace(model, same_site_km=settings.same_site_km), found.census, upstream)
    figures: dict[str, int | str] = {"trained": "yes", "sites": len(sites), "sound days": found.census.days}
    summary = "the classical equations serve this home, adapted where a site has sound data"
    if model.is_shipped:
        summary = "the shipped model serves this home, adapted where a site has sound data"
    elif model.blend:
        summary = f"trained on {len(sites):,} sites, {found.census.days:,} sound days"
    return Outcome(summary, figures, version=stored.version(run.db, NetworkModel))

"""Makes the files of solar_models/shipped.

    python -m benchmarks.shipping HOME

HOME is refreshed from the files that docs/best-series.md lists, and is only read.
"""

import argparse
import json
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import duckdb
import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.shipping import component_curves, regional_fits
from pipelines.best import hourly_model
from pipelines.best.census import Survey, survey
from pipelines.best.records import open_network
from pipelines.concurrency import ahead, batches
from pipelines.database import Database
from pipelines.home import Home
from solar_models import regional, shipped
from solar_models.network import blend, hourly_weather
from solar_models.network.intervals import Calibration
from solar_models.network.model import NetworkModel
from solar_models.network.neighbours import Network
from solar_models.network.satellite_blend import train_satellite_blend
from solar_models.network.serial import to_json
from solar_models.network.sites import Folds, training_sites
from solar_models.network.training import held_out, is_remote

FOLDER = Path(shipped.__file__).parent
#: Longer than a home's training, which must fit in a night.
_HOURLY = replace(hourly_weather.SCHEDULE, rows=1_500_000)
_BLEND = replace(blend.SCHEDULE, hidden=(96, 48), rows=4_000_000)
_SEED, _DECIMALS = 0, 4


@threadpool_limits.wrap(limits=1)
def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("home", type=Home.locate)
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copyfile(parser.parse_args().home.published, Path(scratch, "copy.duckdb"))
        with duckdb.connect(copy) as connection:
            db = Database(connection)
            found = training_survey(db)
            (FOLDER / "components.json").write_text(json.dumps(component_curves.fit(db)) + "\n")
            make_regional(db, found)
            make_hourly(db, found)
            read_hours(db, found)
            make_network(db, found)
    print(f"{sum(path.stat().st_size for path in FOLDER.glob('*.json')) / 1e6:.2f} MB in {FOLDER}")


def training_survey(db: Database) -> Survey:
    """Without Antarctica."""
    found = survey(db, 2.0)
    return replace(
        found, sites=[site for site in found.sites if site.latitude > -35 and not site.is_simulated]
    )


def make_regional(db: Database, found: Survey) -> None:
    lines = (
        f"{json.dumps(k)}:{json.dumps(v, separators=(',', ':'))}" for k, v in regional_fits.fit_all(db, found)
    )
    (FOLDER / "regional.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    regional.fitted.cache_clear()


def make_hourly(db: Database, found: Survey) -> None:
    folds = Folds.over(training_sites(found.sites))
    sample = hourly_model.training_sample(db, found, _hourly_parts(db, found), folds, _SEED, np.inf)
    model = hourly_weather.train_hourly_model([rows for _, rows in sample], folds, _SEED, ahead, _HOURLY)
    (FOLDER / "hourly_model.json").write_text(to_json(model, _DECIMALS) + "\n")
    shipped.hourly_model.cache_clear()


def read_hours(db: Database, found: Survey) -> None:
    """The blend must learn from what the new hourly model says."""
    db.execute("delete from internal.hourly_weather_days")
    site_of = {name: site for site in found.sites for name in site.stations}
    for parts in batches(_hourly_parts(db, found), 100):
        db.insert(
            "hourly_weather_days",
            hourly_model.summaries(
                hourly_model.read_hours(db, parts, site_of, lambda _: shipped.hourly_model())
            ),
        )


def make_network(db: Database, found: Survey) -> None:
    network, folds = open_network(db, found.sites), replace(shipped.hourly_model().folds, years={})
    ground = blend.train_blend(network, folds, _SEED, _BLEND)
    satellite = train_satellite_blend(network, ground, folds, _SEED)
    calibrate(network, NetworkModel(ground, Calibration.normal(), True, 2.0, satellite, is_shipped=True))


def calibrate(network: Network, model: NetworkModel) -> None:
    """Half of the sites as they are, and a third as in a home of their own."""
    sites = training_sites(network.sites)
    as_they_are = [site for number, site in enumerate(sites) if number % 2 or is_remote(network, site)]
    cases = ((as_they_are, 0), (sites[::3], np.inf))
    tables = (table for some, beyond_km in cases for table in held_out(model, network, some, beyond_km))
    model = replace(model, calibration=Calibration.fit(tables))
    (FOLDER / "network_model.json").write_text(to_json(model, _DECIMALS) + "\n")


def _hourly_parts(db: Database, found: Survey) -> list[tuple[str, int]]:
    codes = {name for site in found.sites for name in site.stations}
    parts = db.rows("select distinct station_id, year from internal.raw_hours order by all")
    return [part for part in parts if part[0] in codes]


if __name__ == "__main__":
    main()

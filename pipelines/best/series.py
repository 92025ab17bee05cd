"""The stage that fills the best series, for the sites that changed and those that lean on them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from threadpoolctl import threadpool_limits

from pipelines.best import fits, rows, scores, stored
from pipelines.best.census import Survey, survey_of
from pipelines.best.records import open_network
from pipelines.best.site_fits import earlier_fits, fit_rows
from pipelines.database import Database
from pipelines.engine.run import Run, fingerprint
from pipelines.engine.stage import Outcome
from pipelines.health.tables import suspect_dates
from pipelines.warehouse.arrays import by_station
from pipelines.warehouse.closing import (
    Years,
    closed_then_open,
    first_open_day,
    made_parts,
    station_data,
    update_stations,
)
from pipelines.warehouse.satellite_fields import SatelliteRadiation
from solar_models import shipped
from solar_models.inputs import Table, month_number
from solar_models.inputs import rows as rows_of
from solar_models.network import classical, completion
from solar_models.network.hourly_weather import HourlyModel
from solar_models.network.model import NetworkModel
from solar_models.network.neighbours import Network
from solar_models.network.record import SATELLITE
from solar_models.network.series import Estimator
from solar_models.network.site_fits import SiteFits
from solar_models.network.sites import Site


class _Batch(NamedTuple):
    model: NetworkModel
    network: Network
    #: The batch's sites, each with the coefficients that it borrows.
    coefficients: dict[Site, classical.Coefficients]
    #: By station, site after site: its span, what it measured, and its months that come from a monthly file.
    stations: dict[str, Site]
    measurements: dict[str, Table]
    monthly_files: dict[str, Table]
    #: A site's are under its first station.
    site_fits: dict[str, SiteFits]
    years: Years
    #: The stations that get coefficients from these years' series.
    to_fit: set[str]


@threadpool_limits.wrap(limits=1, user_api="blas")
def fill_series(run: Run) -> Outcome:
    chosen, model = fits.chosen_fits(run.db), trained_model(run.db)
    redone = max(_fill(run, years, chosen, model) for years in closed_then_open(run))
    counts = "select method, count(*) from internal.best_days group by 1 order by 2 desc, 1"
    by_method = dict(run.db.rows(counts))
    total = sum(by_method.values())
    measured = by_method.get("measured", 0)
    summary = f"{total:,} station-days, {1 - measured / total:.0%} of them estimated" if total else ""
    if first_open := first_open_day(run):
        summary += f"; the years before {first_open.year} are closed"
    return Outcome(summary, {"stations redone": redone, **by_method})


def _fill(run: Run, years: Years, chosen: dict[str, fits.Fits], model: NetworkModel) -> int:
    db, found = run.db, survey_of(run).within(years)
    network = open_network(db, found.sites, years)
    site_of = {name: site for site in found.sites for name in site.stations}
    to_fit = {name for site in survey_of(run).sites if not site.sound_days for name in site.stations}
    if years.follows_closed:
        to_fit -= {
            name for (name,) in db.rows("select station_id from internal.best_coefficients where is_closed")
        }

    measurements: dict[str, Table] = {}
    monthly_files: dict[str, Table] = {}
    site_fits: dict[str, SiteFits] = {}

    def batches(stations: Sequence[str]) -> Iterator[list[str]]:
        for region in network.regions(list({site_of[name] for name in stations})):
            groups = [[name for site in batch for name in site.stations] for batch in region]
            # These queries take nearly as long for one batch.
            names = [name for group in groups for name in group]
            measurements.update(zip(names, by_station(db, "best_measurements", names, years), strict=True))
            monthly_files.update(zip(names, by_station(db, "best_monthly_files", names, years), strict=True))
            site_fits.update(earlier_fits(db, run.stage.name, years, names))
            yield from groups

    def read(_: Database, names: Sequence[str]) -> _Batch:
        sites = list(dict.fromkeys(site_of[name] for name in names))
        return _Batch(
            model,
            network.limited_to(sites),
            {site: fits.borrowed(site, chosen) for site in sites},
            {name: found.stations[name] for name in names},
            {name: measurements.pop(name) for name in names},
            {name: monthly_files.pop(name) for name in names},
            {name: site_fits.pop(name) for name in names},
            years,
            to_fit.intersection(names),
        )

    closed = made_parts(run, run.stage.name, True) if years.follows_closed else {}
    made_from = _dependencies(run, years, found, network, chosen)
    inputs = {name: (made, closed.get(name), name in to_fit) for name, made in made_from.items()}
    return update_stations(run, years, inputs, batches, read, _batch_rows)


def trained_model(db: Database) -> NetworkModel:
    """The shipped one, if an earlier release published the home."""
    return stored.load(db, NetworkModel) or shipped.network_model()


def _dependencies(
    run: Run, years: Years, found: Survey, network: Network, chosen: dict[str, fits.Fits]
) -> dict[str, str]:
    """By station, all that its rows are made from. The stations of a site are redone together."""
    data, sensors = station_data(run, years), suspect_dates(run.db, years.until)
    models = [stored.version(run.db, kind) for kind in (HourlyModel, NetworkModel)]
    spans = {name: (station.first, station.last) for name, station in found.stations.items()}
    satellites, tiles = SatelliteRadiation(run.db), run.fingerprints("satellite_daily")
    own = [
        fingerprint(
            (site.latitude, site.longitude, site.altitude_m, site.is_simulated),
            satellites.made_from((site.latitude, site.longitude), tiles),
            [(name, data.get(name), sensors.get(name), *spans[name]) for name in site.stations],
        )
        for site in found.sites
    ]
    made_from: dict[str, str] = {}
    for site, itself in zip(found.sites, own, strict=True):
        around = [(year, "".join(own[i] for i in near)) for year, near in network.neighbours(site).items()]
        used = [fits.used(site, chosen[name]) for name in site.stations]
        references = [own[i] for i in network.pyranometers(site)]
        whole = fingerprint(models, itself, around, references, used, network.covers(site))
        made_from |= dict.fromkeys(site.stations, whole)
    return made_from


def _batch_rows(batch: _Batch) -> dict[str, pl.DataFrame]:
    """The rows of each table."""
    model, network, coefficients, stations, measurements, monthly_files, site_fits, years, to_fit = batch
    names = [name for name, station in stations.items() if station.first <= station.last]
    made: dict[str, list[Any]] = defaultdict(list)
    for site, borrowed in coefficients.items():
        estimator = Estimator(model, network, site, borrowed, fits=site_fits[site.name])
        of_site = estimator.series()
        completion.use_site(of_site)
        if not estimator.uses_earlier:
            made["errors"] += scores.error_rows(site.name, estimator)
        # A satellite is no measurement, so coefficients are fitted to the series without it.
        of_ground = (
            estimator.series(SATELLITE) if estimator.record.satellites and not site.sound_days else of_site
        )
        for name in (name for name in site.stations if name in names):
            station = stations[name]
            is_own = (of_site["date"] >= station.first) & (of_site["date"] <= station.last)
            days = rows_of(of_site, is_own)
            if name in to_fit:
                made["coefficients"] += fits.from_the_network(
                    name, estimator.record, rows_of(of_ground, is_own)
                )
            own = _by_day(measurements[name], days)
            for other in (_by_day(measurements[other], days) for other in site.stations if other != name):
                # A day that another station measured has that station's components.
                is_theirs = np.isnan(own["global_mj_m2"]) & np.isnan(own["diffuse"])
                for share in ("diffuse", "direct_normal"):
                    own[share] = np.where(is_theirs, other[share], own[share])
            completion.use_measurements(days, own["global_mj_m2"])
            completion.use_measured_hours(days, own["part_mj_m2"], own["part_share"])
            means = monthly_files[name]
            months = month_number(means["month"])
            completion.use_monthly_means(
                days, months, *classical.of_months(means, months, estimator.coefficients)
            )
            completion.use_own_climate(days, site_fits[name])
            values = rows.amounts(station, days, own)
            made["days"].append(rows.daily_rows(days, values))
            made["months"].append(rows.monthly_rows(days, values))
    return {
        "best_days": rows.as_frame(made["days"], station_id=names),
        "best_months": rows.as_frame(made["months"], station_id=names),
        "best_errors": pl.DataFrame(made["errors"], scores.COLUMNS, orient="row"),
        "best_coefficients": pl.DataFrame(made["coefficients"], infer_schema_length=None),
        **fit_rows("best_daily", years, site_fits),
    }


def _by_day(table: Table, days: Table) -> Table:
    """The table's columns with a value, or NaN, for each of the days."""
    at = (table["date"] - days["date"][0]).astype(np.int64)
    inside = (at >= 0) & (at < len(days["date"]))
    spread = {name: np.full(len(days["date"]), np.nan) for name in table if name != "date"}
    for name, column in spread.items():
        column[at[inside]] = table[name][inside]
    return spread

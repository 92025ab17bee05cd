"""The `coefficients` stage: pairs the stations, refits those that changed, then pools them all."""

import json
import zlib
from collections.abc import Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import polars as pl

from pipelines import equations, sql
from pipelines.database import Database
from pipelines.engine.parts import update_parts
from pipelines.engine.run import Run, fingerprint
from pipelines.engine.stage import Outcome
from pipelines.health.tables import suspect_dates
from pipelines.modelling import local, pairing, pooling, storing
from pipelines.modelling.method import NIGHTLY, FitStation, Method, nightly_method
from pipelines.modelling.records import Records, as_table, read_records, variables_of
from pipelines.warehouse.parts import station_batches
from pipelines.warehouse.schema import estimates_view
from solar_models.catalogue import STANDARD, Model, Scale
from solar_models.fitting import usable
from solar_models.inputs import Table, rows
from solar_models.splits import Split, leave_one_year_out

_BATCH_DAYS = 120_000


class _Batch(NamedTuple):
    """All that the fits of some stations need, so that another process can compute them."""

    rows: pl.DataFrame
    sites: list[FitStation]
    method: Method


class _Fitted(NamedTuple):
    codes: list[str]
    results: local.Results
    #: Rows of `internal.fit_points`.
    points: pl.DataFrame


def fit_stations(run: Run) -> Outcome:
    db, method = run.db, nightly_method(run.settings)
    stations = db.frame(sql.step("fit_stations"))
    pairs = pairing.pair(stations, method.settings)
    references = pairing.references(stations, pairs)
    places = stations.select(
        "station_id", "latitude", "altitude_m", pl.when(~pl.col("is_simulated")).then("longitude")
    )
    sites = {
        code: FitStation(code, latitude, references.get(code), altitude_m=altitude, longitude=longitude)
        for code, latitude, altitude, longitude in places.iter_rows()
    }
    months, periods = run.fingerprints("monthly"), suspect_dates(db)
    data = {
        code: fingerprint(
            site, [(months.get(each), periods.get(each)) for each in (code, site.reference_id or "")]
        )
        for code, site in sites.items()
    }

    def store(results: local.Results, made_from: Mapping[str, str | None]) -> None:
        storing.store_local(db, NIGHTLY, results, made_from)
        # If the run is killed after its last station, the next run must still make the pooled fits.
        db.set_note("pooled_fits", "")

    def read(source: Database, codes: Sequence[str]) -> _Batch:
        batch = [sites[code] for code in codes]
        return _Batch(read_records(source, batch, method.settings.exclude_suspect), batch, method)

    def build(fitted: _Fitted) -> None:
        store(fitted.results, {code: data[code] for code in fitted.codes})
        db.insert("fit_points", fitted.points)

    # Fits are replaced, not deleted first, so that their history can say what changed.
    if gone := run.fingerprints(run.stage.name).keys() - sites.keys():
        with db.transaction():
            store(local.NOTHING, dict.fromkeys(gone))
    batches = partial(station_batches, db, _BATCH_DAYS)
    refitted = update_parts(run, data, build, batches, read, _fit)

    with db.transaction():
        if not db.note("pooled_fits"):
            # Simulated stations are pooled only in a home that has no other.
            members = stations.filter(pl.col("is_simulated") == pl.col("is_simulated").all())["station_id"]
            pooled = _pooled(db, [sites[code] for code in members], method)
            storing.store_pooled(db, NIGHTLY, pooled, fingerprint(sorted(data.items())))
            db.set_note("pooled_fits", "current")
        db.set_note("added_models", json.dumps(equations.described(method.models[len(STANDARD) :])))
        db.execute(estimates_view(db).replace("create view", "create or replace view"))
        db.replace("station_pairs", pairs)
        db.replace("diffuse_lenders", _lenders(db, stations, method))
    return _outcome(db, refitted, len(sites), pairs.height)


def _fit(batch: _Batch) -> _Fitted:
    records = Records(*batch)
    return _Fitted([site.station_id for site in batch.sites], local.calibrate(records), _points(records))


def _points(records: Records) -> pl.DataFrame:
    method, frames = records.method, []
    codes = pl.Series([site.station_id for site in records.sites], dtype=pl.String)
    for scale in method.scales:
        columns: dict[tuple[str, ...], set[str]] = {}
        for model in filter(pooling.can_pool, method.models_at(scale)):
            columns.setdefault(variables_of(model), {"date", "global_mj_m2"}).update(
                (*model.inputs, model.target, model.base)
            )
        for variables, names in columns.items():
            table = records.having(scale, variables)
            frames.append(
                pl.DataFrame({name: table[name] for name in sorted(names)}, nan_to_null=True).with_columns(
                    station_id=codes.gather(table["site"]),
                    position=np.arange(len(table["site"])) - np.searchsorted(table["site"], table["site"]),
                    scale=pl.lit(scale),
                    variables=pl.lit(" ".join(variables)),
                )
            )
    return pl.concat(frames, how="diagonal_relaxed")


def _pooled(db: Database, sites: Sequence[FitStation], method: Method) -> local.Results:
    members = pl.DataFrame(
        [(i, s.station_id, zlib.crc32(s.station_id.encode())) for i, s in enumerate(sites)],
        {"site": pl.Int64, "station_id": pl.String, "phase": pl.Int64},
        orient="row",
    )
    sample = db.frame(sql.step("fit_pool"), {"most": method.settings.pool_max_points}, members=members)
    parts = sample.partition_by("scale", "variables", as_dict=True, include_key=False)

    @cache
    def table_of(scale: Scale, variables: str) -> Table | None:
        return as_table(parts[scale, variables]) if (scale, variables) in parts else None

    def pool(model: Model, scale: Scale) -> tuple[Table, Split] | None:
        if (table := table_of(scale, " ".join(variables_of(model)))) is None:
            return None
        table = {name: table[name] for name in ("site", "date", *model.inputs, model.target, model.base)}
        points = rows(table, usable(model, table))
        return points, leave_one_year_out(points["date"])

    return pooling.calibrate(sites, method, pool)


def _lenders(db: Database, stations: pl.DataFrame, method: Method) -> pl.DataFrame:
    fitted = db.frame(
        "select distinct scale, station_id from internal.fits "
        "where study = ? and family = 'diffuse' and source = 'local' and is_chosen",
        [NIGHTLY],
    )
    return pl.concat(
        pairing.nearest_lenders(
            stations, fitted.filter(scale=scale)["station_id"].to_list(), method.settings.diffuse_max_km
        ).with_columns(scale=pl.lit(scale))
        for scale in method.scales
    )


def _outcome(db: Database, refitted: int, stations: int, pairs: int) -> Outcome:
    [(calibrated, fits, implausible)] = db.rows(
        "select count(distinct station_id), count(*), count(*) filter (not is_plausible) from internal.fits "
        "where study = ? and source = 'local' and coefficient_values is not null",
        [NIGHTLY],
    )
    return Outcome(
        f"{refitted:,} of {stations:,} stations fitted anew; {calibrated:,} have a calibration, "
        f"and {pairs:,} are paired with a nearby pyranometer.",
        {
            "refitted": refitted,
            "calibrated": calibrated,
            "pairs": pairs,
            "fits": fits,
            "implausible": implausible,
        },
    )

"""Runs a study on the warehouse, and stores its rows in place of any of the same name."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cache, partial
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pipelines import sql
from pipelines.database import Database
from pipelines.engine.run import fingerprint
from pipelines.modelling import local, pairing, pooling, storing, trends
from pipelines.modelling.blocks import stacked
from pipelines.modelling.method import FitStation, Method
from pipelines.modelling.records import Records, joined
from pipelines.modelling.studies.definition import SplitBy, Study, StudyStation
from pipelines.modelling.studies.planning import Plan
from pipelines.settings import Settings
from solar_models import splits
from solar_models.catalogue import MODELS, Model, Scale
from solar_models.inputs import Table, complete, measurements_behind, month_number, rows
from solar_models.places import distance_km
from solar_models.splits import Split
from solar_models.validation import GROUPINGS

#: A study moved elsewhere keeps its split only if that leaves this many months to calibrate on.
_MONTHS_TO_CALIBRATE = 6


def run_study(
    db: Database, plan: Plan, settings: Settings, best_series: Callable[[Database, str], Table] | None = None
) -> None:
    """`best_series` gives the yardstick of that name, which a later package computes."""
    study, held_out = plan.study, best_series and cache(partial(best_series, db))
    stations = db.frame(sql.step("fit_stations"))
    places = {row["station_id"]: row for row in stations.iter_rows(named=True)}
    references = pairing.references(stations, pairing.pair(stations, settings.fits))
    sites = [fit_station(s, places[s.id], s.reference or references.get(s.id)) for s in study.stations]
    records = []
    for site, station in zip(sites, study.stations, strict=True):
        method = study_method(study, station, settings, plan.is_moved)
        records.append(Records(db, [site], replace(method, best_series=held_out)))
    each = [vars(local.calibrate(record)) for record in records]
    results = local.Results(**{table: stacked([tables[table] for tables in each]) for table in each[0]})
    pooled = _pooled(records) if study.pooled else local.NOTHING
    found = [
        result
        for station, record in zip(study.stations, records, strict=True)
        if study.trends and study.trends.model in study.models_at(station)
        for result in _trends(study.catalogue[study.trends.model], station, record, results.fits, places)
    ]

    parts = db.rows("select part, fingerprint from internal.stage_parts where stage = 'monthly'")
    data = {json.loads(part): made_from for part, made_from in parts}
    used = {site.station_id: (site.station_id, site.reference_id, site.thermometer_id) for site in sites}
    read = stations.filter(pl.col("station_id").is_in([code for codes in used.values() for code in codes]))
    behind = {code: fingerprint([data.get(other) for other in codes]) for code, codes in used.items()}
    earlier = db.frame("select station_id from internal.studies where study = ?", [study.name])
    everyone = list(dict.fromkeys([*earlier["station_id"], *read["station_id"]]))
    about = read.select(
        "station_id",
        "first_date",
        "last_date",
        title=pl.lit(study.title),
        run_utc=storing.now(),
        data_fingerprint=pl.col("station_id").replace_strict(data, default=None, return_dtype=pl.String),
        definition=pl.lit(study.model_dump_json(exclude_defaults=True)),
    )
    with db.transaction():
        storing.store_local(db, study.name, results, {code: behind.get(code) for code in everyone})
        storing.store_pooled(db, study.name, pooled, fingerprint(sorted(behind.items())))
        storing.replace(db, study.name, everyone, studies=about, **trends.as_tables(found))
        db.execute(
            "update internal.studies set content_hash = data.content_hash from internal.studied_data as data "
            "where study = ? and studies.station_id = data.station_id",
            [study.name],
        )


def fit_station(station: StudyStation, place: Mapping[str, Any], reference: str | None) -> FitStation:
    period = station.start, station.end
    return FitStation(
        station.id, place["latitude"], reference, station.temperature, *period, place["altitude_m"]
    )


def study_method(study: Study, station: StudyStation, settings: Settings, is_moved: bool) -> Method:
    overrides = study.model_dump(include={"exclude_suspect", "min_days", "min_months"}, exclude_none=True)
    periods = GROUPINGS | ({"season": study.seasons} if study.seasons else {})
    fixed, known = study.coefficients | station.coefficients, study.catalogue
    return Method(
        settings.fits.model_copy(update=overrides),
        settings.quality.month_share,
        study.name,
        tuple(known[name] for name in study.models_at(station)),
        study.scales,
        {name: periods[name] for name in study.groupings},
        _splitter(station.split or study.split or SplitBy(), is_moved),
        {name: tuple(values[c] for c in known[name].coefficients) for name, values in fixed.items()},
        study.same_days,
        **study.conventions.model_dump(),
    )


def _splitter(by: SplitBy, is_moved: bool) -> Callable[[NDArray[Any], NDArray[Any]], Split]:
    def split(dates: NDArray[Any], site: NDArray[Any]) -> Split:
        if by == SplitBy():
            return splits.leave_one_year_out(dates, site)
        if by.cutoff:
            asked = splits.cut_off(dates, np.datetime64(by.cutoff))
        else:
            asked = splits.named_years(dates, by.calibration_years, by.validation_years)
        months = len(np.unique(month_number(dates[asked.calibration])))
        suits = months >= _MONTHS_TO_CALIBRATE and asked.validation.any()
        return asked if suits or not is_moved else splits.leave_one_year_out(dates, site)

    return split


def _pooled(records: Sequence[Records]) -> local.Results:
    def pool(model: Model, scale: Scale) -> tuple[Table, Split] | None:
        tables = []
        for site, record in enumerate(records):
            if model in record.method.models:
                points = record.points(model, scale)
                own = record.split(points)
                read = {name: points[name] for name in ("date", *model.inputs, model.target, model.base)}
                tables.append(read | vars(own) | {"site": points["site"] + site})
        points = joined(tables)
        # Where years are left out in turn, it is the same year at every station.
        in_turn, fold = points["fold"] > 0, np.zeros_like(points["fold"])
        shared = splits.leave_one_year_out(points["date"][in_turn])
        name = points["name"].astype(object)
        fold[in_turn], name[in_turn] = shared.fold, shared.name
        return (points, Split(name, points["calibration"], points["validation"], fold)) if len(fold) else None

    models = tuple(dict.fromkeys(model for record in records for model in record.method.models))
    return pooling.calibrate([r.sites[0] for r in records], replace(records[0].method, models=models), pool)


def _trends(
    model: Model,
    station: StudyStation,
    records: Records,
    fits: pl.DataFrame,
    places: dict[str, dict[str, Any]],
) -> list[trends.Tested]:
    """Of the monthly series from the study's ungrouped monthly fit, or else the textbook's coefficients."""
    months = records.having("monthly", measurements_behind(model.inputs))
    start, end = station.trend_start or station.start or date.min, station.end or date.max
    within = (months["date"] >= np.datetime64(start)) & (months["date"] <= np.datetime64(end))
    months = rows(months, within & complete(months, model.inputs))
    made = pl.col("coefficient_values").is_not_null() | (pl.col("source") == "textbook")
    usable = fits.filter(made, scale="monthly", grouping="all").rows(named=True)
    own = [fit for fit in usable if fit["station_id"] == station.id and fit["model"] == model.name]
    if not own:
        return []
    fit = min(own, key=lambda fit: fit["source"] == "textbook")
    clearness = records.ratio(model, "monthly", months, np.array([fit["coefficient_values"] or []]))

    def distance(fit: dict[str, Any]) -> float:
        here, there = places[station.id], places[fit["station_id"]]
        return float(distance_km(here["latitude"], here["longitude"], there["latitude"], there["longitude"]))

    line = MODELS[local.TEXTBOOK_DIFFUSE["monthly"]]
    lines = [fit for fit in usable if fit["model"] == line.name and fit["source"] != "textbook"]
    nearest = min(lines, key=distance, default=None)
    of_line = nearest["coefficient_values"] if nearest else line.textbook or ()
    fraction = line.ratio({"clearness_index": clearness}, of_line)
    total = clearness * months["extraterrestrial_mj_m2"]
    series = dict(zip(trends.COMPONENTS, (total, total * fraction, total * (1 - fraction)), strict=True))
    about = {"station_id": station.id, "method": model.name, "source": fit["source"]}
    frame = pl.DataFrame({"month": months["date"]} | series)
    frame = frame.with_columns(pl.lit(value).alias(name) for name, value in about.items())
    return trends.tested(frame, records.method.settings)

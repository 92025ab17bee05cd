"""The points behind a station's fits, chosen exactly as they were when it was fitted."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from pipelines.database import Database
from pipelines.modelling.method import NIGHTLY, FitStation, Method, nightly_method
from pipelines.modelling.records import Records, read_records
from pipelines.modelling.studies.definition import Study, StudyStation
from pipelines.modelling.studies.running import fit_station, study_method
from pipelines.outputs.rows import Row, where
from pipelines.settings import Settings
from solar_models.catalogue import MODELS, Model, Scale
from solar_models.inputs import Table, rows
from solar_models.sun import Array


@dataclass(frozen=True)
class Comparison:
    """A model's estimates beside the measurements."""

    candidate: Row
    observed: Array
    estimated: Array
    #: No estimate comes from a fit that saw its point. False only where nothing could be held out.
    is_held_out: bool


@dataclass(frozen=True)
class Analysis:
    """A station's models at one scale."""

    scale: Scale
    models: dict[str, Model]
    fits: list[Row]
    ranking: list[Row]
    #: By family, the days or months that its first model was fitted and scored on.
    points: dict[str, Table]
    comparison: Comparison | None


class Analyst:
    """Analyses stations by the nightly method, or by a stored study's."""

    def __init__(self, db: Database, settings: Settings, study: str) -> None:
        self._db, self._settings, self._study = db, settings, None
        self._nightly = nightly_method(settings)
        if study != NIGHTLY:
            stored = db.value("select definition from studies where study = ?", [study])
            self._study = Study.model_validate_json(stored)

    def analyse(
        self, stations: Sequence[Row], fits: Mapping[str, list[Row]], ranking: Mapping[str, list[Row]]
    ) -> dict[str, list[Analysis]]:
        """Of the stations that have fits, by code. Their records are read together, which is quicker."""
        facts = {station["station_id"]: station for station in stations}
        plans = {code: self._plan(facts[code], own) for code, own in fits.items() if own}
        if not plans:
            return {}
        sites, methods, _ = zip(*plans.values(), strict=True)
        days = read_records(self._db, sites, methods[0].settings.exclude_suspect)
        found = {}
        for number, (code, (site, method, scales)) in enumerate(plans.items()):
            records = Records(days.filter(site=number).with_columns(pl.col("site") - number), [site], method)
            # The settings may have lost a model since the last refresh.
            known = {model.name for model in method.models}
            made = [fit for fit in fits[code] if fit["model"] in known and fit["source"] != "regional"]
            ranked = [row for row in ranking[code] if row["model"] in known]
            found[code] = [
                _analysis(records, scale, where(made, scale=scale), where(ranked, scale=scale))
                for scale in scales
            ]
        return found

    def _plan(self, station: Row, fits: list[Row]) -> tuple[FitStation, Method, list[Scale]]:
        """Each scale of a study; of the nightly fits, the daily one unless only months have any."""
        code = station["station_id"]
        own, method = StudyStation(id=code), self._nightly
        if self._study:
            own = next(entry for entry in self._study.stations if entry.id == code)
            method = study_method(self._study, own, self._settings, is_moved=True)
            scales = list(method.scales)
        else:
            local = where(fits, source="local")
            fitted = {
                fit["scale"] for fit in local if fit["coefficient_values"] and fit["family"] != "baseline"
            }
            scales = ["monthly" if fitted == {"monthly"} else "daily"]
        return fit_station(own, station, reference_of(fits)), method, scales


def reference_of(fits: Iterable[Row]) -> str | None:
    """The station whose pyranometer they were fitted to."""
    return next((fit["reference_station_id"] for fit in fits if fit["reference_station_id"]), None)


def _analysis(records: Records, scale: Scale, fits: list[Row], ranking: list[Row]) -> Analysis:
    firsts = {model.family: model for model in reversed(records.method.models_at(scale)) if model.inputs}
    order = dict.fromkeys((*MODELS.values(), *records.method.models))
    models = {model.name: model for model in order if model in records.method.models}
    points = {family: records.points(model, scale) for family, model in firsts.items()}
    filled: dict[str, Table] = {family: table for family, table in points.items() if len(table["date"])}
    made = [fit for fit in fits if fit["coefficient_values"] or fit["source"] == "textbook"]
    winners = where(ranking, is_winner=True)
    winners.sort(key=lambda row: (row["model"] == "climatology", row["component"] != "global"))
    shown = next(iter(winners or where(made, source="local")), None)
    comparison = _compare(records, scale, models[shown["model"]], shown, made) if shown else None
    return Analysis(scale, models, fits, ranking, filled, comparison)


def _compare(
    records: Records, scale: Scale, model: Model, candidate: Row, fits: list[Row]
) -> Comparison | None:
    method, points = records.method, records.points(model, scale)
    if not len(points["date"]):
        return None
    split = method.split(points["date"], points["site"])
    if candidate["source"] == "local":
        fewest = 1 if model.family == "baseline" and scale == "monthly" else method.min_points(scale)
        calibration = method.calibration(model, points, split, 1, fewest)
        result = calibration.by(method.groupings_of(model)[candidate["grouping"]])
        is_held_out = bool(np.isfinite(result.held_out).any())
        estimated = result.held_out if is_held_out else result.fitted
    else:
        fit = where(fits, model=model.name, source=candidate["source"])[0]
        values = np.array([fit["coefficient_values"] or []])
        estimated = records.ratio(model, scale, points, values) * points[model.base]
        is_held_out, estimated = True, np.where(split.validation, estimated, np.nan)
    pairs = rows({"observed": points[model.target], "estimated": estimated}, np.isfinite(estimated))
    return Comparison(candidate, **pairs, is_held_out=is_held_out) if len(pairs["observed"]) else None

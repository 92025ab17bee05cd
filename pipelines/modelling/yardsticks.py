"""What a study's equations are measured against. A yardstick is ranked, but never wins."""

from dataclasses import replace
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from pipelines.modelling.records import Records
from solar_models.catalogue import Model, Scale
from solar_models.inputs import Table, month_key, monthly_means
from solar_models.quantities import INPUTS
from solar_models.splits import Split, leave_one_year_out
from solar_models.sun import Array

#: As scikit-learn's RandomForestRegressor takes them. They were not tuned.
FOREST = {"n_estimators": 100, "min_samples_leaf": 5, "max_features": 0.5, "random_state": 0}


def _no_equation(*_: Array) -> NoReturn:
    raise ValueError("a yardstick has no equation")


_FOREST = Model(
    "random_forest",
    "Random forest",
    "yardstick",
    (),
    (),
    _no_equation,
    references=("breiman2001", "pedregosa2011"),
)
YARDSTICKS = {
    model.name: model
    for model in (_FOREST, Model("best_series", "Irradia's best series", "yardstick", (), (), _no_equation))
}


def with_inputs(model: Model, records: Records, scale: Scale) -> Model:
    """The forest reads all that the study's global models read, among those that have data here."""
    if model is not _FOREST:
        return model
    read = {model.base, *(name for other in records.alternatives(model, scale) for name in other.inputs)}
    return replace(model, inputs=tuple(name for name in INPUTS if name in read - {"latitude", "altitude_m"}))


def held_out(
    model: Model, records: Records, scale: Scale, points: Table, split: Split
) -> tuple[Array, Split]:
    """An estimate of each validation point of one site, and how it was held out."""
    if model.name == _FOREST.name:
        return _forest(model, points, split, records.method.min_points(scale)), split
    estimated = np.where(split.validation, _best_series(model, records, scale, points), np.nan)
    return estimated, replace(split, name=leave_one_year_out(points["date"]).name)


def _forest(model: Model, points: Table, split: Split, fewest: int) -> Array:
    from sklearn.ensemble import RandomForestRegressor

    x, base = np.column_stack([points[name] for name in model.inputs]), points[model.base]
    estimated = np.full(len(base), np.nan)
    for fold in np.unique(split.fold[split.validation]):
        scored = split.validation & (split.fold == fold)
        seen = split.calibration & ~scored
        if np.count_nonzero(seen) >= fewest:
            forest = RandomForestRegressor(**FOREST)
            # It learns Kt, weighted so that it minimises the error of H.
            forest.fit(x[seen], (points[model.target] / base)[seen], base[seen] ** 2)
            estimated[scored] = forest.predict(x[scored]) * base[scored]
    return estimated


def _best_series(model: Model, records: Records, scale: Scale, points: Table) -> Array:
    source, reference = records.method.best_series, records.sites[0].reference_id
    if source is None or reference is None:
        return np.full(len(points["date"]), np.nan)
    series = source(reference)
    if scale == "daily":
        return _at(points["date"], series["date"], series[model.target])
    # A month's estimate is the mean of the same days as its measurement.
    days = records.having("daily", records.needed(model, scale))
    days = days | {model.target: _at(days["date"], series["date"], series[model.target])}
    months = monthly_means(days, [model.target], 0)
    return _at(month_key(points), month_key(months), months[model.target])


def _at(wanted: NDArray, keys: NDArray, values: Array) -> Array:
    found = np.full(len(wanted), np.nan)
    _, here, there = np.intersect1d(wanted, keys, return_indices=True)
    found[here] = values[there]
    return found

"""One fit of each model to all the stations together, scored at each of them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from pipelines.concurrency import ahead, cores
from pipelines.modelling import fit_rows, score_rows
from pipelines.modelling.blocks import Block
from pipelines.modelling.fit_rows import labels
from pipelines.modelling.local import Results
from pipelines.modelling.method import FitStation, Method
from solar_models.catalogue import Model, Scale
from solar_models.inputs import Table
from solar_models.splits import Split

#: A model's points at a scale, in order of site, and their split; None when there are none.
Pool = Callable[[Model, Scale], tuple[Table, Split] | None]


class _Rows(NamedTuple):
    fits: list[Block]
    metrics: list[Block]
    estimates: list[Block]


def can_pool(model: Model) -> bool:
    return model.solver is not None and model.family != "baseline"


def calibrate(sites: Sequence[FitStation], method: Method, pool: Pool) -> Results:
    """A fold is held out at every station at once, so that no fit sees the weather that it is scored on."""
    wanted = [
        (model, scale) for scale in method.scales for model in method.models_at(scale) if can_pool(model)
    ]
    # Threads serve, since a pool's arrays are long enough for numpy to free the interpreter's lock.
    jobs = ((model, scale, pool(model, scale)) for model, scale in wanted)
    found = [*ahead(lambda job: _pooled_model(sites, method, *job), jobs, cores())]
    return Results(
        fit_rows.fits_frame([rows for each in found for rows in each.fits]),
        score_rows.metrics_frame([rows for each in found for rows in each.metrics], method, sites),
        study_estimates=score_rows.estimates_frame(
            [rows for each in found for rows in each.estimates], sites
        ),
    )


def _pooled_model(
    sites: Sequence[FitStation], method: Method, model: Model, scale: Scale, pool: tuple[Table, Split] | None
) -> _Rows:
    family, needed, found = {"family": model.family}, method.settings.pool_min_stations, _Rows([], [], [])
    members: list[int] = np.unique(pool[0]["site"][pool[1].calibration]).tolist() if pool else []
    count = len({sites[site].reference_id for site in members})
    if not pool or count < needed:
        reason = f"too few pyranometers to pool: {count}, and it takes {needed}"
        row = {"site": np.zeros(1, np.int64), "period": "all", "no_fit_reason": reason}
        return _Rows([row | labels(model, "pooled", scale) | family], [], [])
    points, split = pool
    calibration = method.calibration(model, points, split, len(sites), method.min_points(scale), pooled=True)
    for grouping, periods in method.groupings.items():
        result, names = calibration.by(periods), labels(model, "pooled", scale, grouping)
        fitted, unfitted = fit_rows.fitted_rows(calibration, result, periods, scale)
        # Seasons differ across the country, so only the ungrouped fit is used at other stations.
        fitted["is_chosen"] = fitted["is_plausible"] & (grouping == "all")
        found.fits.extend([fitted | names | family, unfitted | names | family | {"is_chosen": False}])
        if not len(fitted["site"]):
            continue
        samples = {"calibration": result.fitted, "validation": result.held_out}
        found.metrics.extend(
            rows | names for rows in score_rows.scored(method, model, points, split, samples)
        )
        if method.is_study:
            each = result.held_out, result.period, [*periods]
            found.estimates.append(score_rows.held_out(model, points, split, *each) | names)
    return found

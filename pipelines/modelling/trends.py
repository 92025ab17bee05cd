"""The `trends` stage, and the rows of a study's trends."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np
import polars as pl

from pipelines import sql
from pipelines.engine.parts import update_parts
from pipelines.engine.run import Run
from pipelines.engine.stage import Outcome
from pipelines.health.tables import suspect_dates
from pipelines.modelling import storing
from pipelines.modelling.blocks import rounded, stacked
from pipelines.modelling.method import NIGHTLY
from pipelines.settings.fits import FitsSettings
from solar_models import trends

COMPONENTS = ("global", "diffuse", "direct_horizontal")
#: A station's estimated series is that of the first of these to have one long enough.
_MODELS = ["angstrom_prescott", "cloud_quadratic", "bristow_campbell"]
_SLOPES = {name: f"{name}_mj_m2" for name in ("slope_per_decade", "slope_low", "slope_high")}
_BATCH_STATIONS = 100


def find_trends(run: Run) -> Outcome:
    db, settings = run.db, run.settings.fits
    months, periods = run.fingerprints("monthly"), suspect_dates(db)
    fits = db.rows(sql.step("trend_inputs"), {"months": _fewest(settings), "models": _MODELS})

    def build(batch: Sequence[str]) -> None:
        series = db.frame(
            sql.step("trend_series"),
            {"models": _MODELS, "exclude_suspect": settings.exclude_suspect},
            batch=pl.DataFrame({"station_id": batch}),
        ).partition_by("station_id", "method", as_dict=True)
        found = []
        for code in batch:
            if (code, "measured") in series:
                found += tested(series[code, "measured"], settings)
            estimated = (tested(series[code, m], settings) for m in _MODELS if (code, m) in series)
            found += next(filter(None, estimated), [])
        storing.replace(db, NIGHTLY, [*batch], **as_tables(found))

    inputs = {code: (months.get(code), periods.get(code), used) for code, used in fits}
    redone = update_parts(run, inputs, build, _BATCH_STATIONS)
    count = db.value("select count(*) from internal.trends where study = ?", [NIGHTLY])
    return Outcome(figures={"stations_tested": redone, "series": count})


Tested = tuple[dict[str, object], pl.DataFrame]


def tested(series: pl.DataFrame, settings: FitsSettings) -> list[Tested]:
    """The result and the curves of each long stretch of each component, for one station and method."""
    found = []
    for component in COMPONENTS:
        # Rounded first, so that ties do not hang on the last bits.
        values = series[component].to_numpy().round(6)
        months, values = series["month"].to_numpy()[np.isfinite(values)], values[np.isfinite(values)]
        for part in trends.segments(months, settings.trend_gap_months):
            if part.stop - part.start < _fewest(settings):
                continue
            result = trends.trend(months[part], values[part])
            forward, backward = trends.sequential_mann_kendall(values[part])
            key = {
                "station_id": series["station_id"][0],
                "method": series["method"][0],
                "component": component,
                "start_month": months[part][0].item(),
            }
            row = {_SLOPES.get(name, name): value for name, value in asdict(result).items()} | {
                "source": series["source"][0],
                "end_month": months[part][-1].item(),
                "is_sneyers_significant": abs(result.sneyers_u) > trends.CRITICAL_Z,
                "verdict": result.verdict,
            }
            curves = {
                "month": months[part],
                "value_mj_m2": values[part],
                "forward_u": forward,
                "backward_u": backward,
            }
            found.append((key | row, pl.DataFrame(curves | key)))
    return found


def as_tables(found: list[Tested]) -> dict[str, pl.DataFrame]:
    results, curves = pl.DataFrame([row for row, _ in found]), stacked([curve for _, curve in found])
    return {"trends": rounded(results), "trend_curves": rounded(curves)}


def _fewest(settings: FitsSettings) -> int:
    return 12 * settings.trend_min_years

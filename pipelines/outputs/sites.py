"""The stages that describe each site: the geometry of its tilted planes, and its anemometer."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from pipelines.database import Database
from pipelines.engine.parts import update_parts
from pipelines.engine.run import Run
from pipelines.engine.stage import Outcome
from pipelines.settings.outputs import OutputsSettings
from solar_models.sun import KLEIN_MEAN_DAYS


def tilted_planes(run: Run) -> Outcome:
    settings = run.settings.outputs

    def build(bands: Sequence[float]) -> None:
        run.db.insert("tilt_gains", pl.concat(plane_gains(band, settings.albedo) for band in bands))

    store_resource_settings(run.db, settings)
    bands = dict(run.db.rows("select distinct latitude_band, null from internal.sites"))
    computed = update_parts(run, bands, build, 100)
    return Outcome(figures={"latitudes": len(bands), "latitudes_computed": computed})


def plane_gains(latitude: float, albedo: float) -> pl.DataFrame:
    # pvlib is slow to import, and most nights bring no new latitude.
    from solar_models.tilt import gains

    month, azimuth, tilt = np.ix_(range(1, 13), (0, 180), range(91))
    plane = gains(latitude, np.take(KLEIN_MEAN_DAYS, month - 1), tilt, azimuth, albedo)
    columns = {"calendar_month": month, "azimuth_deg": azimuth, "tilt_deg": tilt, **plane._asdict()}
    rows = pl.DataFrame({name: np.broadcast_to(x, plane.sky.shape).ravel() for name, x in columns.items()})
    return rows.with_columns(pl.col(pl.Float64).round(6), latitude_band=latitude)


def store_resource_settings(db: Database, settings: OutputsSettings) -> None:
    error = settings.pyranometer_uncertainty_pct / 100
    db.replace("resource_settings", pl.DataFrame({"pyranometer_error": [error]}))


def anemometers(run: Run) -> Outcome:
    heights = run.settings.outputs.wind_height_m
    run.db.replace("anemometers", pl.DataFrame({"station_id": [*heights], "height_m": [*heights.values()]}))
    known = {code for (code,) in run.db.rows("select station_id from station_catalogue")}
    unknown = [code for code in heights if code not in known]
    return Outcome(notes=[f"wind_height_m in irradia.toml names '{x}', no known station." for x in unknown])

"""This package's stages. Most of its results are views, so they store only what a view cannot compute."""

from pipelines.engine.stage import Stage

STAGES: tuple[Stage, ...] = (
    Stage(
        "quality_results",
        "warehouse",
        "Pages of which rule rejected what, where and when, in reports/quality.",
        "pipelines.outputs.quality_results:write_results",
        after=("monthly",),
        settings=("quality",),
        page="quality/index.html",
        always=True,
    ),
    Stage(
        "tilted_planes",
        "outputs",
        "The geometry of tilted planes at the stations' latitudes, and the pyranometers' uncertainty.",
        "pipelines.outputs.sites:tilted_planes",
        after=("monthly",),
        part=("latitude_band",),
        writes=("tilt_gains",),
        rewrites=("resource_settings",),
        settings=("outputs.albedo", "outputs.pyranometer_uncertainty_pct"),
    ),
    Stage(
        "anemometers",
        "outputs",
        "The heights of anemometers that are not at 10 m, for evapotranspiration and crop-model files.",
        "pipelines.outputs.sites:anemometers",
        after=("monthly",),
        rewrites=("anemometers",),
        settings=("outputs.wind_height_m",),
    ),
)

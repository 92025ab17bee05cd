"""The stages that fit the models and test for trends."""

from pipelines.stage import Stage

_SCIENCE = tuple(
    f"solar_models/{name}.py"
    for name in (
        *("_folds", "_saturating", "catalogue", "fitting", "inputs", "metrics", "models", "places"),
        *("selection", "splits", "sun", "validation"),
    )
)

STAGES: tuple[Stage, ...] = (
    Stage(
        "coefficients",
        "models",
        "Pairs stations with pyranometers, fits every model, and scores and ranks them on held-out years.",
        "pipelines.modelling.nightly:fit_stations",
        after=("sensor_periods",),
        code=(
            *_SCIENCE,
            "pipelines/modelling/*.py",
            "sql/steps/fit_*.sql",
            *(f"sql/tables/{name}.sql" for name in ("diffuse_lenders", "fit_points", "station_pairs")),
        ),
        settings=("fits", "quality"),
        view="fits",
    ),
    Stage(
        "trends",
        "models",
        "Mann-Kendall tests and Sen's slope of each long monthly series, measured or from one model.",
        "pipelines.modelling.trends:find_trends",
        after=("coefficients",),
        code=(
            "solar_models/trends.py",
            "pipelines/modelling/trends.py",
            "sql/steps/trend_*.sql",
            *(f"sql/views/{name}.sql" for name in ("chosen_fits", "model_inputs", "estimates")),
        ),
        settings=("fits",),
        view="trends",
    ),
)

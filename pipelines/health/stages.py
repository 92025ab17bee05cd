"""This package's stages."""

from pipelines.stage import Stage

_PASS_CODE = (
    "solar_models/sensors/*.py",
    "solar_models/sun.py",
    "solar_models/places.py",
    *(f"pipelines/health/{module}.py" for module in ("passes", "network", "tables")),
    "sql/steps/sensor_sites.sql",
    "sql/steps/sensor_records.sql",
)

STAGES: tuple[Stage, ...] = (
    Stage(
        "sensor_days",
        "sensors",
        "The shape of each day: its brightest hour, the centre of its radiation, and its pressure tide.",
        "pipelines.health.facts:sensor_days",
        after=("hourly",),
        code=("pipelines/health/facts.py", "sql/*/sensor_days*.sql"),
    ),
    Stage(
        "sensor_screening",
        "sensors",
        "First pass of the sensor checks: each station against clear sky, its sunshine and the sun's clock.",
        "pipelines.health.passes:first_pass",
        after=("sensor_days", "monthly"),
        code=(*_PASS_CODE, "sql/tables/screened_periods.sql"),
        settings=("sensors",),
    ),
    Stage(
        "sensor_comparison",
        "sensors",
        "Second pass of the sensor checks: each station against the neighbours that passed the first.",
        "pipelines.health.passes:second_pass",
        after=("sensor_screening", "stations"),
        code=(*_PASS_CODE, "pipelines/health/reviews.py", "sql/tables/compared_periods.sql"),
        settings=("sensors",),
    ),
    Stage(
        "sensor_periods",
        "sensors",
        "Low, high, drifting, capped and clock-shifted sensors and moved stations, with the user's verdicts.",
        "pipelines.health.reviews:sensor_periods",
        after=("sensor_comparison",),
        code=("pipelines/health/reviews.py", "pipelines/health/tables.py", "sql/tables/sensor_periods.sql"),
        view="sensor_periods",
    ),
    Stage(
        "health_months",
        "health",
        "Valid and rejected days by station, month and variable, from which station health is judged.",
        "pipelines.health.facts:health_months",
        after=("sensor_days", "monthly"),
        code=("pipelines/health/facts.py", "sql/*/health_months.sql", "sql/tables/health_settings.sql"),
        settings=("health",),
    ),
    Stage(
        "station_health",
        "health",
        "Each station's last data, completeness, rejections, sensor faults, model skill and status.",
        "pipelines.health.checks:station_health",
        after=("health_months", "sensor_periods", "coefficients"),
        code=("sql/tables/health_as_of.sql",),
        view="station_health",
        checks={
            "freshness": "Files keep arriving, allowing for INMET's monthly issue and for ended stations.",
            "completeness": "Stations' recent days have valid radiation, sunshine and temperature.",
            "rejections": "The quality rules reject values on few of a station's recent days.",
            "sensors": "No pyranometer is in a suspect period that the user has not confirmed.",
        },
        always=True,
    ),
)

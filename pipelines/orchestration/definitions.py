"""What `irradia ui` serves: the assets, their two jobs, the schedule and the sensors."""

import dagster as dg

from pipelines.home import Home
from pipelines.orchestration.assets import warehouse, warehouse_assets
from pipelines.orchestration.cards import cards_sensor, station_card
from pipelines.orchestration.downloading import downloads
from pipelines.orchestration.watching import inbox_sensor, webhook_sensor
from pipelines.orchestration.webhook import nightly_settings

# The page has every event; the terminal needs only those that went wrong.
_QUIET = {"loggers": {"console": {"config": {"log_level": "WARNING"}}}}


@dg.definitions
def definitions() -> dg.Definitions:
    """The definitions for the home in IRRADIA_HOME."""
    settings = nightly_settings(Home.locate())
    assets = warehouse_assets(files_after=["downloads"])
    refresh = dg.define_asset_job(
        "refresh", assets, _QUIET, "Reads the inbox, brings everything up to date and publishes."
    )
    nightly = dg.define_asset_job(
        "nightly", [downloads, *assets], _QUIET, "Downloads what the settings ask for, then refreshes."
    )
    schedule = dg.ScheduleDefinition(
        name="every_night",
        job=nightly,
        cron_schedule=f"{settings.at.minute} {settings.at.hour} * * *",
        execution_timezone=settings.timezone,
        default_status=dg.DefaultScheduleStatus.RUNNING,
        description="Its time is 'at' under [nightly] in irradia.toml.",
    )
    interval_s = settings.sensor_interval_s
    return dg.Definitions(
        assets=[downloads, *assets, station_card],
        jobs=[refresh, nightly],
        schedules=[schedule],
        sensors=[inbox_sensor(refresh, interval_s), cards_sensor(interval_s), webhook_sensor(interval_s)],
        resources={"warehouse": warehouse},
        executor=dg.in_process_executor,
    )

"""What the checks found of one station's sensors."""

from pipelines import sql
from pipelines.database import Database
from pipelines.outputs.rows import Row
from pipelines.warehouse import schema

_OF_RADIATION = """
    select *, 'radiation' as variables from sensor_periods where station_id = ? order by start_date, kind
"""


def findings(db: Database, station_id: str) -> list[Row]:
    """The pyranometer's periods, then those of the other sensors."""
    periods = db.records(_OF_RADIATION, [station_id])
    # A file that an earlier release published has no weather periods.
    if "weather_periods" in schema.tables(db):
        periods += db.records(sql.step("weather_faults"), [station_id])
    return periods

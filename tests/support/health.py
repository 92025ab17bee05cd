"""The rows that station health is judged from, for sound stations with files for the first half of 2024."""

from datetime import date, timedelta

import polars as pl

from pipelines.settings.health import HealthSettings

FIRST, LAST = date(2024, 1, 1), date(2024, 6, 30)
COUNTS = ("radiation", "sunshine", "temperature", "humidity", "rain", "wind", "pressure")


def station(code, latitude=-16.0, longitude=-48.0):
    return {
        "station_id": code,
        "network": "inmet_automatic",
        "name": "X",
        "latitude": latitude,
        "longitude": longitude,
        "utc_offset_h": -3.0,
        "is_simulated": False,
        "first_date": FIRST,
        "last_date": LAST,
    }


def months(code):
    ends = (date(2024, number + 1, 1) - timedelta(1) for number in range(1, 7))
    return [
        {"station_id": code, "month": end.replace(day=1), "last_data_date": end, "last_radiation_date": end}
        | {f"{name}_days": end.day for name in COUNTS}
        | {"rejected_days": 0, "radiation_rejected_days": 0}
        for end in ends
    ]


def store(db, stations, months):
    """In place of the rows that were there, with the default settings."""
    settings = HealthSettings().model_dump(mode="json", exclude={"tolerated_pct"})
    for table, rows in (("stations", stations), ("health_months", months), ("health_settings", [settings])):
        db.replace(table, pl.DataFrame(rows))

"""The places that a command or the settings ask about."""

from dataclasses import replace
from pathlib import Path

from pipelines.errors import UsageError
from pipelines.home import Home
from pipelines.places.brazil import is_in_brazil, why_outside
from pipelines.places.table import Place, parse_altitude, parse_place, read_places
from pipelines.places.towns import find_place
from pipelines.settings.download import DownloadSettings
from pipelines.warehouse.publishing import open_published

_TABLES = (".csv", ".txt", ".xlsx", ".xls", ".ods")


def one_place(home: Home, name: str | None, lat: str | None, lon: str | None, altitude: str) -> Place | None:
    """From a command's options; None if they name no place."""
    if name is None and lat is None and lon is None and not altitude:
        return None
    if name is None and lat is not None and lon is not None:
        return parse_place("", lat, lon, altitude)
    if name is None or lat is not None or lon is not None:
        raise UsageError("For a place, give both --lat and --lon, or else --place.")
    place = find_place(home, name)
    return replace(place, altitude_m=parse_altitude(altitude)) if altitude else place


def satellite_positions(home: Home, asked: DownloadSettings) -> list[tuple[float, float]]:
    """Those of the places named, and with `satellite`, those of the home's stations."""
    places = []
    for name in asked.places:
        is_table = Path(name).suffix.lower() in _TABLES
        places += read_places(home.root / name) if is_table else [find_place(home, name)]
    for place in places:
        if not is_in_brazil(place.latitude, place.longitude):
            raise UsageError(place.origin + why_outside(place.latitude, place.longitude))
    positions = [(place.latitude, place.longitude) for place in places]
    if asked.satellite and home.published.exists():
        with open_published(home) as db:
            positions += db.rows(
                "select latitude, longitude from stations where not is_simulated order by station_id"
            )
    return positions

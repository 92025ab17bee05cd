"""The station of a file that gives a site's name and position, where the name is not an official code."""

import re
from dataclasses import replace

from pipelines.sources.naming import km_apart, network_of
from pipelines.sources.parsing.sheet import Sheet
from pipelines.sources.parsing.text import fold
from pipelines.sources.reading import Reading, Refusal, StationFacts

#: The layouts that this is for. Their readers give an empty code to a site with no name.
LAYOUTS = ("dssat", "apsim", "esalq")
# Such files often give two decimals of a degree, or one.
_SAME_SITE_KM = 10


def code_of(name: str | None) -> str:
    return "_".join(re.findall(r"[A-Z0-9]+", fold(name or "").upper()))[:64]


def with_station(sheet: Sheet, reading: Reading, is_folder_sidecar: bool) -> Reading:
    """The site takes the code of its own sidecar, or of a folder's sidecar that describes the same place."""
    site, notes = reading.station, sheet.sidecar
    if site is None:
        return reading
    if notes.station and not (is_folder_sidecar and _is_elsewhere(sheet, site)):
        if notes.latitude is not None:
            # Its other facts are of the same place only if its position is.
            if _is_elsewhere(sheet, site) or network_of(notes.station) != "own":
                return replace(reading, station=None)
            site = replace(site, latitude=notes.latitude, longitude=notes.longitude)
        site = replace(site, station_id=notes.station)
    elif notes.station and not (site.station_id and site.longitude is not None):
        raise Refusal(
            f"it is not where the folder's sidecar puts station {notes.station}: its latitude is "
            f"{site.latitude:g}. Give it a sidecar of its own, {sheet.name}.toml."
        )
    is_placed = site.latitude is not None and site.longitude is not None
    if not site.station_id:
        if is_placed:
            sheet.warn("it gives its position, so a sidecar needs only the key 'station'")
        return replace(reading, station=None)
    network = network_of(site.station_id)
    # A provider's station stays where the provider puts it.
    if network != "own" or not is_placed:
        return replace(reading, station=StationFacts(site.station_id, network))
    return replace(reading, station=replace(site, network=network))


def _is_elsewhere(sheet: Sheet, site: StationFacts) -> bool:
    notes = sheet.sidecar
    if site.latitude is None or notes.latitude is None:
        return False
    longitude = notes.longitude if site.longitude is None else site.longitude
    there = StationFacts("", latitude=notes.latitude, longitude=notes.longitude)
    return km_apart(replace(site, longitude=longitude), there) > _SAME_SITE_KM

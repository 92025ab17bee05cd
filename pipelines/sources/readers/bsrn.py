"""The Baseline Surface Radiation Network's minutes, as PANGAEA gives them."""

import re

from pipelines.sources.known import SONDA_STATIONS, sonda_code
from pipelines.sources.parsing.sheet import Sheet
from pipelines.sources.parsing.tables import describe, read_rows
from pipelines.sources.readers import minutes
from pipelines.sources.readers.positions import placed
from pipelines.sources.reading import Reading, StationFacts

_VARIABLES = {
    "swdwm2": "global_w_m2",
    "dirwm2": "direct_normal_w_m2",
    "difwm2": "diffuse_w_m2",
    "t2c": "temperature_c",
    "rhpct": "humidity_pct",
    "popopopohpa": "pressure_hpa",
}
_POSITION = ("latitude", "longitude", "elevation")
_EVENT = re.compile(
    r"^\W*Event\(s\):\W*(?P<code>\w+)(?: \((?P<name>[^)\n]*)\))?.*", re.IGNORECASE | re.MULTILINE
)


def layout(sheet: Sheet) -> str | None:
    header = sheet.header
    is_bsrn = header and "datetime" in header.keys and header.has("swdwm2", "dirwm2", "difwm2")
    return "bsrn" if is_bsrn else None


def read(sheet: Sheet, layout: str) -> Reading:
    assert sheet.header
    read = minutes.columns(sheet.header, _VARIABLES)
    rows = read_rows(sheet, sheet.header, read, minutes.MARKERS, "year_first")
    table = minutes.minute_table(sheet, rows, read)
    station = _station("\n".join(sheet.preamble))
    return Reading(layout, station, {"minute": table}, columns=describe(sheet, sheet.header, read))


def _station(description: str) -> StationFacts | None:
    if not (event := _EVENT.search(description)):
        return None
    code = sonda_code(event["code"].upper())
    station = SONDA_STATIONS.get(code, StationFacts(code, "sonda", event["name"]))
    found = (re.search(rf"{key}:\s*(-?[\d.,]*\d)", event[0] + description, re.I) for key in _POSITION)
    return placed(station, *(fact[1] if fact else None for fact in found))

"""The hourly files of INMET's annual archives, as issued or saved again from a spreadsheet."""

import re
from dataclasses import replace

from pipelines.sources.naming import station_in_name
from pipelines.sources.parsing.numbers import number
from pipelines.sources.parsing.sheet import Header, Sheet, split
from pipelines.sources.readers import inmet
from pipelines.sources.reading import Reading

_OWN_KEYS = ("temperaturadoarbulboseco", "pressaoatmosfericaaonivel", "temperaturamaximanahoraant")
# No hour has a mean or a total above these.
_MOST_W_M2, _MOST_KJ_M2 = 1400, 5200
_HOURS_TO_TELL = 60
_CODE_KEY = r"c\S{0,3}digo\W+wmo"
_ISSUED_START = re.compile(rb"REGI[^;\n]+;\w+\nUF:;\w+\nESTA[^;\n]+;[^;\n]*\nCODIGO \(WMO\):;\w+\n")


def issued_layout(sheet: Sheet) -> str | None:
    """A quick test for a file that starts as INMET issues it. An archive has hundreds of those."""
    return layout(sheet) if _ISSUED_START.match(sheet.data) and not sheet.sidecar.satellite else None


def layout(sheet: Sheet) -> str | None:
    header = sheet.header
    if sheet.fact(_CODE_KEY):
        # A spreadsheet pads the short lines above the header to the table's width.
        is_padded = header and any(
            line.endswith(header.separator * 3) for line in sheet.preamble if ":" in line
        )
        return "inmet_portal_resaved" if is_padded else "inmet_portal"
    is_hourly = header and header.has("hora") and not header.has("datamedicao")
    if header and is_hourly and (header.has(*_OWN_KEYS) or _has_its_radiation(sheet, header)):
        return "inmet_portal_resaved"
    return None


def _has_its_radiation(sheet: Sheet, header: Header) -> bool:
    """Whether a column labelled W/m² is INMET's, in kJ/m², in a copy with none of its other names."""
    at = next((at for at, key in enumerate(header.keys) if re.fullmatch("radiacaoglobalwm.?", key)), None)
    if at is None or header.has("tempins", "codigoestacao") or sheet.note(header.names[at]):
        return False
    lines = [line for line in sheet.head[header.line :] if re.search(r"\d", line)]
    rows = (split(line, header.separator) for line in lines)
    lit = [value for row in rows if len(row) > at and (value := number(row[at]) or 0) > 0]
    if any(re.search(r"\b\d\d?[:h]?(?!00)\d\d ?utc|\b\d\d?:(?!00)\d\d\b", line.lower()) for line in lines):
        return False
    if sum(_MOST_W_M2 < value < _MOST_KJ_M2 for value in lit) > len(lit) / 10:
        return header.has("horautc") or header.names[at].startswith("RADIACAO GLOBAL")
    is_inmets = (
        header.has("datayyyymmdd")
        or any(re.search(r"\b\d\d00 utc", line.lower()) for line in lines[:5])
        or station_in_name(sheet.name, ()) is not None
    )
    # If many hours are all low, somebody did convert them to W/m².
    return is_inmets and len(lit) < _HOURS_TO_TELL


def read(sheet: Sheet, layout: str) -> Reading:
    header = inmet.header_of(sheet)
    code = inmet.stated_code(sheet, _CODE_KEY)
    name, state = inmet.value(sheet, r"esta\S{0,6}o\W"), inmet.value(sheet, r"uf\b")
    station = inmet.station(sheet, code, name, state) if code else None
    return replace(inmet.hours(sheet, header, layout), station=station)

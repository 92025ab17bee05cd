"""The hourly files of INMET's annual archives, as issued or saved again from a spreadsheet."""

from dataclasses import replace

from pipelines.sources.parsing.sheet import Sheet
from pipelines.sources.readers import inmet
from pipelines.sources.reading import Reading

_OWN_KEYS = ("temperaturadoarbulboseco", "pressaoatmosfericaaonivel", "temperaturamaximanahoraant")
_CODE_KEY = r"c\S{0,3}digo\W+wmo"


def layout(sheet: Sheet) -> str | None:
    header = sheet.header
    if sheet.fact(_CODE_KEY):
        # A spreadsheet pads the short lines above the header to the table's width.
        is_padded = header and any(
            line.endswith(header.separator * 3) for line in sheet.preamble if ":" in line
        )
        return "inmet_portal_resaved" if is_padded else "inmet_portal"
    is_hourly = header and header.has("hora") and not header.has("datamedicao")
    return "inmet_portal_resaved" if header and is_hourly and header.has(*_OWN_KEYS) else None


def read(sheet: Sheet, layout: str) -> Reading:
    header = inmet.header_of(sheet)
    code = inmet.stated_code(sheet, _CODE_KEY)
    name, state = inmet.value(sheet, r"esta\S{0,6}o\W"), inmet.value(sheet, r"uf\b")
    station = inmet.station(sheet, code, name, state) if code else None
    return replace(inmet.hours(sheet, header, layout), station=station)

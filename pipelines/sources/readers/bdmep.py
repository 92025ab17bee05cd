"""What INMET's BDMEP sends today: hourly, daily or monthly, of either kind of station."""

import re
from dataclasses import replace

from pipelines.sources.parsing.dates import clock
from pipelines.sources.parsing.sheet import Header, Sheet, split
from pipelines.sources.parsing.text import fold
from pipelines.sources.readers import inmet
from pipelines.sources.reading import Reading

_CODE_KEY = r"c\S{0,3}digo\W+esta"


def layout(sheet: Sheet) -> str | None:
    header = sheet.header
    if sheet.fact(_CODE_KEY) and sheet.fact("periodicidade|data inicial"):
        return "bdmep"
    if not (header and header.has("datamedicao")):
        return None
    return "bdmep" if header.has("horamedicao") or any("," in name for name in header.names) else None


def read(sheet: Sheet, layout: str) -> Reading:
    header = inmet.header_of(sheet)
    code = inmet.stated_code(sheet, _CODE_KEY)
    station = inmet.station(sheet, code, inmet.value(sheet, r"nome\b")) if code else None
    if header.has("hora"):
        is_conventional = code.isdigit() if code else _seems_conventional(sheet, header)
        reader = inmet.three_a_day if is_conventional else inmet.hours
    else:
        period = fold(inmet.value(sheet, "periodicidade") or "")
        is_monthly = period == "mensal" or any("mensal" in key for key in header.keys)
        reader = inmet.months if is_monthly else inmet.days
    return replace(reader(sheet, header, layout), station=station)


def _seems_conventional(sheet: Sheet, header: Header) -> bool:
    """With no preamble, it is told by its cloud, or by having only the three hours of the readings."""
    at = next(at for at, key in enumerate(header.keys) if key.startswith("hora"))
    rows = (split(line, header.separator) for line in sheet.head[header.line :] if re.search(r"\d", line))
    hours = {clock(row[at], True)[0] for row in rows if len(row) > at}
    return header.has("nebulosidade") or (hours == inmet.READING_TIMES_S and not header.has("radiacao"))

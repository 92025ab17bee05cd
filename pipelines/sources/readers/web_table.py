"""The tables that INMET's site exports, of automatic and conventional stations."""

import re
from dataclasses import replace

from pipelines.sources.parsing.sheet import Sheet
from pipelines.sources.readers import inmet
from pipelines.sources.reading import Reading

_TITLE = re.compile(rf"\W*(?P<name>.*?)\s*\((?P<code>{inmet.CODE})\)\W*$", re.IGNORECASE)
_AUTOMATIC = ("tempins", "umiins", "ptoorvalhoins", "pressaoins", "rajvento")
_CONVENTIONAL = ("temphora", "tempmaxdiaria", "tempmindiaria", "nebulosidadedecimos", "chuvadiaria")


def layout(sheet: Sheet) -> str | None:
    header = sheet.header
    if header and "horautc" in header.keys and (header.has(*_AUTOMATIC, *_CONVENTIONAL) or _title(sheet)):
        return "inmet_web_table"
    return None


def read(sheet: Sheet, layout: str) -> Reading:
    header, title = inmet.header_of(sheet), _title(sheet)
    is_conventional = title["code"].isdigit() if title else header.has(*_CONVENTIONAL)
    reading = (inmet.three_a_day if is_conventional else inmet.hours)(sheet, header, layout)
    station = inmet.station(sheet, title["code"], title["name"]) if title else None
    return replace(reading, station=station)


def _title(sheet: Sheet) -> re.Match[str] | None:
    return next(filter(None, (_TITLE.match(line) for line in sheet.preamble if len(line) < 300)), None)

"""What BDMEP gave until 2020, saved as text, as the web page or from a word processor."""

import re
from dataclasses import replace

from pipelines.sources.parsing.dates import clock
from pipelines.sources.parsing.sheet import Header, Sheet, split
from pipelines.sources.parsing.text import fold
from pipelines.sources.readers import inmet
from pipelines.sources.reading import Reading, Refusal

_TITLE = re.compile(
    r":\W*(?P<name>.*?)\s*(?:-\s*(?P<state>[A-Z]{2})\s*)?\(OMM\W*(?P<code>\d{5})\)", re.IGNORECASE
)
# BDMEP left out the separator after this name.
_FUSED = re.compile(r"(VelocidadeVento)(Insola\S+|Nebulosidade)", re.IGNORECASE)
_MONTHLY_KEYS = (
    "insolacaototal",
    "nebulosidademedia",
    "precipitacaototal",
    "tempmaximamedia",
    "tempminimamedia",
)
_OWN_KEYS = (
    "tempmaxima",
    "tempminima",
    "tempbulbo",
    "insolacao",
    "precipitacao",
    "nebulosidade",
    "velocidadevento",
    "umidaderelativa",
)
_NO_DATA = re.compile(r"n\S{0,3}o existem dados dispon")


def layout(sheet: Sheet) -> str | None:
    header = sheet.header
    if _title(sheet) or any(_NO_DATA.search(fold(line)) for line in sheet.preamble):
        return "bdmep_old"
    if header and {"data", "hora"} <= {*header.keys} and header.has(*_OWN_KEYS) and not header.has("rad"):
        # With no preamble, it is told by its names and by the hours of its readings.
        at = header.keys.index("hora")
        rows = (split(line, header.separator) for line in sheet.head[header.line :][:20])
        hours = {clock(row[at], True)[0] for row in rows if len(row) > at} - {None}
        if hours and hours <= inmet.READING_TIMES_S and ("estacao" in header.keys or len(hours) > 1):
            return "bdmep_old"
    return None


def read(sheet: Sheet, layout: str) -> Reading:
    for number, line in enumerate(sheet.preamble, 1):
        if _NO_DATA.search(fold(line)):
            raise Refusal(
                "it is BDMEP's error page, which says that there are no data for that station and period. "
                "Order them again at bdmep.inmet.gov.br.",
                number,
            )
    header = _unfused(inmet.header_of(sheet))
    reading = (inmet.months if header.has(*_MONTHLY_KEYS) else inmet.three_a_day)(sheet, header, layout)
    if not (title := _title(sheet)):
        return reading
    if reading.station and reading.station.station_id != title["code"]:
        cause = f"its rows are of station {reading.station.station_id}, but its title names {title['code']}."
        raise Refusal(cause, header.line + 1)
    return replace(reading, station=inmet.station(sheet, title["code"], title["name"], title["state"]))


def _title(sheet: Sheet) -> re.Match[str] | None:
    lines = (line[:300] for line in sheet.preamble if "omm" in line.lower())
    return next(filter(None, map(_TITLE.search, lines)), None)


def _unfused(header: Header) -> Header:
    names: list[str] = []
    for name in header.names:
        fused = _FUSED.fullmatch(name)
        names.extend(fused.groups() if fused else [name])
    return Header(header.line, header.separator, tuple(names))

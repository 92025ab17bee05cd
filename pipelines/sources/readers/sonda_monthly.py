"""SONDA's monthly files with no header, and the files of quality codes that go with them."""

import io
import re

import numpy as np

from pipelines.sources.known import SONDA_CODES, sonda_code, sonda_station
from pipelines.sources.parsing.grid import read_grid
from pipelines.sources.parsing.sheet import SEPARATORS, Header, Sheet, split
from pipelines.sources.parsing.stamps import Stamps, day_of_year, whole_numbers
from pipelines.sources.parsing.tables import MINUTE_S, describe, only_station, stamped
from pipelines.sources.parsing.text import decode
from pipelines.sources.readers import minutes
from pipelines.sources.reading import Reading, Refusal

_NAMES = (
    "station", "year", "day", "minute", "global", "direct", "diffuse", "long wave", "PAR", "lux",
    "temperature", "humidity", "pressure", "rain", "wind speed", "wind direction",
)  # fmt: skip
_VALUES = {
    "global": "global_w_m2",
    "direct": "direct_normal_w_m2",
    "diffuse": "diffuse_w_m2",
    "temperature": "temperature_c",
    "humidity": "humidity_pct",
    "pressure": "pressure_hpa",
    "rain": "rain_mm",
    "windspeed": "wind_speed_m_s",
}
_FLAGS = {"global": "global_flag", "direct": "direct_normal_flag", "diffuse": "diffuse_flag"}
_MINUTES_A_DAY = 1440
_ROWS_TO_TELL = 60


def layout(sheet: Sheet) -> str | None:
    header = _header(sheet)
    if header is None:
        return None
    return "sonda_flags" if _holds_codes(sheet, header) else "sonda_monthly"


def read(sheet: Sheet, layout: str) -> Reading:
    header = _header(sheet)
    assert header
    sheet.usual_decimal = "."
    read = minutes.columns(header, _FLAGS if layout == "sonda_flags" else _VALUES)
    times = {name: header.names.index(name) for name in ("year", "day", "minute")}
    grid = read_grid(sheet, header, [0, *times.values()], [column.index for column in read], minutes.MARKERS)
    if not len(grid.lines):
        raise Refusal("it has no whole row.", header.line + 1)
    written = [grid.texts[index] for index in times.values()]
    year, day, minute = map(whole_numbers, written)
    seconds = day_of_year(year, day) + np.where(minute < _MINUTES_A_DAY, minute * MINUTE_S, np.nan)
    table = minutes.minute_table(sheet, stamped(sheet, grid, Stamps(seconds), written), read)
    ids = grid.texts[0].changed(lambda text: text.lstrip("0"))
    code = _code(sheet, only_station(grid, ids, ~np.isnan(seconds)))
    station = sonda_station(code, minutes.first_day(table)) if code else None
    return Reading(layout, station, {"minute": table}, columns=describe(sheet, header, read, times))


def _header(sheet: Sheet) -> Header | None:
    """Names for the columns, standing above the first line of numbers, if a row of this layout is near."""
    if sheet.header and sheet.header.named > 3 and not sheet.header.has("id"):
        return None
    numbered = [(at, line) for at, line in enumerate(sheet.head[:20]) if re.match(r"\W*\d+\W+\d", line)]
    for _, line in numbered:
        for separator in SEPARATORS:
            cells = split(line, separator)
            if len(cells) < len(_NAMES) or not re.fullmatch(r"(19|20)\d\d([.,]0+)?", cells[1]):
                continue
            has_stamp = not re.fullmatch(r"\d{1,4}([.,]0+)?", cells[3])
            names = (*_NAMES[:3], *["timestamp"] * has_stamp, *_NAMES[3:])
            if len(cells) >= len(names) and not any(cells[len(names) :]):
                return Header(numbered[0][0], separator, (*names, *[""] * (len(cells) - len(names))))
    return None


def _holds_codes(sheet: Sheet, header: Header) -> bool:
    """Measurements have other digits, signs or decimals."""
    start, seen = header.names.index("global"), 0
    cells: set[str] = set()
    for line in io.BytesIO(sheet.data[sheet.offset(header.line) :]):
        row = split(decode(line).rstrip("\n"), header.separator)[start:]
        cells |= {cell for cell in row if re.search(r"\d", cell)} - {"3333", "-5555", "-6999"}
        # A file may start with days of gaps, and a stray cell must not decide.
        seen += bool(cells)
        if seen > _ROWS_TO_TELL:
            break
    if not cells:
        return "dqc" in sheet.name.lower()
    codes = [cell for cell in cells if re.fullmatch(r"0{0,3}[259]{1,4}([.,]0)?|0{4}", cell)]
    return any(len(code) > 2 for code in codes) and len(codes) > 2 * len(cells.difference(codes, ["0"]))


def _code(sheet: Sheet, number: str | None) -> str | None:
    """The station by the letters that start the file's name, else by the rows' number."""
    by_number = SONDA_CODES.get(int(number)) if number and number.isdecimal() else None
    named = re.match(r"([A-Z]{3})\d{4}ED", sheet.name.upper())
    if named and by_number and sonda_code(named[1]) != by_number:
        sheet.warn(
            f"it was read as station {named[1]}, by its name, though its rows have {by_number}'s number"
        )
    return named[1] if named else by_number

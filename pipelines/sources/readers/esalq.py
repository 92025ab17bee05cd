"""The yearly table of ESALQ's conventional station in Piracicaba, DCE<year>.TXT."""

import re

from pipelines.sources.parsing.dates import DAY_S
from pipelines.sources.parsing.sheet import Sheet
from pipelines.sources.parsing.tables import describe, read_rows, table, without_empty_end
from pipelines.sources.parsing.text import fold
from pipelines.sources.parsing.vocabulary import words
from pipelines.sources.readers import spaced
from pipelines.sources.readers.known_columns import daily_columns, explain
from pipelines.sources.reading import Reading, Refusal, StationFacts

_STATION = StationFacts("ESALQ", "own", "ESALQ, Piracicaba", "SP", -22.7083, -47.6333, 546)
# The names are broken over three lines, and not in line with their columns.
_COLUMNS = {
    "No": "ignore",
    "ANO": "year",
    "DIA": "day",
    "MES": "month",
    "R.GLOBA": "global cal/cm2",
    "INSOLACAO": "sunshine_h",
    "PRECIPITACAO": "rain_mm",
    "UMIDADE RELATIV": "humidity_pct",
    "VENTO MAXIMO": "ignore",
    "VENTO MEDIO": "wind_speed_m_s km/h",
    "TEMPER MAXIMA": "tmax_c",
    "TEMPER MINIMA": "tmin_c",
    "TEMPER MEDIA": "temperature_c",
    "EVAPORACAO": "ignore",
}
_START = re.compile(r"\W*n\S?\W+ano\W+dia\W+m\S{1,2}s\W+r\W*glob", re.IGNORECASE)
_ORDER = ["glob", "inso", "precip", "umid", "vent", "vent", "temp", "temp", "temp", "evap"]
_QUALIFIERS = ["max", "med", "max", "min", "med"]
_ROW = re.compile(r"\W*\d|.{0,20}\b(19|20)\d\d\W+\d\d?\W+[A-Za-z]{3}\W+\d")
_HEAD_LINES = 30
_MARKERS = (-99.0, -999.0, -9999.0)


def layout(sheet: Sheet) -> str | None:
    names = next(filter(_START.match, sheet.head[:_HEAD_LINES]), "")
    return "esalq" if re.findall("|".join(_ORDER), fold(names)) == _ORDER else None


def read(sheet: Sheet, layout: str) -> Reading:
    lines = spaced.lines_of(sheet)
    line = next(number for number, text in lines.items() if _START.match(text))
    # Each month has a header of its own and lines of totals, which start with a word.
    body = {number: text for number, text in lines.items() if number > line and _ROW.match(text)}
    first = min(body, default=line + 3)
    heading = fold(" ".join(sheet.head[line - 1 : first - 1]))
    if re.findall(r"\b(max|min|med)", heading)[: len(_QUALIFIERS)] not in (_QUALIFIERS, []):
        raise Refusal("it is like ESALQ's table, but its winds or temperatures are in another order.", line)
    # Commas may be decimal, so only those before the month tell.
    separator = spaced.separator_of(re.split(r"[A-Za-z]", body.get(first, ""))[0][:20])
    cells = spaced.in_columns(sheet, body, separator, len(_COLUMNS))
    is_named = any(re.search("esalq|piracicaba", fold(text)) for text in sheet.head[: first - 1])
    sheet, header = spaced.as_table(sheet, list(_COLUMNS), line, cells)
    known = {"".join(words(name)): meaning for name, meaning in _COLUMNS.items()}
    explain(sheet, header, known | ({"rgloba": "global MJ/m2"} if re.search(r"\bmj", heading) else {}))
    columns = daily_columns(sheet, header)
    rows = without_empty_end(read_rows(sheet, header, columns, _MARKERS, "any_way"))
    days = table(sheet, rows, "day", {column.variable: rows.converted(column, DAY_S) for column in columns})
    # Another station may copy the layout, and then only its sidecar tells.
    station = _STATION if is_named or sheet.sidecar.station is None else None
    return Reading(layout, station, {"day": days}, columns=describe(sheet, header, columns))

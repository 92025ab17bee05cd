"""The hours that INMET sent as text on request, straight from its database and with no header."""

import re
from collections import Counter

from pipelines.sources.parsing.sheet import Sheet
from pipelines.sources.readers import inmet, spaced
from pipelines.sources.reading import Reading, Refusal

_NAMES = (
    "station", "year", "month", "day", "hour", "battery", "logger",
    "temperature", "temperature max", "temperature min", "humidity", "humidity max", "humidity min",
    "dew point", "dew point max", "dew point min", "pressure", "pressure max", "pressure min",
    "wind speed", "wind direction", "gust", "radiation", "rain",
)  # fmt: skip
# Cloud and visibility follow, and few stations measure them.
_LAST_FIELDS = 4
_START = re.compile(
    r'\W*[A-Z]\d{3}(?P<gap>[\s;,|"]+)(?:19|20)\d\d(?:[\s;,|"]+\d\d?){3}[\s;,|"]', re.IGNORECASE
)
_QUERY = re.compile(r"\W*sql\W+select\b.*rema", re.IGNORECASE)


def layout(sheet: Sheet) -> str | None:
    head = sheet.head[:20]
    if any(map(_QUERY.match, head)):
        return "inmet_dump"
    # With a header, it is somebody's own table.
    has_rows = any(_START.match(line) and len(_cells(line)) >= len(_NAMES) for line in head)
    return "inmet_dump" if has_rows and not sheet.header else None


def read(sheet: Sheet, layout: str) -> Reading:
    lines = {
        number: line
        for number, line in spaced.lines_of(sheet).items()
        if re.match(r"\W*([A-Za-z]\d{3}\b|\d)", line)
    }
    first = next((number for number, line in lines.items() if _START.match(line)), None)
    if first is None:
        raise Refusal("it is a dump of INMET's database with no rows. Ask for the period again.", 1)
    rows = {number: _cells(line) for number, line in lines.items() if number >= first}
    width = Counter(map(len, rows.values())).most_common(1)[0][0]
    if width not in (len(_NAMES), len(_NAMES) + _LAST_FIELDS):
        raise Refusal(
            f"it is a dump of INMET's database with {width} fields in a row, where "
            f"{len(_NAMES) + _LAST_FIELDS} are known. Give it a header that names its columns.",
            first,
        )
    whole = spaced.whole(sheet, spaced.without_cut_row(sheet, rows), width)
    sheet, header = spaced.as_table(
        sheet, _NAMES, first - 1, {number: row[: len(_NAMES)] for number, row in whole.items()}
    )
    sheet.usual_decimal = "."
    return inmet.hours(sheet, header, layout)


def _cells(line: str) -> list[str]:
    start = _START.match(line)
    separator = next((mark for mark in ";\t|," if start and mark in start["gap"]), " ")
    return spaced.cells_of(line.replace("=", " "), separator)

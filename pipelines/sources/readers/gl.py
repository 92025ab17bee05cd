"""The monthly tables of INPE's satellite model GL: a row per point, with each day's mean irradiance."""

import calendar
import re

import numpy as np

from pipelines.sources.parsing.dates import DAY_S
from pipelines.sources.parsing.grid import read_grid
from pipelines.sources.parsing.sheet import SEPARATORS, Header, Sheet, split
from pipelines.sources.parsing.tables import Rows
from pipelines.sources.readers import satellite
from pipelines.sources.reading import Reading, Refusal
from solar_models.satellite.products import GL

_HEADER = re.compile(r"\W*ID\W+Lat\W+Lon\W+Alt\W+Dono\b", re.IGNORECASE)
_MONTH = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_.]?(0[1-9]|1[0-2])(?!\d)")
_PRODUCT = re.compile(r"TabMGLGLB|(?<![a-z])GL(?![a-z])", re.IGNORECASE)
_LATITUDE, _LONGITUDE, _FIRST_DAY = 1, 2, 5


def layout(sheet: Sheet) -> str | None:
    return "inpe_gl" if any(map(_HEADER.match, sheet.head[:5])) else None


def read(sheet: Sheet, layout: str) -> Reading:
    line, text = next((at, text) for at, text in enumerate(sheet.head, 1) if _HEADER.match(text))
    separator = max(SEPARATORS, key=lambda separator: len(split(text.strip(), separator)))
    header = Header(line, separator, split(text, separator))
    # INPE's other tables in this layout are of ground stations, and of other quantities.
    if not (named := _MONTH.search(sheet.name)) or not _PRODUCT.search(sheet.name):
        cause = "it is laid out as a table of INPE's GL, whose month is told only by its name. If it is one,"
        raise Refusal(f"{cause} name it as in TabMGLGLB_Diar.201701.txt.", line)
    count = calendar.monthrange(int(named[1]), int(named[2]))[1]
    if header.named < _FIRST_DAY + count:
        raise Refusal(f"its header lacks some of the month's {count} days.", line)
    days = range(_FIRST_DAY, _FIRST_DAY + count)
    sheet.usual_decimal = ".,"
    grid = read_grid(sheet, header, [0], [_LATITUDE, _LONGITUDE, *days], (-999.0,))
    first = np.datetime64(f"{named[1]}-{named[2]}-01", "s").astype(np.int64)
    rows = Rows(np.tile(grid.lines, count), (first + DAY_S * np.arange(count)).repeat(len(grid.lines)), {})
    values = {
        "latitude": np.tile(grid.values[_LATITUDE], count),
        "longitude": np.tile(grid.values[_LONGITUDE], count),
        "global_mj_m2": np.concatenate([grid.values[day] for day in days]) * DAY_S / 1e6,
    }
    found = satellite.table(sheet, GL.name, rows, values)
    columns = (
        ("Lat", "latitude", None),
        ("Lon", "longitude", None),
        (f"1 to {count}", "global_mj_m2", "W/m²"),
    )
    return Reading(layout, tables={"satellite": found}, columns=columns)

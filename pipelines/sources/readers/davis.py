"""Davis's WeatherLink: the program's text export, with or without its header, and the site's CSV."""

import re
from dataclasses import replace
from functools import lru_cache

from pipelines.sources.parsing import vocabulary
from pipelines.sources.parsing.sheet import Header, Sheet, plain_name, split
from pipelines.sources.parsing.tables import Column
from pipelines.sources.parsing.text import fold
from pipelines.sources.parsing.units import Unit
from pipelines.sources.parsing.vocabulary import Meaning
from pipelines.sources.readers import davis_units, table, table_columns
from pipelines.sources.readers.table_columns import NO_MEASUREMENT
from pipelines.sources.readers.table_hours import INTERVAL
from pipelines.sources.reading import Reading

# The program's columns for a station with a pyranometer and a UV sensor, and those that others lack.
_FULL = (
    "Date,Time,Temp Out,Hi Temp,Low Temp,Out Hum,Dew Pt.,Wind Speed,Wind Dir,Wind Run,Hi Speed,Hi Dir,"
    "Wind Chill,Heat Index,THW Index,THSW Index,Bar,Rain,Rain Rate,Solar Rad.,Solar Energy,Hi Solar Rad.,"
    "UV Index,UV Dose,Hi UV,Heat D-D,Cool D-D,In Temp,In Hum,In Dew,In Heat,In EMC,In Air Density,ET,"
    "Wind Samp,Wind Tx,ISS Recept,Arc. Int."
)
_BY_WIDTH = {
    len(names): names
    for lacking in ("^$", "UV", "UV|Solar|THSW|ET")
    if (names := tuple(name for name in _FULL.split(",") if not re.search(lacking, name)))
}
# Every station's rows start with this many of those columns.
_COMMON = 15

#: By a name's letters, without its unit. Of two names for one variable, the earlier is read.
_VARIABLES = {
    key: variable
    for variable, keys in {
        "temperature_c": "tempout outtemp outsidetemp temp",
        "tmax_c": "hitemp hightemp",
        "tmin_c": "lowtemp",
        "humidity_pct": "outhum humout outsidehum hum",
        "humidity_max_pct": "highhum",
        "humidity_min_pct": "lowhum",
        "dew_point_c": "dewpt dewpoint",
        "wind_speed_m_s": "windspeed avgwindspeed",
        "wind_direction_deg": "winddir winddirection prevailingwinddirection prevailingwinddir",
        "wind_gust_m_s": "hispeed highwindspeed",
        "pressure_hpa": "absolutepressure",
        "rain_mm": "rain",
        "global": "solarrad solarenergy",
    }.items()
    for key in keys.split()
}
_SPARE = re.compile(
    r"windrun|hi(gh)?(wind)?dir|.*(chill|heat|thw|thsw|emc|density|degreedays|wetbulb|rainrate)|cooldd|"
    r"hi(gh)?(solar|uv)|uvdose|windsamp|windtx|issrecept|arcint|et$|dat$"
)
_BAROMETER = ("bar", "barometer")
_OWN_KEYS = {
    "tempout", "outhum", "hitemp", "hispeed", "hidir", "thwindex", "thswindex", "arcint", "issrecept",
    "intemp", "inhum", "hisolarrad", "highsolarrad", "windrun", "insidetemp", "insidehum", "heatdd",
}  # fmt: skip
_TIME_KEYS = {"time", "hora", "datetime", "datahora"}
_SITE_KEYS = {"datetime", "temp", "hum"}

_POINT = r"(?:[NSEWLO]{1,3}|-*)"
_CELL = r"(?:[-+\d.,Ee]*)"
# A date, a time, six numbers, a point of the compass, two numbers and another point.
_ROW = re.compile(rf"\d[^\t]*\t\d[^\t]*(?:\t{_CELL}){{6}}\t{_POINT}(?:\t{_CELL}){{2}}\t{_POINT}\t")
_ANY_POINT = re.compile(rb'[\t;,|"](?:[NSEW]{1,3}|---)[\t;,|"]')
_SEPARATORS = "\t;,|"


def layout(sheet: Sheet) -> str | None:
    return "davis" if _header(sheet) else None


def read(sheet: Sheet, layout: str) -> Reading:
    header = _header(sheet)
    assert header
    keys = [_key(name) for name in header.names]
    ranked = sorted(zip(keys, header.names, strict=True), key=lambda pair: _rank(pair[0]))
    sheet.known = {name: meaning for key, name in ranked if (meaning := _meaning(key, name, keys))}
    header = sheet.numbered(header)
    columns = table_columns.columns(sheet, header)
    taken = {column.index for column in columns}
    helpers = [
        Column(keys.index(key), variable, Unit(""))
        for key, variable in (("arcint", INTERVAL), ("windrun", "run"))
        if key in keys and keys.index(key) not in taken and not sheet.note(header.names[keys.index(key)])
    ]
    rows = table.logger_rows(sheet, header, [*columns, *helpers])
    columns = davis_units.with_units(sheet, header, rows, [*columns, *helpers])
    is_wanted = not any(column.variable == "pressure_hpa" for column in columns)
    for index, name in enumerate(header.names):
        if _key(name) in _BAROMETER and is_wanted and not sheet.note(name):
            sheet.warn(
                f"column '{name}' was not read, since WeatherLink reduces it to sea level. If it is the "
                "pressure at the station, say so under [columns] in the sidecar: "
                f'{table_columns.key(header, index)} = "pressure_hpa"; else set it to "ignore"',
                header.line,
            )
    columns = [column for column in columns if column.variable != "run"]
    # WeatherLink has no daily rows, so these are a user's, dated as users date them.
    return table.reading(sheet, header, layout, columns, rows, "day" if table.is_daily(rows) else "hour")


def _header(sheet: Sheet) -> Header | None:
    """The file's own names if they are WeatherLink's; else the usual ones, if the rows are."""
    named = sheet.header and replace(sheet.header, names=tuple(map(plain_name, sheet.header.names)))
    joined = named and _with_line_above(sheet, named)
    keys = {*map(_key, joined.names)} if joined else set()
    is_from_site = joined and keys >= _SITE_KEYS and "Date & Time" in joined.names
    if is_from_site or (len(keys & _OWN_KEYS) >= 2 and keys & _TIME_KEYS):
        return joined
    if not _ANY_POINT.search(sheet.data, 0, 2048):
        return None
    for number, line in enumerate(sheet.head[:20]):
        for separator in (mark for mark in _SEPARATORS if line.count(mark) > _COMMON):
            cells = split(line, separator)
            if _ROW.match("\t".join(cells)):
                return _of_rows(named, number, separator, cells)
    return None


def _of_rows(named: Header | None, line: int, separator: str, cells: tuple[str, ...]) -> Header | None:
    width = max(index for index, cell in enumerate(cells) if cell) + 1
    names = [name for name in named.names if name] if named else []
    # A header of distinct names is the user's own, and is believed.
    if names and len({*names}) == len(names):
        return None
    usual = _BY_WIDTH.get(width) or _BY_WIDTH[max(_BY_WIDTH)][:_COMMON]
    return Header(line, separator, (*usual, *[""] * (len(cells) - len(usual))))


def _with_line_above(sheet: Sheet, header: Header) -> Header:
    """The program writes each name on two lines, with none above Date and Time."""
    if not {"out", "pt", "ext"} & {*header.keys}:
        return header
    tops = table_columns.line_above(sheet, header)
    # An editor may have trimmed the separators that start the line.
    tops = ("", "", *tops) if tops[0] and header.keys[0] in ("date", "data") else tops
    names = (f"{top} {name}".strip() for top, name in zip(tops, header.names, strict=False))
    return replace(header, names=tuple(names))


@lru_cache(maxsize=1024)
def _key(name: str) -> str:
    return re.sub(r" - .*|[(\[].*|[^a-z0-9]", "", fold(name))


def _rank(key: str) -> int:
    return [*_VARIABLES, key].index(key)


def _meaning(key: str, name: str, keys: list[str]) -> Meaning | None:
    """None for a name that is not WeatherLink's, which is then read as in any table."""
    unit = re.search(r"(?: - |[(\[])(.*)", name)
    tags = vocabulary.resemblance(unit[1]).tags if unit else frozenset()
    if key in _BAROMETER:
        return Meaning(None, tags | NO_MEASUREMENT.tags)
    if _SPARE.match(key) or (key == "solarenergy" and "solarrad" in keys):
        return NO_MEASUREMENT
    if (variable := _VARIABLES.get(key)) == "global" and not vocabulary.names_unit(tags):
        tags |= {"w" if key == "solarrad" else "langley"}
    if variable:
        return Meaning(variable, tags)
    is_other_sensor = key.startswith(("in", "soil", "leaf", "uv")) and not key.startswith("inso")
    return Meaning(None, tags) if is_other_sensor else None

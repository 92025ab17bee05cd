"""What INMET's layouts share."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from pipelines.sources.parsing import vocabulary
from pipelines.sources.parsing.cells import Floats
from pipelines.sources.parsing.sheet import Header, Sheet
from pipelines.sources.parsing.tables import HOUR_S, Column, Rows, describe, on_the, read_rows, table
from pipelines.sources.parsing.units import KJ, Unit, unit_of
from pipelines.sources.readers import inmet_clock
from pipelines.sources.readers.inmet_rain import with_daily_rain
from pipelines.sources.readers.known_columns import mention_unread, stored_name
from pipelines.sources.readers.positions import degrees, metres, placed, tidy_name, tidy_state
from pipelines.sources.reading import Kind, Network, Reading, Refusal, StationFacts
from pipelines.sources.sidecar import ColumnNote
from pipelines.variables import AT, Grain

CODE = r"[A-Z]\d{3}|\d{5}"
_STATED_CODE = re.compile(rb"(?:\(WMO\)|Codigo Estacao|\(OMM)\W{1,5}(%s)" % CODE.encode())
#: When a conventional station is read, in UTC.
READING_TIMES_S = {0, 12 * HOUR_S, 18 * HOUR_S}
_MARKERS = (-9999.0,)
_DAY_FIRST = ("bdmep_old", "inmet_web_table", "sonabra")
_ONCE_A_DAY = ("sunshine_h", "tmax_c", "tmin_c", "rain_mm", "humidity_max_pct", "humidity_min_pct")
# INMET's own columns that resemble a variable and are another thing.
_NEVER_READ = re.compile("pressao.*(mar|reduzida)|umido|cpu|nuvens|numerodedias|numdias|maximamedia.*vento")
# Nine oktas, the code for a sky hidden by fog or rain. No sun gets through, so it counts as overcast.
_SKY_OBSCURED = 11.25
_COMPASS_CODE, _LAST_COMPASS_CODE = Unit("tens of degrees", 10), 36


def network(code: str) -> Network:
    return "inmet_conventional" if code.isdigit() else "inmet_automatic"


def station(sheet: Sheet, code: str, name: str | None = None, state: str | None = None) -> StationFacts:
    """A station with the position that stands above the header."""
    for key, limit in (("latitude", 90), ("longitude", 180)):
        text, line = sheet.fact(key) or ("", None)
        if text.lower() not in ("", "null") and degrees(text, limit) is None:
            sheet.warn(f"the {key} '{text[:40]}' is ruined, so the file's position was not used", line)
    text, line = sheet.fact("altitude") or ("", None)
    if text.lower() not in ("", "null", "f") and metres(text) is None:
        sheet.warn(f"the altitude '{text[:40]}' is ruined or ambiguous, so it was not used", line)
    facts = StationFacts(code.upper(), network(code), tidy_name(name), tidy_state(state))
    return placed(facts, *(value(sheet, key) for key in ("latitude", "longitude", "altitude")))


def stated_code(sheet: Sheet, key: str) -> str | None:
    """The station's code above the header."""
    code, line = sheet.fact(key) or ("", None)
    if code and not re.fullmatch(r"[A-Za-z0-9]{3,8}", code):
        raise Refusal(f"'{code[:40]}' is not a station's code.", line)
    return code or None


def value(sheet: Sheet, key: str) -> str | None:
    found = sheet.fact(key)
    return found[0] if found else None


def columns(sheet: Sheet, header: Header, grain: Grain, means_too: bool = False) -> list[Column]:
    """The first column of each variable and, with `means_too`, of its daily mean."""
    found: dict[tuple[str, bool], Column] = {}
    for index, name in enumerate(header.names):
        meaning = sheet.meaning(name)
        if not (meaning.variable and meaning.is_measured):
            continue
        variable = stored_name(meaning.variable)
        unit = _unit(sheet, name, meaning.variable)
        if variable in AT[grain]:
            found.setdefault((variable, means_too and "mean" in meaning.tags), Column(index, variable, unit))
    return list(found.values())


def _unit(sheet: Sheet, name: str, variable: str) -> Unit:
    """INMET's own unit, since its labels are often wrong, unless the user has plainly changed it."""
    note = sheet.note(name) or ColumnNote()
    noted = vocabulary.tags_of(f"{note.variable or ''} {note.unit or ''}") or frozenset()
    if variable not in vocabulary.RADIATION:
        if unit := unit_of(variable, noted):
            return unit
        raise Refusal(f"its sidecar gives column '{name}' a unit that does not suit {variable}.")
    # INMET labels kJ/m² as W/m² too, but never as any other unit.
    labelled = unit_of(variable, (sheet.known.get(name) or vocabulary.meaning(name)).tags)
    return unit_of(variable, noted) or (labelled if labelled and not labelled.is_rate else KJ)


def hours(
    sheet: Sheet,
    header: Header,
    layout: str,
    read: Sequence[Column] | None = None,
    offset_h: int | None = None,
) -> Reading:
    """An automatic station's hours, stamped at their end: in UTC, unless the file or `offset_h` says not."""
    return _reading(sheet, header, layout, {"hour": read or columns(sheet, header, "hour")}, offset_h)


def days(sheet: Sheet, header: Header, layout: str) -> Reading:
    return _reading(sheet, header, layout, {"day": columns(sheet, header, "day")})


def months(sheet: Sheet, header: Header, layout: str) -> Reading:
    """Monthly means; sunshine comes as the month's total."""
    read = [
        replace(column, unit=Unit("h in the month")) if column.variable == "sunshine_h" else column
        for column in columns(sheet, header, "month")
    ]
    reading = _reading(sheet, header, layout, {"month": read})
    per_day = pl.col("^sunshine_h$") / pl.col("month").dt.days_in_month()
    return replace(reading, tables={"month": reading.tables["month"].with_columns(per_day)})


def three_a_day(sheet: Sheet, header: Header, layout: str) -> Reading:
    """A conventional station's readings. A daily value belongs to the date on its row."""
    hourly: list[Column] = []
    daily: dict[str, Column] = {}
    for column in columns(sheet, header, "hour", means_too=True):
        is_mean = "mean" in sheet.meaning(header.names[column.index]).tags
        if column.variable == "rain_mm" and "horario" in header.keys[column.index]:
            hourly.append(column)
        elif column.variable == "wind_direction_deg":
            in_degrees = {"gr", "graus"} & {*vocabulary.words(header.names[column.index])}
            hourly.append(column if in_degrees else replace(column, unit=_COMPASS_CODE))
        elif column.variable not in _ONCE_A_DAY and not is_mean:
            hourly.append(column)
        elif column.variable in AT["day"]:
            daily.setdefault(column.variable, column)
    reading = _reading(sheet, header, layout, {"hour": hourly, "day": list(daily.values())})
    tables = dict(reading.tables)
    if any(column.variable == "rain_mm" for column in hourly):
        # A reading holds the rain of 6 or 12 hours, so it cannot be stored as one hour's.
        readings = tables.pop("hour")
        if "end_utc" not in readings.columns:
            raise Refusal("the readings of a conventional station must be in UTC.", header.line)
        if "rain_mm" not in daily:
            tables["day"] = with_daily_rain(sheet, tables.get("day"), readings)
        if len(hourly) > 1:
            tables = {"hour": readings.drop("rain_mm"), **tables}
    return replace(reading, tables=tables)


def _reading(
    sheet: Sheet,
    header: Header,
    layout: str,
    by_grain: dict[Grain, Sequence[Column]],
    offset_h: int | None = None,
) -> Reading:
    """Its station is the one that the rows name, if they do."""
    read = [column for some in by_grain.values() for column in some]
    rows = read_rows(sheet, header, read, _MARKERS, "day_first" if layout in _DAY_FIRST else "year_first")
    # A second preamble among the rows always causes a warning, so a clean file need not be searched.
    if sheet.warnings:
        _check_one_station(sheet)
    tables: dict[Kind, pl.DataFrame] = {}
    for grain, some in by_grain.items():
        if some and grain == "hour":
            tables[grain] = _hourly(sheet, header, rows, some, layout, offset_h)
        elif some:
            tables[grain] = table(sheet, rows, grain, {one.variable: _values(rows, one) for one in some})
    expected = [index for index, key in enumerate(header.keys) if _NEVER_READ.search(key)]
    mention_unread(sheet, header, read, by_grain, expected)
    named = station(sheet, rows.station) if rows.station and re.fullmatch(CODE, rows.station) else None
    return Reading(layout, named, tables, columns=describe(sheet, header, read))


def _hourly(
    sheet: Sheet, header: Header, rows: Rows, read: Sequence[Column], layout: str, offset_h: int | None
) -> pl.DataFrame:
    # Whoever changes the clock of a file of INMET's saves it in a spreadsheet, or drops its first lines.
    is_copy = layout != "inmet_portal" and not (layout.startswith("bdmep") and sheet.fact("latitude"))
    radiation = next((column for column in read if column.variable == "global_mj_m2"), None)
    if rows.zones is not None:
        rows, offset_h = rows.in_utc(), 0
    elif offset_h is None:
        offset_h = inmet_clock.offset_h(sheet, header, is_copy)
        if offset_h != 0:
            rows = inmet_clock.in_standard_time(sheet, header, rows, radiation)
        elif is_copy and radiation:
            inmet_clock.check_noon(sheet, header, rows, radiation)
    rows = on_the(sheet, rows.later(-(offset_h or 0) * HOUR_S), HOUR_S)
    found = table(sheet, rows, "hour", {column.variable: _values(rows, column) for column in read})
    return found.rename({"end_utc": "end_local"}) if offset_h is None else found


def _check_one_station(sheet: Sheet) -> None:
    """Files that were joined end to end have a second preamble among their rows."""
    stated = list(_STATED_CODE.finditer(sheet.data))
    for other in stated:
        if other[1] != stated[0][1]:
            cause = f"it goes on with another station, {other[1].decode()}. Give each a file of its own."
            raise Refusal(cause, sheet.data.count(b"\n", 0, other.start()) + 1)


def _values(rows: Rows, column: Column) -> Floats:
    values = rows.converted(column)
    if column.variable == "cloud_tenths":
        return np.where(values == _SKY_OBSCURED, 10.0, values)
    if column.unit == _COMPASS_CODE:
        # 0 is calm and 99 variable: neither is a direction.
        codes = rows.values[column.index]
        return np.where((codes >= 1) & (codes <= _LAST_COMPASS_CODE), values, np.nan)
    return values


def header_of(sheet: Sheet) -> Header:
    """The header of a file whose first lines showed its layout."""
    if sheet.header is None or not any(sheet.meaning(name).is_measured for name in sheet.header.names):
        line = sheet.header.line if sheet.header else len(sheet.head)
        raise Refusal("it has no header with a measurement that Irradia uses; it may be cut off.", line)
    return sheet.header

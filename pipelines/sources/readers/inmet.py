"""What INMET's layouts share."""

import re
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from pipelines.sources.parsing import vocabulary
from pipelines.sources.parsing.numbers import number
from pipelines.sources.parsing.sheet import Header, Sheet
from pipelines.sources.parsing.tables import HOUR_S, SECONDS, Column, Rows, on_the, read_rows, table
from pipelines.sources.parsing.units import KJ, Unit, unit_of
from pipelines.sources.reading import VARIABLES, Grain, Network, Refusal, StationFacts

CODE = r"[A-Z]\d{3}|\d{5}"
_MARKERS = (-9999.0,)
_ONCE_A_DAY = ("sunshine_h", "tmax_c", "tmin_c", "rain_mm", "humidity_max_pct", "humidity_min_pct")
# Nine oktas, the code for a sky hidden by fog or rain. No sun gets through, so it counts as overcast.
_SKY_OBSCURED = 11.25
_LAST_COMPASS_CODE = 36


def network(code: str) -> Network:
    return "inmet_conventional" if code.isdigit() else "inmet_automatic"


def station(sheet: Sheet, code: str, name: str | None = None, state: str | None = None) -> StationFacts:
    """A station with the position that stands above the header."""
    latitude, longitude = _coordinate(sheet, "latitude", 90), _coordinate(sheet, "longitude", 180)
    if latitude is None or longitude is None:
        latitude = longitude = None
    altitude = number(value(sheet, "altitude"))
    return StationFacts(
        code.upper(),
        network(code),
        " ".join((name or "").split()) or None,
        state.upper() if state and re.fullmatch("[A-Za-z]{2}", state) else None,
        latitude,
        longitude,
        altitude if altitude is not None and -500 < altitude < 9000 else None,
    )


def stated_code(sheet: Sheet, key: str) -> str | None:
    """The station's code above the header."""
    code, line = sheet.fact(key) or ("", None)
    if code and not re.fullmatch(r"[A-Za-z0-9]{3,8}", code):
        raise Refusal(f"'{code[:40]}' is not a station's code.", line)
    return code or None


def value(sheet: Sheet, key: str) -> str | None:
    found = sheet.fact(key)
    return found[0] if found else None


def _coordinate(sheet: Sheet, key: str, limit: float) -> float | None:
    text, line = sheet.fact(key) or ("", None)
    degrees = number(text)
    if degrees is not None and abs(degrees) <= limit:
        return degrees
    if line:
        sheet.warn(
            f"the {key} '{text[:40]}' is ruined, perhaps by a spreadsheet, so the file's position was not used",
            line,
        )
    return None


def columns(sheet: Sheet, header: Header, grain: Grain, by_reading: bool = False) -> list[Column]:
    """INMET's units never change, whatever a label says; only a sidecar can say otherwise."""
    found: dict[tuple[str, bool], Column] = {}
    for index, name in enumerate(header.names):
        meaning = sheet.meaning(name)
        if not (meaning.variable and meaning.is_measured):
            continue
        is_radiation = meaning.variable in vocabulary.RADIATION
        variable = f"{meaning.variable}_mj_m2" if is_radiation else meaning.variable
        unit = unit_of(meaning.variable, meaning.tags if sheet.note(name) else frozenset()) or KJ
        if variable in VARIABLES[grain]:
            found.setdefault((variable, by_reading and "mean" in meaning.tags), Column(index, variable, unit))
    return list(found.values())


def rows(sheet: Sheet, header: Header, read: Sequence[Column]) -> Rows:
    return read_rows(sheet, header, read, _MARKERS, usual="dmy")


def hours(
    sheet: Sheet, header: Header, read: Sequence[Column] | None = None
) -> tuple[Rows, dict[Grain, pl.DataFrame]]:
    """An automatic station's hours, stamped in UTC at their end."""
    read = columns(sheet, header, "hour") if read is None else read
    found = rows(sheet, header, read)
    frame = on_the(sheet, found.frame, HOUR_S)
    return found, {"hour": table(sheet, frame, "hour", map(_value, read), _utc(frame))}


def days(sheet: Sheet, header: Header) -> tuple[Rows, dict[Grain, pl.DataFrame]]:
    read = columns(sheet, header, "day")
    found = rows(sheet, header, read)
    return found, {"day": table(sheet, found.frame, "day", map(_value, read))}


def months(sheet: Sheet, header: Header) -> tuple[Rows, dict[Grain, pl.DataFrame]]:
    """Monthly means; sunshine comes as the month's total."""
    read = [
        replace(column, unit=Unit("h in the month")) if column.variable == "sunshine_h" else column
        for column in columns(sheet, header, "month")
    ]
    found = rows(sheet, header, read)
    monthly = table(sheet, found.frame, "month", map(_value, read))
    if "sunshine_h" in monthly.columns:
        monthly = monthly.with_columns(pl.col("sunshine_h") / pl.col("month").dt.days_in_month())
    return found, {"month": monthly}


def readings(sheet: Sheet, header: Header) -> tuple[Rows, dict[Grain, pl.DataFrame]]:
    """A conventional station's three readings a day. A daily value belongs to the date on its row."""
    read = [_decoded_direction(column) for column in columns(sheet, header, "hour", by_reading=True)]
    daily = [
        column
        for column in read
        if column.variable in VARIABLES["day"]
        and (column.variable in _ONCE_A_DAY or "mean" in sheet.meaning(header.names[column.index]).tags)
    ]
    daily = list({column.variable: column for column in reversed(daily)}.values())[::-1]
    hourly = [column for column in read if column not in daily and column.variable not in _ONCE_A_DAY]
    found = rows(sheet, header, [*hourly, *daily])
    tables: dict[Grain, pl.DataFrame] = {}
    if hourly:
        tables["hour"] = table(sheet, on_the(sheet, found.frame, HOUR_S), "hour", map(_value, hourly))
    if daily:
        tables["day"] = table(sheet, found.frame, "day", map(_value, daily))
    return found, tables


_COMPASS_CODE = Unit("tens of degrees", 10)


def _decoded_direction(column: Column) -> Column:
    return replace(column, unit=_COMPASS_CODE) if column.variable == "wind_direction_deg" else column


def _value(column: Column) -> pl.Expr:
    if column.variable == "cloud_tenths":
        return column.converted().replace(_SKY_OBSCURED, 10.0)
    if column.unit == _COMPASS_CODE:
        # 0 is calm and 99 variable: neither is a direction.
        return pl.when(column.cells.is_between(1, _LAST_COMPASS_CODE)).then(column.converted())
    return column.converted()


def _utc(frame: pl.DataFrame) -> pl.Expr:
    return SECONDS - pl.col("zone").fill_null(0) if "zone" in frame.columns else SECONDS


def header_of(sheet: Sheet) -> Header:
    """The header of a file whose first lines showed its layout."""
    if sheet.header is None or not any(sheet.meaning(name).is_measured for name in sheet.header.names):
        last = sheet.header.line if sheet.header else len(sheet.head)
        raise Refusal("it has no header with a measurement that Irradia uses; it may be cut off.", last)
    return sheet.header

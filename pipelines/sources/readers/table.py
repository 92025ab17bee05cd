"""A user's own table: a date, and columns whose names or sidecar say what they hold."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from pipelines.sources.naming import network_of
from pipelines.sources.parsing.dates import DAY_S
from pipelines.sources.parsing.sheet import Header, Sheet
from pipelines.sources.parsing.stamps import time_columns
from pipelines.sources.parsing.tables import (
    HOUR_S,
    Column,
    Rows,
    describe,
    read_rows,
    table,
    without_empty_end,
)
from pipelines.sources.readers import table_checks, table_columns, table_hours, table_totals
from pipelines.sources.reading import Reading, Refusal, StationFacts
from pipelines.variables import AT, Grain

MARKERS = (-9999.0, -9999.9, -999.0, -999.9, -99.0, -99.9, -6999.0, -7999.0)
# No day's mean comes near these, and no month's total stays under them.
_MOST_IN_A_DAY = {"_mj_m2": 50, "sunshine_h": 24}


def layout(sheet: Sheet) -> str | None:
    return "table" if sheet.header else None


def read(sheet: Sheet, layout: str) -> Reading:
    assert sheet.header
    header = table_columns.with_units(sheet, table_columns.with_line_above(sheet, sheet.header))
    columns = table_columns.columns(sheet, header)
    rows = without_empty_end(read_rows(sheet, header, columns, MARKERS, "any_way"))
    grain = _grain(sheet, header, rows)
    if grain == "day":
        _check_times_of_days(sheet, header, rows, columns)
    found = reading(sheet, header, layout, columns, rows, grain)
    warn_of_clock(sheet, found)
    return found


def logger_rows(
    sheet: Sheet, header: Header, columns: Sequence[Column], markers: Sequence[float] = ()
) -> Rows:
    """The rows of a logger, which writes no thousands marks and one day after another."""
    sheet.usual_decimal = ".,"
    rows = without_empty_end(read_rows(sheet, header, columns, (*MARKERS, *markers), "by_logger"))
    if len(rows.lines) > 3 * len(np.unique(rows.seconds)) and not (rows.seconds % DAY_S).any():
        raise Refusal("its rows have lost their times of day. Export the file again.", int(rows.lines[0]))
    return rows


def is_daily(rows: Rows) -> bool:
    """Whether a logger's rows are a day apart. One row alone is not."""
    gaps = np.diff(np.unique(rows.seconds))
    return bool(len(gaps) and np.median(gaps) >= DAY_S - HOUR_S)


def on_their_days(sheet: Sheet, rows: Rows) -> Rows:
    """A logger's daily rows, each on the day that holds most of the 24 hours that it sums."""
    if (is_off := np.abs((rows.seconds + HOUR_S) % DAY_S - HOUR_S) > HOUR_S).any():
        cause = "its days do not end at midnight, so each row went to the day that holds most of its 24 hours"
        sheet.warn(cause, int(rows.lines[is_off][0]))
    middles = rows.seconds + (DAY_S // 2 if sheet.sidecar.stamp == "start" else -DAY_S // 2 - 1)
    return replace(rows, seconds=middles // DAY_S * DAY_S)


def reading(
    sheet: Sheet, header: Header, layout: str, columns: Sequence[Column], rows: Rows, grain: Grain
) -> Reading:
    """What the rows hold, in the warehouse's units and checked as whole columns."""
    kept = [column for column in columns if column.variable in AT[grain]]
    if not kept:
        raise Refusal(f"none of its columns is kept for a {grain}.", header.line)
    if grain == "hour":
        tables = table_hours.tables(sheet, header, rows, columns)
    else:
        rows = table_totals.per_row(sheet, header, rows, kept, grain)
        found = table(sheet, rows, grain, {column.variable: rows.converted(column, DAY_S) for column in kept})
        tables = {grain: _per_day(sheet, header, found, kept) if grain == "month" else found}
    table_columns.mention_unread(sheet, header, kept)
    for at in (at for at in AT if at in tables):
        found = tables[at]
        for column in (one for one in kept if one.variable in found.columns):
            table_checks.check(sheet, header, found, column, at)
    # A column may name one of INMET's stations, which then needs no sidecar.
    is_named = rows.station and network_of(rows.station).startswith("inmet")
    station = StationFacts(rows.station, network_of(rows.station)) if rows.station and is_named else None
    return Reading(layout, station, tables, columns=describe(sheet, header, kept), called=rows.station)


def warn_of_clock(sheet: Sheet, found: Reading) -> None:
    """Says what was assumed of the hours, unless the file or its sidecar states it."""
    is_local = "hour" in found.tables and "end_local" in found.tables["hour"].columns
    if is_local and not (sheet.sidecar.clock or sheet.sidecar.stamp):
        sheet.warn(
            "its times were read as the station's standard time, at the end of each interval. Confirm or "
            'change that in the sidecar: clock = "local" or "utc", and stamp = "end" or "start"'
        )


def _check_times_of_days(sheet: Sheet, header: Header, rows: Rows, columns: Sequence[Column]) -> None:
    line = int(rows.lines[0])
    if (rows.seconds % DAY_S).any():
        if any(column.variable.endswith("_mj_m2") for column in columns):
            sheet.warn("it has one time a day, so each row was read as the whole day's radiation", line)
    # A spreadsheet adds midnight to any date, so it is no proof that the row ends the day before.
    elif sheet.sidecar.stamp == "end" and not sheet.is_workbook:
        first_rows = " ".join(sheet.head[header.line : header.line + 3])
        if re.search(r"(?<![\d:])0?0:00", first_rows):
            sheet.warn(
                'each row was read as the day of its date: stamp = "end" does not move daily rows', line
            )


def _grain(sheet: Sheet, header: Header, rows: Rows) -> Grain:
    seconds = np.unique(rows.seconds)
    days = np.unique(seconds // DAY_S).view("datetime64[D]")
    # One reading a day may carry its hour; too few rows to show that are taken at their word.
    is_timed = (
        len(days) <= 2
        and (seconds % DAY_S).any()
        and (len(seconds) > len(days) or "hour" in time_columns(sheet, header))
    )
    if is_timed or len(seconds) > 1.5 * len(days):
        return "hour"
    months = days.astype("datetime64[M]")
    is_one_a_month = len(np.unique(months)) == len(days) > 2
    at_one_place = len(np.unique(days - months)) == 1 or (days + 1 == months + 1).all()
    return "month" if rows.are_months or (is_one_a_month and at_one_place) else "day"


def _per_day(sheet: Sheet, header: Header, months: pl.DataFrame, columns: list[Column]) -> pl.DataFrame:
    """A month's radiation or sunshine may be its total or its mean per day."""
    for column in columns:
        most = next(
            (most for ending, most in _MOST_IN_A_DAY.items() if column.variable.endswith(ending)), None
        )
        median, name = months[column.variable].median(), header.names[column.index]
        tags = sheet.meaning(name).tags
        if most is None or column.unit.is_rate or not isinstance(median, float) or tags & {"day", "daily"}:
            continue
        if "month" in tags or (
            median > most and (tags & {"total", "monthly"} or column.variable == "sunshine_h")
        ):
            months = months.with_columns(pl.col(column.variable) / pl.col("month").dt.days_in_month())
        elif median > most:
            raise Refusal(
                f"column '{name}' is too large for means per day in {column.unit.label}. "
                "Correct its unit in the sidecar; if it holds monthly totals:\n[columns]\n"
                f'{table_columns.key(header, column.index)} = {{ unit = "{column.unit.label} per month" }}',
                header.line,
            )
    return months

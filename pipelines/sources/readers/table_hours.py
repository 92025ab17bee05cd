"""The hours of a table with several rows a day."""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from pipelines.sources.parsing.cells import Floats, Mask, Seconds
from pipelines.sources.parsing.dates import DAY_S
from pipelines.sources.parsing.sheet import Header, Sheet
from pipelines.sources.parsing.tables import HOUR_S, MINUTE_S, Column, Rows
from pipelines.sources.parsing.text import fold
from pipelines.sources.readers import table_clock, table_steps, table_totals
from pipelines.sources.readers.table_columns import key
from pipelines.sources.readers.table_steps import SUMMED
from pipelines.sources.reading import Kind, Refusal
from pipelines.variables import AT

#: The variable of a column in which a logger gives each row's interval, in minutes.
INTERVAL = "interval"
# What one step can be, by the ending of its variable. These are wider than the quality rules, which judge
# the hour. Radiation is in W/m², up to BSRN's physically possible limits with the sun overhead.
_POSSIBLE = {
    "global_mj_m2": (-50, 2200),
    "diffuse_mj_m2": (-50, 1400),
    "direct_normal_mj_m2": (-50, 1420),
    "_c": (-60, 55),
    "_pct": (0, 105),
    "_hpa": (500, 1100),
    "_m_s": (0, 75),
    "_deg": (0, 360),
    "_tenths": (0, 11.25),
}
_MOST_RAIN_IN_AN_HOUR_MM = 200
_PER_HOUR = re.compile(r"/ ?h(r|our|ora)?\b|\bh-1|hourly|horari")


def tables(sheet: Sheet, header: Header, rows: Rows, columns: Sequence[Column]) -> dict[Kind, pl.DataFrame]:
    """The hours, with `end_local` for `end_utc` on the station's own clock; days too, for long intervals."""
    light = next((rows.values[one.index] for one in columns if one.variable == "global_mj_m2"), None)
    rows = table_clock.in_standard_time(sheet, header, rows, light)
    is_local, are_starts = rows.zones is None, sheet.sidecar.stamp == "start"
    rows = table_steps.regular(sheet, rows.in_utc())
    spans, is_thinned = _spans(sheet, header, rows, columns)
    within_hour, is_long = np.minimum(spans, HOUR_S), spans > HOUR_S
    ends = rows.seconds + within_hour * are_starts
    is_part = (spans != HOUR_S) | (ends % HOUR_S != 0)
    if not sheet.known:
        # In a user's table, rows that are hours apart are readings, and the quality rules see each.
        is_part &= ~is_long
        _report_long_totals(sheet, header, rows, columns, spans)
    _report_hourly_names(sheet, header, columns, spans)
    values = {}
    for column in (one for one in columns if one.variable != INTERVAL):
        amounts = table_totals.per_interval(sheet, header, rows, column, spans).converted(column, spans)
        is_bad = _left_out(sheet, header, rows, column, is_part & _is_impossible(column, amounts, spans))
        values[column.variable] = np.where(is_bad | is_thinned & _is_total(column.variable), np.nan, amounts)
    if (is_across := (ends - 1) % HOUR_S + 1 < within_hour).sum() > (ends[-1] - ends[0]) / HOUR_S / 2:
        sheet.warn(
            "its intervals do not end on the hour. Radiation and sunshine were shared between the hours, and "
            "each other value went to the hour that holds most of its interval",
            int(rows.lines[is_across][0]),
        )
    hourly = {name: np.where(is_long & _is_total(name), np.nan, column) for name, column in values.items()}
    hours = table_steps.by_hour(ends, within_hour, hourly)
    found: dict[Kind, pl.DataFrame] = {"hour": hours.rename({"end_utc": "end_local"}) if is_local else hours}
    daily = {name: column for name, column in values.items() if name in AT["day"]}
    if sheet.known and daily and is_long.any():
        offset = 0 if is_local else sheet.sidecar.standard_offset_s
        ends = rows.seconds + spans * are_starts + offset
        days = table_steps.by_day(ends, np.minimum(spans, DAY_S), daily)
        wanted = pl.Series(((ends[is_long] - 1) // DAY_S).view("datetime64[D]"))
        found["day"] = days.filter(pl.col("date").is_in(wanted.implode()))
    return found


def _is_total(variable: str) -> bool:
    return variable.endswith(SUMMED)


def _spans(sheet: Sheet, header: Header, rows: Rows, columns: Sequence[Column]) -> tuple[Seconds, Mask]:
    """Each row's interval, and the rows that were picked from a logger's shorter ones."""
    spans = table_steps.lengths(rows.seconds, sheet.sidecar.stamp == "start")
    interval = next((column for column in columns if column.variable == INTERVAL), None)
    if interval is None:
        return spans, np.zeros(len(spans), bool)
    stated, gaps = rows.values[interval.index] * MINUTE_S, np.r_[np.inf, np.diff(rows.seconds)]
    is_stated = (stated >= 1) & (stated <= DAY_S)
    is_thinned = is_stated & (stated * 1.5 <= spans) & (gaps == spans)
    if is_thinned.sum() > 1 and any(_is_total(column.variable) for column in columns):
        sheet.warn(
            f"the rows are further apart than column '{header.names[interval.index]}' says, so their "
            "radiation and rain were left out. If they cover all the time between rows, say under "
            f'[columns] in the sidecar: {key(header, interval.index)} = "ignore"',
            int(rows.lines[is_thinned][0]),
        )
    return np.where(is_stated & ~is_thinned, np.minimum(stated, gaps), spans).astype(np.int64), is_thinned


def _report_long_totals(
    sheet: Sheet, header: Header, rows: Rows, columns: Sequence[Column], spans: Seconds
) -> None:
    """A value of every third hour may be that of three hours or of the last."""
    totals, is_long = [column for column in columns if _is_total(column.variable)], spans > HOUR_S
    if not totals or not is_long.any():
        return
    cause = f"its rows are {spans[is_long][0] / 60:g} minutes apart"
    if is_long.all():
        ignored = "".join(f'\n{key(header, column.index)} = "ignore"' for column in totals)
        raise Refusal(
            f"{cause}. Radiation, sunshine and rain need a row for each day, each hour, or each part of "
            f"an hour. To read the other columns, write in the sidecar:\n[columns]{ignored}",
            int(rows.lines[1]),
        )
    cause += " here, so the row's radiation, sunshine and rain were left out"
    sheet.warn(cause, int(rows.lines[is_long][0]), int(is_long.sum()))


def _report_hourly_names(sheet: Sheet, header: Header, columns: Sequence[Column], spans: Seconds) -> None:
    """An amount per hour, given every five minutes, would be counted twelve times."""
    for column in columns:
        name = header.names[column.index]
        is_amount = _is_total(column.variable) and not column.unit.is_rate and not sheet.note(name)
        if is_amount and np.median(spans) < HOUR_S and _PER_HOUR.search(fold(name)):
            sheet.warn(
                f"column '{name}' names an hour, but was added up as the amount of each shorter row. If it "
                f'is a rate, set it under [columns] in the sidecar: {key(header, column.index)} = "ignore"',
                header.line,
            )


def _is_impossible(column: Column, amounts: Floats, spans: Seconds) -> Mask:
    hours = spans / HOUR_S
    if column.variable == "rain_mm":
        # The heaviest rains grow about as the root of their duration.
        return (amounts < 0) | (amounts > _MOST_RAIN_IN_AN_HOUR_MM * np.sqrt(hours))
    if column.variable == "sunshine_h":
        # A tenth of an hour is the usual last digit.
        return (amounts < 0) | (amounts > hours + 0.05)
    low, high = next(
        (limits for ending, limits in _POSSIBLE.items() if column.variable.endswith(ending)),
        (-np.inf, np.inf),
    )
    values = amounts * 1e6 / spans if column.variable.endswith("_mj_m2") else amounts
    return (values < low) | (values > high)


def _left_out(sheet: Sheet, header: Header, rows: Rows, column: Column, is_bad: Mask) -> Mask:
    """The impossible values to leave out, with a warning. An hour's mean or sum would hide them."""
    values = rows.values[column.index]
    is_most = is_bad.sum() > max(10, (np.abs(values) > 0).sum() / 2)
    # Then the unit is wrong, and the checks of the whole column say so.
    if not is_bad.any() or (is_most and column.variable.endswith(("_mj_m2", "_c", "_hpa"))):
        return np.zeros(len(is_bad), bool)
    cause = (
        f"{values[is_bad][0]:g} {column.unit.label} in column '{header.names[column.index]}' is impossible"
    )
    sheet.warn(f"{cause}, and was read as missing", int(rows.lines[is_bad][0]), int(is_bad.sum()))
    return is_bad

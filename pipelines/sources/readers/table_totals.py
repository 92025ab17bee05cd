"""Running totals, such as the rain since midnight, as the amount of each interval."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from pipelines.sources.parsing.cells import Floats, Mask, Seconds
from pipelines.sources.parsing.dates import DAY_S
from pipelines.sources.parsing.sheet import Header, Sheet
from pipelines.sources.parsing.tables import HOUR_S, Column, Rows
from pipelines.sources.readers.table_columns import key
from pipelines.sources.readers.table_steps import SUMMED
from pipelines.variables import Grain

# Words that a running total's name may have. Each interval's own total often has them too.
_HINTS = {"daily", "day", "running", "monthly", "month", "year"}
# When a day's count may start again: at midnight, on the local clock or in UTC; for rain also in the morning.
_MIDNIGHTS, _MORNINGS = (21, 22, 23, 0, 1, 2, 3, 4, 5), (7, 8, 9, 10, 12, 13)
# The hours for which a total must stay unchanged above zero: to be suspected, and to be sure with no hint.
_SUSPECT_H, _SURE_H = 3, 12


def per_interval(sheet: Sheet, header: Header, rows: Rows, column: Column, spans: Seconds) -> Rows:
    """The rows, which are in order, with that column's running total undone if it is one."""
    name, values = header.names[column.index], rows.values[column.index]
    note = sheet.note(name)
    is_told = note.running_total if note else None
    if is_told is False or column.unit.is_rate or not column.variable.endswith(SUMMED):
        return rows
    is_next = np.diff(rows.seconds) <= np.maximum(spans[1:], spans[:-1])
    if not is_told:
        # A new step changes the amounts of a steady rain too.
        is_alike = is_next & (np.abs(np.diff(spans)) < spans[1:] / 4)
        verdict = _verdict(rows.seconds, values, is_alike, column, sheet.meaning(name).tags)
        say = f"say so under [columns] in the sidecar: {key(header, column.index)} = {{ running_total ="
        if verdict == "maybe":
            cause = f"column '{name}' may be a running total, but was added up as it is"
            sheet.warn(f"{cause}. If it is one, {say} true }}", header.line)
        if verdict != "yes":
            return rows
        cause = f"column '{name}' is a running total, so its increases were read"
        sheet.warn(f"{cause}. If it is not, {say} false }}", header.line)
    return replace(rows, values=rows.values | {column.index: _increases(rows.seconds, values, is_next)})


def per_row(sheet: Sheet, header: Header, rows: Rows, columns: Sequence[Column], grain: Grain) -> Rows:
    """Days or months, with the running totals that the sidecar names undone."""
    for column in columns:
        if (note := sheet.note(header.names[column.index])) and note.running_total:
            order, amounts = np.argsort(rows.seconds, kind="stable"), np.empty(len(rows.seconds))
            seconds = rows.seconds[order]
            is_next = np.diff(seconds) < (1.5 if grain == "day" else 45) * DAY_S
            amounts[order] = _increases(seconds, rows.values[column.index][order], is_next)
            rows = replace(rows, values=rows.values | {column.index: amounts})
    return rows


def _verdict(
    seconds: Seconds, values: Floats, is_next: Mask, column: Column, tags: frozenset[str]
) -> Literal["yes", "maybe", "no"]:
    """Whether the values rise, stay unchanged above zero for hours, and fall only as a count restarts."""
    change, clock = np.where(is_next, np.diff(values), np.nan), seconds[1:] % DAY_S // HOUR_S
    falls, rises, is_rain = clock[change < 0], clock[change > 0], column.variable == "rain_mm"
    restart = np.bincount(falls).argmax() if len(falls) else -1
    held_h = np.diff(seconds)[(change == 0) & (values[1:] > 0)].sum() / HOUR_S
    if not (rises != restart).any():
        # Either it rained only as the count restarted, or the same in every row of a day.
        return "maybe" if len(rises) and held_h >= _SURE_H and (values == 0).any() else "no"
    is_usual_time = restart in _MIDNIGHTS or (is_rain and restart in _MORNINGS)
    # Summer time moves the restart by an hour.
    is_daily = is_usual_time and np.mean((falls - restart + 1) % 24 <= 2) >= 0.8
    if held_h >= max(_SUSPECT_H, len(falls) * (_SUSPECT_H if is_daily else 24)):
        return "yes" if held_h >= _SURE_H or tags & _HINTS or not is_rain else "maybe"
    # A total of rain that began late in the evening restarts before it has stayed unchanged for long.
    is_late = is_rain and is_daily and restart in (0, 1) and ((change >= 0) & (values[:-1] > 0)).any()
    return "no" if not is_late else "yes" if "daily" in tags else "maybe"


def _increases(seconds: Seconds, values: Floats, is_next: Mask) -> Floats:
    """After a restart the total is itself the increase. After missing rows the increase is unknown."""
    change, totals, clock = np.diff(values), values[1:], seconds[1:] % DAY_S
    has_fallen = is_next & (change < 0) & (values[:-1] > 0)
    is_due = np.zeros(len(change), bool)
    if has_fallen.any():
        times, counts = np.unique(clock[has_fallen], return_counts=True)
        at_that_time = clock == times[np.argmax(counts)]
        # A count that restarts every day does so too when its first interval exceeds the day before.
        is_due = at_that_time & (has_fallen[at_that_time & is_next & (values[:-1] > 0)].mean() > 0.5)
    # A total that drops a little was corrected, or is noisy.
    is_restart = is_due | (has_fallen & (totals < 0.9 * values[:-1]))
    increases = np.where(is_restart, totals, np.maximum(change, 0)).round(9)
    found = np.r_[np.nan, np.where(is_next, increases, np.nan)]
    return np.where(np.isnan(found) & (values == 0), 0, found)

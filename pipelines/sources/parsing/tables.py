"""From a header and its rows to the warehouse's tables."""

import itertools
import time
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pipelines.sources.parsing.cells import Floats, Grid, Mask, Texts
from pipelines.sources.parsing.date_order import Written
from pipelines.sources.parsing.dates import DAY_S
from pipelines.sources.parsing.grid import read_grid
from pipelines.sources.parsing.sheet import Header, Sheet
from pipelines.sources.parsing.stamps import Stamps, read_stamps, time_columns
from pipelines.sources.parsing.units import Unit
from pipelines.sources.reading import TIME_COLUMN, Refusal
from pipelines.variables import Grain

MINUTE_S, HOUR_S = 60, 3600
_YEAR_S, _MEAN_YEAR_S = 366 * DAY_S, 365.25 * DAY_S
#: A mistyped year may be repeated for a month of days.
_MOST_STRAYS = 31


@dataclass(frozen=True)
class Column:
    """A column that is read: its position, its variable in `variables.py`, and the file's unit."""

    index: int
    variable: str
    unit: Unit


@dataclass(frozen=True)
class Rows:
    """The rows that have a stamp, with their values in the file's units."""

    lines: NDArray[np.integer]
    #: Seconds since 1970, as written.
    seconds: NDArray[np.int64]
    values: dict[int, Floats]
    #: Each row's offset from UTC in seconds, if the stamps state one.
    zones: NDArray[np.int64] | None = None
    are_months: bool = False
    #: What the column that names the station holds, if there is one.
    station: str | None = None

    def where(self, keep: Mask) -> "Rows":
        values = {index: column[keep] for index, column in self.values.items()}
        zones = None if self.zones is None else self.zones[keep]
        return replace(self, lines=self.lines[keep], seconds=self.seconds[keep], values=values, zones=zones)

    def later(self, seconds: int) -> "Rows":
        return replace(self, seconds=self.seconds + seconds)

    def in_utc(self) -> "Rows":
        return self if self.zones is None else replace(self, seconds=self.seconds - self.zones, zones=None)

    def converted(self, column: Column, interval_s: int | NDArray[np.int64] = HOUR_S) -> Floats:
        """A column in the warehouse's unit."""
        unit, values = column.unit, self.values[column.index]
        factor = unit.factor * (interval_s if unit.is_rate else 1)
        if unit.factor == 1 and not unit.offset and not unit.is_rate:
            return values
        # Rounded, so that one measurement in two units is one number.
        with np.errstate(over="ignore"):
            values = np.round(values * factor + unit.offset, 9)
        return np.where(np.isinf(values), np.nan, values)


def read_rows(
    sheet: Sheet,
    header: Header,
    columns: Sequence[Column],
    markers: Collection[float],
    written: Written,
) -> Rows:
    """The rows under a header that names its time columns."""
    if not columns:
        raise Refusal("none of its columns holds a measurement that Irradia uses.", header.line)
    times, named_in = time_columns(sheet, header), _station_column(sheet, header)
    texts = [*times.values(), *([] if named_in is None else [named_in])]
    grid = read_grid(sheet, header, texts, [column.index for column in columns], markers)
    if not len(grid.lines):
        raise Refusal("it has a header but no whole row.", header.line)
    stamps = read_stamps(sheet, header, grid, times, written)
    rows = stamped(sheet, grid, stamps, [grid.texts[index] for index in times.values()])
    rows = _without_strays(sheet, rows)
    if named_in is None:
        return rows
    return replace(rows, station=only_station(grid, grid.texts[named_in], ~np.isnan(stamps.seconds)))


def _station_column(sheet: Sheet, header: Header) -> int | None:
    variables = [sheet.meaning(name).variable for name in header.names]
    return variables.index("station") if "station" in variables else None


def stamped(sheet: Sheet, grid: Grid, stamps: Stamps, parts: Sequence[Texts]) -> Rows:
    """Leaves out the rows with no readable stamp, and says so."""
    is_bad = np.isnan(stamps.seconds)
    zones = None if stamps.zones is None else stamps.zones.astype(np.int64)
    seconds = np.where(is_bad, 0, stamps.seconds).astype(np.int64)
    rows = Rows(grid.lines, seconds, grid.values, zones, stamps.are_months)
    if not is_bad.any():
        return rows
    first = int(np.argmax(is_bad))
    text, line = " ".join(cells[first] for cells in parts).strip(), int(grid.lines[first])
    cause = f"'{text[:40]}' is not a date or time" if text else "the row has no date"
    if is_bad.mean() > 0.5:
        raise Refusal(
            f"{cause}, and most rows are like it. Write dates as 2024-01-31 and times as 14:00.", line
        )
    sheet.warn(f"{cause}, so the row was left out", line, int(is_bad.sum()))
    return rows.where(~is_bad)


def _without_strays(sheet: Sheet, rows: Rows) -> Rows:
    """Leaves out the rows in the future, and those whose year was mistyped."""
    is_future = rows.seconds > time.time() + 2 * DAY_S
    if is_future.any():
        is_filled = is_future & ~np.isnan([*rows.values.values()]).all(axis=0)
        if is_future.all():
            raise Refusal("all its dates are in the future.", int(rows.lines[0]))
        if is_filled.any():
            cause = "the row's date is in the future, so it was left out"
            sheet.warn(cause, int(rows.lines[is_filled][0]), int(is_filled.sum()))
        rows = rows.where(~is_future)
    if (is_stray := _is_stray(rows.seconds)).any():
        cause = "the row's year is not that of the rows around it, so it was left out"
        sheet.warn(cause, int(rows.lines[is_stray][0]), int(is_stray.sum()))
        return rows.where(~is_stray)
    return rows


def _is_stray(seconds: NDArray[np.int64]) -> Mask:
    """In a sorted file: a few rows that are whole years from where the rows beside them would put them."""
    steps, is_stray = np.diff(seconds), np.zeros(len(seconds), bool)
    leaps = np.flatnonzero(np.abs(steps) > _YEAR_S - 40 * DAY_S)
    if not len(leaps) or len(steps) < 3 or min((steps > 0).mean(), (steps < 0).mean()) > 0.25:
        return is_stray
    if (usual := np.median(np.abs(steps))) > 32 * DAY_S:
        return is_stray
    edges = [0, *(leaps + 1), len(seconds)]
    lengths = np.diff(edges)
    for run, (start, stop) in enumerate(itertools.pairwise(edges)):
        beside = [lengths[other] for other in (run - 1, run + 1) if 0 <= other < len(lengths)]
        if stop - start > _MOST_STRAYS or max(beside) <= stop - start:
            continue
        if start and stop < len(seconds):
            is_stray[start:stop] = (
                abs(seconds[stop] - seconds[start - 1]) < _YEAR_S / 4 + (stop - start) * usual
            )
        else:
            # At either end a real gap is possible, but it would hardly last whole years to the day.
            leap = abs(steps[stop - 1 if start == 0 else start - 1])
            is_stray[start:stop] = abs(leap - round(leap / _MEAN_YEAR_S) * _MEAN_YEAR_S) <= usual + 3 * DAY_S
    return is_stray


def without_empty_end(rows: Rows) -> Rows:
    """Leaves out the rows after the last value: dates that were dragged down, ahead of their data."""
    is_filled = ~np.isnan([*rows.values.values()]).all(axis=0)
    return rows.where(rows.seconds <= rows.seconds[is_filled].max()) if is_filled.any() else rows


def only_station(grid: Grid, cells: Texts, is_row: Mask) -> str | None:
    """The one station that a column names."""
    cells = cells.changed(lambda text: text.upper().removesuffix(".0").rstrip("."))
    found = [name for code in np.unique(cells.codes[is_row]) if (name := cells.spellings[code])]
    if len(found) > 1:
        raise Refusal(
            f"its rows are of several stations ('{found[0][:40]}', '{found[1][:40]}'). "
            "Give each a file of its own.",
            grid.line_of(cells, found[1]),
        )
    return found[0] if found else None


def describe(
    sheet: Sheet, header: Header, columns: Sequence[Column], times: dict[str, int] | None = None
) -> tuple[tuple[str, str | None, str | None], ...]:
    """Each column's name, variable and unit, for `Reading.columns`."""
    roles = {**(times or time_columns(sheet, header)), "station": _station_column(sheet, header)}
    read: dict[int | None, tuple[str | None, str | None]] = {at: (role, None) for role, at in roles.items()}
    read |= {column.index: (column.variable, column.unit.label) for column in columns}
    return tuple((name, *read.get(index, (None, None))) for index, name in enumerate(header.names) if name)


def on_the(sheet: Sheet, rows: Rows, step_s: int) -> Rows:
    """Leaves out the rows that are not stamped on a whole step, such as the hour, and says so."""
    is_off = rows.seconds % step_s != 0
    if not is_off.any():
        return rows
    step = {HOUR_S: "hour", MINUTE_S: "minute"}.get(step_s, f"step of {step_s / 60:g} minutes")
    cause, line = f"the time is not on a whole {step}", int(rows.lines[is_off][0])
    if is_off.mean() > 0.25:
        raise Refusal(f"{cause}, as this table's must be.", line)
    sheet.warn(f"{cause}, so the row was left out", line, int(is_off.sum()))
    return rows.where(~is_off)


def table(sheet: Sheet, rows: Rows, grain: Grain, values: dict[str, Floats]) -> pl.DataFrame:
    """One row per time, in order. A row's seconds end its hour or minute, or lie within its day or month."""
    if grain in ("minute", "hour"):
        times = (rows.seconds * 1_000_000).view("datetime64[us]")
    else:
        times = (rows.seconds // DAY_S).view("datetime64[D]")
    if grain == "month":
        times = times.astype("datetime64[M]").astype("datetime64[D]")
    times, values = one_per_time(sheet, times, rows.lines, values)
    return as_frame(TIME_COLUMN[grain], times, values)


def as_frame(time_column: str, times: np.ndarray, values: dict[str, Floats]) -> pl.DataFrame:
    """A table with NULL for NaN. `times` are days or microseconds."""
    # Polars takes integers in half the time that it takes numpy's dates.
    stamps = pl.Series(time_column, times.view(np.int64))
    stamps = stamps.cast(pl.Date if times.dtype == "datetime64[D]" else pl.Datetime("us"))
    columns = (pl.Series(variable, column, nan_to_null=True) for variable, column in values.items())
    return pl.DataFrame([stamps, *columns])


def one_per_time(
    sheet: Sheet, times: np.ndarray, lines: NDArray[np.integer], values: dict[str, Floats]
) -> tuple[np.ndarray, dict[str, Floats]]:
    """Sorts by time. Of rows with one time, the later line wins, and an empty cell erases nothing."""
    if (times[1:] > times[:-1]).all():
        return times, values
    distinct, slots = np.unique(times, return_inverse=True)
    merged, clashes = {}, np.zeros(len(times), bool)
    for variable, column in values.items():
        filled = np.flatnonzero(~np.isnan(column))
        last = np.full(len(distinct), -1)
        np.maximum.at(last, slots[filled], filled)
        merged[variable] = np.where(last >= 0, column[last], np.nan)
        clashes[filled] |= column[filled] != merged[variable][slots[filled]]
    if clashes.sum() > max(10, 0.6 * len(times)):
        raise Refusal(
            "most rows share their date or time with others that have other values. If a column holds the "
            'time of day, set it to "hour" under [columns] in the sidecar.',
            int(lines[clashes][0]),
        )
    if clashes.any():
        cause = "a later row has the same time and other values, which were kept instead"
        sheet.warn(cause, int(lines[clashes][0]), int(clashes.sum()))
    return distinct, merged

"""The interval that each row of a table covers, and the hours that those intervals make."""

from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pipelines.sources.parsing.cells import Floats, Seconds
from pipelines.sources.parsing.dates import DAY_S
from pipelines.sources.parsing.sheet import Sheet
from pipelines.sources.parsing.tables import HOUR_S, MINUTE_S, Rows, as_frame, one_per_time

#: The endings of the variables that add up over time.
SUMMED = ("_mj_m2", "rain_mm", "sunshine_h")
# Fewer equal gaps in a row than this may be missing rows, and not a new step.
_RUN = 8
# How much of its time a total may lack. Irradiance can be bridged for three minutes; rain cannot.
_SLACK_S, _RADIATION_SLACK_S = 30, 3 * MINUTE_S
_MOST_OF_A_DAY_S = 19 * HOUR_S


def regular(sheet: Sheet, rows: Rows) -> Rows:
    """One row per time, in order. Rows between two steps are left out, and small clock errors rounded."""
    named = {str(index): column for index, column in rows.values.items()}
    seconds, values = one_per_time(sheet, rows.seconds, rows.lines, named)
    lines = rows.lines[np.unique(rows.seconds, return_index=True)[1]]
    rows = replace(rows, lines=lines, seconds=seconds, values={int(at): values[at] for at in values})
    steps, gaps = _steps(seconds), np.diff(seconds)
    before, after = np.r_[np.inf, gaps], np.r_[gaps, np.inf]
    is_empty = np.isnan([*rows.values.values()]).all(axis=0)
    is_between = (before + after == steps) & (steps <= HOUR_S)
    if (is_lost := is_between & ~is_empty).any():
        cause = "the time falls between two steps of the table, so the row was left out"
        sheet.warn(cause, int(lines[is_lost][0]), int(is_lost.sum()))
    # Loggers write events, such as a download, as rows with no values.
    is_kept = ~is_between & ~(is_empty & ~is_empty.all() & (np.minimum(before, after) < 0.9 * steps))
    rows, steps = rows.where(is_kept), np.minimum(steps[is_kept], HOUR_S)
    nearest = (rows.seconds + steps // 2) // steps * steps
    is_near = (np.abs(nearest - rows.seconds) <= steps / 30) & (HOUR_S % steps == 0)
    rounded = np.where(is_near, nearest, rows.seconds)
    return replace(rows, seconds=rounded) if (np.diff(rounded) > 0).all() else rows


def lengths(seconds: Seconds, are_starts: bool = False) -> Seconds:
    """How long each row's interval is: the time from the row before, unless rows are missing there."""
    if are_starts:
        return lengths(-seconds[::-1])[::-1]
    steps = _steps(seconds)
    gaps = np.r_[steps[0], np.diff(seconds)]
    found = np.where(gaps < 1.5 * steps, gaps, steps)
    return np.where(steps <= HOUR_S, np.minimum(found, HOUR_S), found)


def _steps(seconds: Seconds) -> Seconds:
    """The usual time between the rows around each row."""
    gaps = np.diff(seconds)
    if not len(gaps):
        return np.full(1, HOUR_S)
    starts = np.flatnonzero(np.r_[True, np.abs(np.diff(gaps)) > gaps[1:] / 10])
    sizes = np.diff(np.r_[starts, len(gaps)])
    steps = np.repeat(_to_minutes(np.add.reduceat(gaps, starts) // sizes), sizes)
    (in_runs,) = np.nonzero(np.repeat(sizes >= _RUN, sizes))
    if not len(in_runs):
        distinct, counts = np.unique(_to_minutes(gaps), return_counts=True)
        step = distinct[np.argmax(counts)]
        is_sparse = step > HOUR_S and (distinct[0] == HOUR_S or len(gaps) < 3)
        return np.full(len(seconds), HOUR_S if is_sparse else step)
    at = np.arange(len(gaps))
    earlier = in_runs[np.maximum(np.searchsorted(in_runs, at, "right") - 1, 0)]
    later = in_runs[np.minimum(np.searchsorted(in_runs, at), len(in_runs) - 1)]
    has_changed = (earlier != at) & ((later == at + 1) | (gaps == steps[later]))
    steps = steps[np.where(has_changed, later, earlier)]
    return np.r_[steps[0], steps]


def _to_minutes(gaps: Seconds) -> Seconds:
    """Gaps that are nearly whole minutes, as whole minutes."""
    whole = (gaps + MINUTE_S // 2) // MINUTE_S * MINUTE_S
    return np.where(np.abs(whole - gaps) <= gaps / 20, whole, gaps)


def by_hour(ends: Seconds, spans: Seconds, values: dict[str, Floats]) -> pl.DataFrame:
    """The hours made by intervals of up to an hour, which last `spans` seconds until `ends`."""
    if (spans != HOUR_S).any() or (ends % HOUR_S).any():
        ends, values = _by_period(ends, spans, values, HOUR_S, HOUR_S // 2)
    return as_frame("end_utc", (ends * 1_000_000).view("datetime64[us]"), values)


def by_day(ends: Seconds, spans: Seconds, values: dict[str, Floats]) -> pl.DataFrame:
    """The days made by intervals of up to a day."""
    ends, values = _by_period(ends, spans, values, DAY_S, _MOST_OF_A_DAY_S)
    return as_frame("date", (ends // DAY_S - 1).view("datetime64[D]"), values)


def _by_period(
    ends: Seconds, spans: Seconds, values: dict[str, Floats], period: int, mean_needs: int
) -> tuple[Seconds, dict[str, Floats]]:
    """The periods' ends and values. A total needs its whole period; the others need over `mean_needs`."""
    last = -(-ends // period)
    in_last = np.minimum(spans, ends - (last - 1) * period)
    middle = -(-(2 * ends - spans) // (2 * period))
    periods, slots = np.unique(np.r_[middle, last, last - (in_last < spans)], return_inverse=True)
    main_slot, parts, count = slots[: len(ends)], slots[len(ends) :], len(periods)
    overlaps = np.r_[in_last, spans - in_last]
    found = {}
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        for variable, column in values.items():
            is_known = ~np.isnan(column)
            covered = np.bincount(parts, overlaps * np.tile(is_known, 2), count)
            held = np.bincount(main_slot, spans * is_known, count)
            if variable.endswith(SUMMED) and variable != "rain_mm":
                # Each hour is checked against its sun, so an interval is shared between its two hours.
                rates = np.tile(np.nan_to_num(column) / spans, 2)
                result = np.bincount(parts, rates * overlaps, count) * period / covered
                is_whole = covered >= period - (_SLACK_S if variable == "sunshine_h" else _RADIATION_SLACK_S)
            else:
                result = _aggregated(variable, column[is_known], spans[is_known], main_slot[is_known], count)
                is_rain = variable == "rain_mm"
                is_whole = np.maximum(covered, held) >= period - _SLACK_S if is_rain else held > mean_needs
            found[variable] = np.where(is_whole, result.round(9), np.nan)
    is_kept = np.isin(periods, middle) | ~np.isnan([*found.values()]).all(axis=0)
    return periods[is_kept] * period, {variable: column[is_kept] for variable, column in found.items()}


def _aggregated(variable: str, values: Floats, spans: Seconds, slots: NDArray[np.intp], count: int) -> Floats:
    """Each period's value, from the intervals whose middle it holds."""

    def total(terms: np.ndarray) -> Floats:
        return np.bincount(slots, terms, count).astype(np.float64)

    if variable == "rain_mm":
        return total(values)
    if variable == "wind_direction_deg":
        east, north = (total(spans * part(np.radians(values))) for part in (np.sin, np.cos))
        return np.degrees(np.arctan2(east, north)).round(6) % 360
    if "max" in variable or "gust" in variable or "min" in variable:
        found = np.full(count, np.nan)
        (np.fmin if "min" in variable else np.fmax).at(found, slots, values)
        return found
    return total(spans * values) / total(spans)

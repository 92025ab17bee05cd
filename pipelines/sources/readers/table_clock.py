"""The clock of a table with several rows a day: its zone, its midnights and Brazil's summer time."""

import re
from dataclasses import replace
from datetime import datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from pipelines.sources.parsing.cells import Floats, Mask, Seconds
from pipelines.sources.parsing.dates import DAY_S
from pipelines.sources.parsing.sheet import Header, Sheet
from pipelines.sources.parsing.stamps import time_columns
from pipelines.sources.parsing.tables import HOUR_S, Rows

_BRASILIA_S = -3 * HOUR_S
_LAST_SUMMER = 2018
# The law changed the clocks at midnight, and some consoles do it up to this much later.
_LATE_S = 3 * HOUR_S
# The days on each side of a change whose light is compared.
_FEWEST_DAYS, _MOST_DAYS = 3, 15


def in_standard_time(sheet: Sheet, header: Header, rows: Rows, light: Floats | None) -> Rows:
    """The rows with no summer time, and with their `zones` if the file or its sidecar states one."""
    if np.sign(np.diff(rows.seconds)).sum() < 0:
        backwards = replace(rows, seconds=rows.seconds[::-1], lines=rows.lines[::-1])
        seconds = _corrected(sheet, header, backwards, None if light is None else light[::-1])[::-1]
    else:
        seconds = _corrected(sheet, header, rows, light)
    rows = replace(rows, seconds=seconds)
    if rows.zones is not None:
        return rows
    zone = _stated_zone(sheet, header)
    if clock := sheet.sidecar.clock:
        usual = 0 if clock == "utc" else sheet.sidecar.standard_offset_s
        if zone not in (None, usual):
            sheet.warn(f'its header names another clock than its sidecar, whose clock = "{clock}" was used')
        zone = 0 if clock == "utc" else None
    return rows if zone is None else replace(rows, zones=np.full(len(seconds), zone))


def in_summer(seconds: Seconds) -> Mask:
    """Whether each time falls in one of Brazil's periods of summer time."""
    is_summer = np.zeros(len(seconds), bool)
    for start, end in _summers(seconds):
        is_summer |= (seconds >= start) & (seconds < end)
    return is_summer


def _stated_zone(sheet: Sheet, header: Header) -> int | None:
    """The offset from UTC, in seconds, that the header states."""
    names = [header.names[index] for index in time_columns(sheet, header).values()]
    for name in names:
        if stated := re.search(r"(?:utc|gmt|\()\s*([+\-−])(\d\d?)(?::?(\d\d))?(?!\d)", name.lower()):
            return (1 if stated[1] == "+" else -1) * (int(stated[2]) * HOUR_S + int(stated[3] or 0) * 60)
        # Programs that tidy names drop the minus, and all of Brazil is west of Greenwich.
        if unsigned := re.search(r"(?:utc|gmt)[ ._]*0?([2-5])(?:[ ._:]?00)?(?!\d)", name.lower()):
            sheet.warn(f"'{name}' was read as UTC-{unsigned[1]}", header.line)
            return -int(unsigned[1]) * HOUR_S
    tags = {tag for name in names for tag in sheet.meaning(name).tags}
    return 0 if "utc" in tags else _BRASILIA_S if "brasilia" in tags else None


def _corrected(sheet: Sheet, header: Header, rows: Rows, light: Floats | None) -> Seconds:
    """The stamps with midnights and summer time corrected. The rows must be in the order measured."""
    rows = _with_closing_midnights(sheet, rows)
    is_utc = sheet.sidecar.clock == "utc" or (not sheet.sidecar.clock and _stated_zone(sheet, header) == 0)
    if rows.zones is not None or is_utc or sheet.sidecar.summer_time is False:
        return rows.seconds
    return rows.seconds - HOUR_S * _is_ahead(sheet, rows, light)


def _with_closing_midnights(sheet: Sheet, rows: Rows) -> Rows:
    """00:00 that comes after 23:00 of the same date ends that day."""
    seconds = rows.seconds
    steps = np.diff(seconds)
    is_midnight = seconds % DAY_S == 0
    follows_evening = np.r_[False, (steps <= -DAY_S / 2) & (steps > -DAY_S)]
    is_closing = is_midnight & follows_evening & np.r_[steps >= DAY_S, True]
    # In shuffled rows the neighbours say nothing.
    if not is_closing.any() or (steps < 0).sum() - is_closing.sum() > len(steps) / 10:
        return rows
    if is_closing.sum() > is_midnight.sum() / 2:
        # If most midnights end their day, so does one whose evening is missing.
        is_closing |= is_midnight & np.r_[steps >= DAY_S, False] & np.r_[True, steps > -DAY_S]
    cause = "00:00 comes after the other times of its date, so it was read as the end of that day"
    sheet.warn(cause, int(rows.lines[is_closing].min()), int(is_closing.sum()))
    return replace(rows, seconds=seconds + DAY_S * is_closing)


def _is_ahead(sheet: Sheet, rows: Rows, light: Floats | None) -> Mask:
    """The rows in summer time: by the sidecar, or because an hour is skipped or repeated as it changes."""
    seconds, is_told = rows.seconds, bool(sheet.sidecar.summer_time)
    shown, unknown = np.zeros(len(seconds), bool), np.zeros(len(seconds), bool)
    for start, end in _summers(seconds):
        first, repeated = _after_skipped_hour(seconds, start), _repeated_hour(seconds, end)
        if first and not is_told and not _sun_is_later(seconds, light, first):
            first = None
        stop = max(end, seconds[repeated].max(initial=0) + 1)
        is_summer = (seconds >= (first or start + HOUR_S)) & (seconds < stop) & ~repeated
        if is_told or first or repeated.any():
            shown |= is_summer
        elif not (np.abs(seconds - start) <= HOUR_S).any():
            unknown |= is_summer
    if shown.any() and not is_told:
        shown |= unknown
        sheet.warn(
            "its clock changes with Brazil's summer time, so the times of summer were moved back one hour. "
            "Confirm or change that in the sidecar: summer_time = true or false",
            int(rows.lines[shown].min()),
        )
    return shown


def _after_skipped_hour(seconds: Seconds, start: int) -> int | None:
    """The first stamp after the night's only gap, if that is of one hour."""
    night = np.unique(seconds[np.abs(seconds - start) <= 2 * _LATE_S])
    gaps = np.diff(night)
    if len(gaps) < 3:
        return None
    extra = gaps - np.median(gaps)
    (longer,) = np.nonzero(extra > np.median(gaps) / 2)
    if len(longer) != 1 or abs(extra[longer[0]] - HOUR_S) > 60:
        return None
    first = int(night[longer[0] + 1])
    return first if start + HOUR_S <= first <= start + HOUR_S + _LATE_S else None


def _repeated_hour(seconds: Seconds, end: int) -> Mask:
    """The rows that go through the night's last hour of summer time again."""
    (night,) = np.nonzero(np.abs(seconds - end) <= 2 * _LATE_S)
    times, repeated = seconds[night], np.zeros(len(seconds), bool)
    again = night[1:][times[1:] <= np.maximum.accumulate(times)[:-1]]
    if len(again) and np.ptp(seconds[again]) < HOUR_S and -HOUR_S <= seconds[again].min() - end <= _LATE_S:
        # One doubled row among many is no hour.
        step = np.median(np.diff(np.unique(times))) if np.ptp(times) else 0
        repeated[again] = HOUR_S / 2 < len(again) * step < 1.5 * HOUR_S
    return repeated


def _sun_is_later(seconds: Seconds, light: Floats | None, change: int) -> bool:
    """Whether daylight moves with the skipped hour; true also if there is too little of it to tell."""
    if light is None:
        return True
    middles = []
    for side in (-1, 1):
        distance = side * (seconds - change)
        is_near = (distance > 0) & (distance < _MOST_DAYS * DAY_S) & (light > 0)
        if not is_near.any():
            return True
        # Dawn and dusk, unlike the peak, hardly move with the clouds.
        lit = np.sort(seconds[is_near & (light > np.quantile(light[is_near], 0.9) / 100)])
        _, firsts, counts = np.unique(lit // DAY_S, return_index=True, return_counts=True)
        if len(firsts) < _FEWEST_DAYS:
            return True
        middles.append(np.median(lit[firsts] % DAY_S + lit[firsts + counts - 1] % DAY_S) / 2)
    return bool(middles[1] - middles[0] >= HOUR_S / 2)


def _summers(seconds: Seconds) -> list[tuple[int, int]]:
    if not len(seconds):
        return []
    first, last = (1970 + int(at // (365.25 * DAY_S)) for at in (seconds.min(), seconds.max()))
    return list(filter(None, map(_summer, range(first - 1, min(last, _LAST_SUMMER) + 1))))


@lru_cache
def _summer(year: int) -> tuple[int, int] | None:
    """The midnights, as on the clock, at which the summer time that starts in that year starts and ends."""
    # Every state that had summer time changed on the same nights, with few exceptions.
    zone, july = ZoneInfo("America/Sao_Paulo"), datetime(year, 7, 1, 12)
    days = [(noon - datetime(1970, 1, 1)).days for at in range(365) if zone.dst(noon := july + timedelta(at))]
    return (days[0] * DAY_S, (days[-1] + 1) * DAY_S) if days else None

"""A table's time columns as one stamp a row."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pipelines.sources.parsing import date_order, dates
from pipelines.sources.parsing.cells import Floats, Grid, Texts
from pipelines.sources.parsing.dates import DAY_S
from pipelines.sources.parsing.sheet import Header, Sheet
from pipelines.sources.reading import Refusal

_TIME_AFTER_DATE = re.compile(
    r"(?:T|,?\s+(?:(?:às|as|at|-)\s+)?)(\d{1,2}[:h](?:\d.*)?|\d{4} ?UTC)$", re.IGNORECASE
)


@dataclass(frozen=True)
class Stamps:
    #: Seconds since 1970 as written; NaN where a row's stamp cannot be read.
    seconds: Floats
    #: Each row's offset from UTC in seconds, if the stamps state one.
    zones: Floats | None = None
    #: The dates name months, not days.
    are_months: bool = False


def time_columns(sheet: Sheet, header: Header) -> dict[str, int]:
    """The positions of the columns that make up the stamp, by their part in it."""
    found: dict[str, int] = {}
    for index, name in enumerate(header.names):
        meaning = sheet.meaning(name)
        # Of two clocks, the one in UTC leaves no doubt.
        if meaning.variable and meaning.is_time and (meaning.variable not in found or "utc" in meaning.tags):
            found[meaning.variable] = index
    if "date" in found:
        parts = ["date", *(["hour", "minute"] if "hour" in found else [])]
    elif "year" in found and found.keys() & {"month", "day", "doy"}:
        by_month = "month" in found and ("day" in found or "doy" not in found)
        in_year = ["month", "day"] if by_month else ["doy" if "doy" in found else "day"]
        parts = ["year", *in_year, "hour", "minute"]
    elif alone := next((part for part in ("day", "month", "hour") if part in found), None):
        return {"date": found.pop(alone)} | ({"hour": found["hour"]} if "hour" in found else {})
    else:
        cause = 'no column holds the date. Name it under [columns] in the sidecar: "its name" = "date"'
        raise Refusal(cause, header.line)
    return {part: found[part] for part in parts if part in found}


def read_stamps(
    sheet: Sheet, header: Header, grid: Grid, columns: dict[str, int], written: date_order.Written
) -> Stamps:
    parts = {part: grid.texts[index] for part, index in columns.items()}
    if "date" in parts:
        days, times = _date_and_time(parts["date"])
        seconds, are_months = _days(sheet, header.names[columns["date"]], grid, days, written)
    else:
        times, (seconds, are_months) = None, _from_parts(parts)
    # An hour column outranks the time that a spreadsheet adds to a date.
    times = parts.get("hour", times)
    if times is None and "minute" in parts:
        return Stamps(seconds + whole_numbers(parts["minute"]) * 60)
    if times is None or not any(times.spellings):
        return Stamps(seconds, None, are_months)
    # 1400 or 14? Most of a column's spellings decide, so that one stray cell does not.
    bare = [found[1] for text in times.spellings if (found := re.match(r"'?(\d{1,4})(?![\d:h-])", text))]
    is_hhmm = sum(len(digits) > 2 or int(digits) > 24 for digits in bare) >= len(bare) / 2
    # A spreadsheet writes midnight as the date alone.
    midnight = "" if "hour" in parts else "0:00"
    clocks, zones = zip(*(dates.clock(text or midnight, is_hhmm) for text in times.spellings), strict=True)
    if set(clocks) == {DAY_S}:
        # Daily rows stamped 24:00 close their own day.
        return Stamps(seconds)
    seconds = seconds + times.spread(clocks)
    if "minute" in parts and not any((clock or 0) % 3600 for clock in clocks):
        seconds += whole_numbers(parts["minute"]) * 60
    stated = [zone for zone in zones if zone is not None]
    if not stated:
        return Stamps(seconds)
    return Stamps(seconds, times.spread(stated[0] if zone is None else zone for zone in zones))


def day_of_year(year: Floats, day: Floats) -> Floats:
    """Seconds since 1970 at the start of a year's numbered day; NaN if there is no such day."""
    is_year = (year >= dates.FIRST_YEAR) & (year <= dates.LAST_YEAR)
    years = np.where(is_year, year - 1970, 0).astype(np.int64).astype("datetime64[Y]")
    start, end = ((years + step).astype("datetime64[D]").astype(np.int64) for step in (0, 1))
    return np.where(is_year & (day >= 1) & (day <= end - start), (start + day - 1) * DAY_S, np.nan)


def whole_numbers(cells: Texts) -> Floats:
    found = (re.fullmatch(r"([0-9]{1,4})(?:[.,]0*)?", text) for text in cells.spellings)
    return cells.spread(int(digits[1]) if digits else None for digits in found)


def _from_parts(parts: dict[str, Texts]) -> tuple[Floats, bool]:
    year = whole_numbers(parts["year"])
    if "month" not in parts:
        return day_of_year(year, whole_numbers(parts.get("doy") or parts["day"])), False
    month = parts["month"].changed(lambda text: re.sub(r"[.,]0*$", "", text))
    day = whole_numbers(parts["day"]) if "day" in parts else np.ones(len(year))
    days = Texts.of(f"{year[row]:.0f}-{month[row]}-{day[row]:.0f}" for row in range(len(year)))
    return days.spread(dates.day(text).day_first for text in days.spellings), "day" not in parts


def _date_and_time(cells: Texts) -> tuple[Texts, Texts | None]:
    if max(map(len, cells.spellings)) <= 10:
        return cells, None
    return cells.changed(lambda text: _apart(text)[0]), cells.changed(lambda text: _apart(text)[1])


def _apart(text: str) -> tuple[str, str]:
    # A year of minutes has half a million of these, so the usual form skips the pattern.
    if text[13:14] == ":" and text[10] in "T " and text[9].isdigit() and text[11] != " ":
        return text[:10], text[11:]
    found = _TIME_AFTER_DATE.search(text) if len(text) < 80 else None
    return (text[: found.start()], found[1]) if found else (text, "")


def _days(
    sheet: Sheet, name: str, grid: Grid, cells: Texts, written: date_order.Written
) -> tuple[Floats, bool]:
    if sheet.sidecar.date_order == "ymd":
        cells = cells.changed(date_order.year_first)
    spellings = tuple(cells.spellings)
    # A year's files all spell the same days; a long record's spellings are not worth keeping.
    read = _read_days if len(spellings) <= 366 else _read_days.__wrapped__
    is_open, are_months, seconds = read(spellings, False)
    if is_open and date_order.is_month_first(sheet, name, grid, cells, written):
        _, _, seconds = read(spellings, True)
    if not is_open:
        seconds = date_order.unswapped(sheet, grid, cells, seconds, written)
    return seconds[cells.codes], are_months


@lru_cache(maxsize=64)
def _read_days(spellings: tuple[str, ...], month_first: bool) -> tuple[bool, bool, Floats]:
    """Whether the order of day and month is open, whether these are months, and each one's seconds."""
    days = [dates.day(text) for text in spellings]
    are_months = any(day.is_month for day in days) and all(day.is_month or day == dates.Day() for day in days)
    # Among days, "2020-03" is a date that lost its end.
    seconds = [
        None if day.is_month != are_months else day.month_first if month_first else day.day_first
        for day in days
    ]
    return any(day.is_open for day in days), are_months, np.array(seconds, np.float64)

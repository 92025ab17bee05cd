"""A table's time columns as one stamp a row."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

import polars as pl

from pipelines.sources.parsing import dates
from pipelines.sources.parsing.dates import DAY_S
from pipelines.sources.parsing.sheet import Header, Sheet
from pipelines.sources.reading import Refusal

Order = Literal["dmy", "mdy"]
_DATE_AND_TIME = r"^(?P<date>.*?)(?:(?:T|,?\s+)(?P<time>\d{1,2}[:h]\d{0,2}(?:\D.*)?|\d{4} ?UTC))?$"


@dataclass(frozen=True)
class Stamps:
    #: Seconds since 1970 as written; null where a row's stamp cannot be read.
    seconds: pl.Series
    #: Each row's offset from UTC in seconds, if the stamps state one.
    zones: pl.Series | None = None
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
        parts = ["year", *(["month", "day"] if by_month else ["doy", "day"]), "hour", "minute"]
    elif alone := next((part for part in ("day", "month", "hour") if part in found), None):
        return {"date": found.pop(alone)} | ({"hour": found["hour"]} if "hour" in found else {})
    else:
        raise Refusal(
            'no column holds the date. Name it under [columns] in the sidecar: "its name" = "date"',
            header.line,
        )
    return {part: found[part] for part in parts if part in found}


def read_stamps(
    sheet: Sheet, header: Header, rows: pl.DataFrame, columns: dict[str, int], usual: Order | None
) -> Stamps:
    """`usual` is the layout's order of day and month, for dates that do not show it; with None it is asked for."""
    parts = {part: rows[str(index)] for part, index in columns.items()}
    if "date" in parts:
        days, times = _date_and_time(parts["date"])
        order = sheet.sidecar.date_order or _order_in_name(header.names[columns["date"]], usual)
        seconds, are_months = _days(sheet, days, rows["line"], order, usual)
    else:
        times, (seconds, are_months) = None, _from_parts(parts)
    if "hour" in parts:
        # An hour column outranks the time that a spreadsheet adds to a date.
        times = parts["hour"]
    if times is None or times.null_count() == len(times):
        return Stamps(seconds, None, are_months)
    spellings = times.drop_nulls().unique().to_list()
    is_hhmm = any(re.match(r"'?\d{3,4}(?![\d-])", text.strip()) for text in spellings)
    clocks, zones = zip(*(dates.clock(text, is_hhmm) for text in spellings), strict=True)
    within = _mapped(times, spellings, clocks)
    if "hour" not in parts:
        # A spreadsheet writes midnight as the date alone.
        within = within.zip_with(times.is_not_null(), pl.zeros(len(times), pl.Int64, eager=True))
    if "minute" in parts and all(clock is None or clock % 3600 == 0 for clock in clocks):
        within += _whole(parts["minute"]) * 60
    stated = _mapped(times, spellings, zones) if any(zone is not None for zone in zones) else None
    return Stamps(seconds + within, stated)


def day_of_year(year: pl.Series, day: pl.Series) -> pl.Series:
    """Seconds since 1970 at the start of a year's numbered day; null if there is no such day."""
    years = year.drop_nulls().unique().to_list()
    start, end = (
        _mapped(year, years, [dates.day(f"{one + step}-01-01").day_first for one in years]) for step in (0, 1)
    )
    seconds = start + (day - 1) * DAY_S
    return seconds.set(((seconds < start) | (seconds >= end)).fill_null(False), None)


def _mapped(cells: pl.Series, spellings: Sequence[object], values: Sequence[int | None]) -> pl.Series:
    old, new = pl.Series(spellings, dtype=cells.dtype), pl.Series(values, dtype=pl.Int64)
    return cells.replace_strict(old, new, default=None, return_dtype=pl.Int64)


def _whole(cells: pl.Series) -> pl.Series:
    return cells.str.extract(r"^\s*(\d{1,4})(?:[.,]0*)?\s*$").cast(pl.Int64, strict=False)


def _from_parts(parts: dict[str, pl.Series]) -> tuple[pl.Series, bool]:
    if "month" not in parts:
        return day_of_year(_whole(parts["year"]), _whole(parts.get("doy", parts.get("day")))), False  # type: ignore[arg-type]
    month = parts["month"].str.replace(r"[.,]0*$", "")
    days = _whole(parts["year"]).cast(pl.String) + "-" + month
    if "day" in parts:
        days = days + "-" + _whole(parts["day"]).cast(pl.String)
    spellings = days.drop_nulls().unique().to_list()
    return _mapped(days, spellings, [dates.day(text).day_first for text in spellings]), "day" not in parts


def _date_and_time(cells: pl.Series) -> tuple[pl.Series, pl.Series | None]:
    if (cells.str.len_bytes() <= 10).all():
        return cells, None
    if cells.str.contains(r"^\d{4}-\d\d-\d\d[T ]\d").all():
        return cells.str.head(10), cells.str.slice(11)
    both = cells.str.strip_chars().str.extract_groups(_DATE_AND_TIME)
    return both.struct.field("date"), both.struct.field("time")


def _order_in_name(name: str, usual: Order | None) -> Order | None:
    """The order that a user's header states, as in "Data (dd/mm/aaaa)"."""
    found = re.search(r"(?<![-/.])\b(dd\Wmm|mm\Wdd)\W[ay]", name.lower())
    return None if usual or not found else "dmy" if found[1].startswith("d") else "mdy"


def _days(
    sheet: Sheet, cells: pl.Series, lines: pl.Series, order: Order | None, usual: Order | None
) -> tuple[pl.Series, bool]:
    spellings = cells.drop_nulls().unique(maintain_order=True).to_list()
    days = [dates.day(text) for text in spellings]
    if order is None and any(day.is_open for day in days):
        order = _order(sheet, dict(zip(spellings, days, strict=True)), cells, lines, usual)
    seconds = [day.month_first if order == "mdy" else day.day_first for day in days]
    are_months = all(day.is_month or day.day_first is None for day in days) and any(
        day.is_month for day in days
    )
    if not are_months:
        # Among days, "2020-03" is a date that lost its end.
        seconds = [None if day.is_month else second for day, second in zip(days, seconds, strict=True)]
    return _mapped(cells, spellings, seconds), are_months


def _order(
    sheet: Sheet, days: dict[str, dates.Day], cells: pl.Series, lines: pl.Series, usual: Order | None
) -> Order:
    """The order that the dates themselves show."""

    def line_of(text: str) -> int:
        return int(lines.filter(cells == text)[0])

    ask = 'Say which in the sidecar: date_order = "dmy" or date_order = "mdy"'
    day_first = [text for text, day in days.items() if day.day_first is not None and day.month_first is None]
    month_first = [
        text for text, day in days.items() if day.day_first is None and day.month_first is not None
    ]
    if day_first and month_first:
        raise Refusal(
            f"'{month_first[0]}' has the month first, but '{day_first[0]}' on line {line_of(day_first[0])} has the day "
            f"first. Correct the dates, or keep only those of one kind. {ask}",
            line_of(month_first[0]),
        )
    if day_first or month_first:
        _check_not_swapped(days, line_of)
        return "dmy" if day_first else "mdy"
    unsure = [text for text, day in days.items() if day.day_first != day.month_first]
    if not unsure:
        return "dmy"
    if usual is None:
        raise Refusal(f"'{unsure[0]}' may have the day or the month first. {ask}", line_of(unsure[0]))
    # A provider's file covers days in a row, so the reading that keeps them together is right.
    spans = {
        order: max(found) - min(found)
        for order, found in {
            "dmy": [day.day_first for day in days.values() if day.day_first is not None],
            "mdy": [day.month_first for day in days.values() if day.month_first is not None],
        }.items()
    }
    if spans["dmy"] == spans["mdy"]:
        sheet.warn(
            f"'{unsure[0]}' was read with the day first. If that is wrong, set date_order = \"mdy\" in a sidecar",
            line_of(unsure[0]),
        )
        return usual
    return "dmy" if spans["dmy"] < spans["mdy"] else "mdy"


def _check_not_swapped(days: dict[str, dates.Day], line_of: Callable[[str], int]) -> None:
    """A spreadsheet of the other convention turns days 1 to 12 into wrong dates, and leaves the rest as text."""
    settled = [text for text, day in days.items() if not day.is_open and day.day_first is not None]
    seconds = [day.day_first or day.month_first or 0 for day in days.values() if day != dates.Day()]
    is_early = all(
        date.fromordinal(date(1970, 1, 1).toordinal() + (days[text].day_first or 0) // DAY_S).day <= 12
        for text in settled
    )
    if len(settled) > 1 and is_early and seconds not in (sorted(seconds), sorted(seconds, reverse=True)):
        raise Refusal(
            f"some dates are text and others, such as '{settled[1]}', are out of order: a spreadsheet seems to have "
            "swapped day and month on days 1 to 12. Import the original again, with the dates as text.",
            line_of(settled[1]),
        )

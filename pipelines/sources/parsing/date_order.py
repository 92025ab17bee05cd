"""Whether 01/02/2020 is in January or February: said by the user, shown by the other dates, or asked."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from itertools import pairwise
from typing import Literal

import numpy as np

from pipelines.sources.parsing import dates
from pipelines.sources.parsing.cells import Floats, Grid, Texts
from pipelines.sources.parsing.sheet import Sheet
from pipelines.sources.reading import Refusal

#: How a layout's dates are written before anyone saves the file again. A logger writes them in any
#: order, but one day after another.
Written = Literal["day_first", "year_first", "any_way", "by_logger"]

_ASK = 'Say which in the sidecar: date_order = "dmy" or date_order = "mdy"'


def is_month_first(sheet: Sheet, name: str, grid: Grid, cells: Texts, written: Written) -> bool:
    """`name` is the date column's. It is not trusted in a provider's file: a spreadsheet changes dates."""
    _check_year_is_last(grid, cells)
    if sheet.sidecar.date_order in ("dmy", "mdy"):
        return sheet.sidecar.date_order == "mdy"
    days = {text: dates.day(text) for text in cells.spellings}
    day_first = [text for text, day in days.items() if day.month_first is None and day.day_first is not None]
    month_first = [
        text for text, day in days.items() if day.day_first is None and day.month_first is not None
    ]
    if day_first and month_first:
        raise Refusal(
            f"'{month_first[0]}' has the month first, but '{day_first[0]}' on line "
            f"{grid.line_of(cells, day_first[0])} has the day first. Correct the dates.",
            grid.line_of(cells, month_first[0]),
        )
    if day_first or month_first:
        _check_not_swapped(days, grid, cells, bool(month_first))
        return bool(month_first)
    unsure = [text for text, day in days.items() if day.day_first != day.month_first]
    if not unsure:
        return False
    if written not in ("any_way", "by_logger"):
        return _providers_order(sheet, days, unsure[0], grid.line_of(cells, unsure[0]), written)
    if stated := re.search(r"(?<![-/.])\b(dd\Wmm|mm\Wdd)\W[ay]", name.lower()):
        return stated[1].startswith("m")
    as_days = _days_in_a_row(day.day_first for day in days.values())
    as_months = _days_in_a_row(day.month_first for day in days.values())
    if written == "by_logger" and bool(as_days) != bool(as_months):
        return bool(as_months)
    raise Refusal(
        f"'{unsure[0]}' may have the day or the month first. {_ASK}", grid.line_of(cells, unsure[0])
    )


def year_first(text: str) -> str:
    """21/03/13 as 2021-03-13."""
    found = re.fullmatch(r"(\d\d)\W(\d\d?)\W(\d\d?)", text)
    return f"{dates.full_year(found[1])}-{found[2]}-{found[3]}" if found else text


def unswapped(sheet: Sheet, grid: Grid, cells: Texts, seconds: Floats, written: Written) -> Floats:
    """Each spelling's day, in a table of several rows a day whose 2 January may have become 1 February."""
    if written not in ("any_way", "by_logger") or sheet.sidecar.date_order == "ymd":
        return seconds
    is_date = ~np.isnan(seconds)
    if not 3 <= is_date.sum() <= len(cells.codes) / 4:
        return seconds
    days = [date(1970, 1, 1) + timedelta(seconds=at) for at in seconds[is_date]]
    moves = [(date(day.year, day.day, day.month) - day).days if day.day <= 12 else 0 for day in days]
    swapped = seconds.copy()
    swapped[is_date] += np.array(moves) * dates.DAY_S
    gained = _days_in_a_row(swapped[is_date]) - _days_in_a_row(seconds[is_date])
    if gained < max(2, np.count_nonzero(moves) / 2):
        return seconds
    text = cells.spellings[np.flatnonzero(is_date)[np.flatnonzero(moves)[0]]]
    cause = f"dates such as '{text}' follow each other only if their day and month are swapped"
    steps = np.diff(seconds[is_date])
    # A user may well list one day of each month.
    if written == "any_way" and ((steps > 0).all() or (steps < 0).all()):
        sheet.warn(f"{cause}. They were read as written: check them", grid.line_of(cells, text))
        return seconds
    cause += ', so they were read that way. To keep them as written, set date_order = "ymd" in the sidecar'
    sheet.warn(cause, grid.line_of(cells, text))
    return swapped


def _days_in_a_row(seconds: Iterable[float | None]) -> int:
    """How many dates are one day from the date before them."""
    return sum(abs(b - a) == dates.DAY_S for a, b in pairwise(at for at in seconds if at is not None))


def _providers_order(
    sheet: Sheet, days: dict[str, dates.Day], unsure: str, line: int, written: Written
) -> bool:
    """A provider's file covers days in a row, so the reading with the shorter span is right."""
    day_first = [day.day_first for day in days.values() if day.day_first is not None]
    month_first = [day.month_first for day in days.values() if day.month_first is not None]
    if longer := (max(day_first) - min(day_first)) - (max(month_first) - min(month_first)):
        return longer > 0
    # A single day: the period may stand above the header.
    stated = {dates.day(text).day_first for text in re.findall(r"\d{4}-\d\d-\d\d", " ".join(sheet.preamble))}
    if stated & {day_first[0], month_first[0]}:
        return day_first[0] not in stated
    if written != "day_first" or not re.fullmatch(r"\d\d/\d\d/\d{4}", unsure):
        sheet.warn(
            f"'{unsure}' was read with the day first; if that is wrong, set date_order in a sidecar", line
        )
    return False


def _check_year_is_last(grid: Grid, cells: Texts) -> None:
    """20-01-13, 20-01-14 and 20-01-15 are days of 2020, not the same day of three years."""
    short = [text for text in cells.spellings if re.fullmatch(r"\d\d\W\d\d\W\d\d", text)]
    if sum(a[-2:] != b[-2:] for a, b in pairwise(short)) > len(short) / 2:
        raise Refusal(
            f"'{cells.spellings[0]}' seems to have its year first. If so, set date_order = \"ymd\" in the "
            "sidecar; else write years with four digits.",
            int(grid.lines[0]),
        )


def _check_not_swapped(days: dict[str, dates.Day], grid: Grid, cells: Texts, month_first: bool) -> None:
    """A spreadsheet of the other convention makes wrong dates of days 1 to 12, and text of the rest."""
    converted = {
        text: day.day_first for text, day in days.items() if not day.is_open and day.day_first is not None
    }
    days_of_month = ((date(1970, 1, 1) + timedelta(seconds=at)).day for at in converted.values())
    if len(converted) < 2 or any(day > 12 for day in days_of_month):
        return
    in_order = (day.month_first if month_first else day.day_first for day in days.values())
    seconds = [at for at in in_order if at is not None]
    if seconds not in (sorted(seconds), sorted(seconds, reverse=True)):
        second = list(converted)[1]
        raise Refusal(
            f"some dates are text and others, such as '{second}', are out of order: a spreadsheet seems to "
            "have swapped day and month on days 1 to 12. Import the original again, with dates as text.",
            grid.line_of(cells, second),
        )

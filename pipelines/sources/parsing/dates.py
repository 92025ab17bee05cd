"""One date or time of day, in the spellings that people and spreadsheets use."""

import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from pipelines.sources.parsing.text import fold

DAY_S = 86_400
FIRST_YEAR, LAST_YEAR = 1800, 2199
_EPOCH = date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = date(1899, 12, 30).toordinal()
_MONTHS = {
    name: number
    for names in (
        "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
        "january february march april may june july august september october november december",
    )
    for number, full in enumerate(names.split(), 1)
    for name in (full, full[:3], full[:4])
}
_NO_PART = re.compile(
    r"\b(de|of|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?|"
    r"(seg(unda)?|ter(ca)?|qua(rta)?|qui(nta)?|sex(ta)?)(-feira)?|sab(ado)?|dom(ingo)?)\b|(?<=\d)(st|nd|rd|th|o)\b"
)
_CLOCK = re.compile(
    r"(?:(?P<excel_day>1899-12-3[01]|1900-01-01) )?"
    r"(?:(?P<hour>\d{1,2})[:h](?:(?P<minute>\d\d|\d(?=m))"
    r"(?:(?::|min|m)(?P<second>\d\d(?:[.,]\d+)?|\d(?=s))s?|min|m)?)?|(?P<bare>\d{1,4})(?:[.,]0+)?)"
    r"\s*(?:(?P<half>[ap])(?:\.? ?m)?\.?)?\s*(?P<utc>z|utc|gmt)?"
    r"\s*(?:(?P<zone>[+-]\d\d?):?(?P<zone_minute>\d\d)?)?",
    re.ASCII,
)


@dataclass(frozen=True)
class Day:
    """Seconds since 1970, read with the day first and with the month first; None where that is no date."""

    day_first: int | None = None
    month_first: int | None = None
    is_month: bool = False
    #: The spelling leaves the order open, as 01/02/2020 does and 2020-02-01 does not.
    is_open: bool = False


@lru_cache(maxsize=8192)
def day(text: str) -> Day:
    text = text.strip().lstrip("'")
    if re.fullmatch(r"\d{5}([.,]\d+)?", text, re.ASCII):
        serial = float(text.replace(",", ".")) + _EXCEL_EPOCH - _EPOCH
        return _unambiguous(round(serial * 1440) * 60)
    if compact := re.fullmatch(r"(\d{4})(\d\d)(\d\d)?(?:\.0)?", text, re.ASCII):
        parts = [part for part in compact.groups() if part]
    else:
        parts = re.findall(
            r"[0-9]+|[^\W\d]+",
            text if text[:1].isdigit() and text[4:5] in "-/" else _NO_PART.sub(" ", fold(text)),
        )
    named = [part for part in parts if not (part.isascii() and part.isdigit())]
    digits = [part for part in parts if part not in named]
    if len(parts) not in (2, 3) or len(named) > 1 or any(len(part) > 4 for part in digits):
        return Day()
    year = digits.pop(0 if len(digits[0]) == 4 else -1)
    if named or len(parts) == 2:
        month = _MONTHS.get(fold(named[0]), 0) if named else int(digits.pop()) if len(year) == 4 else 0
        return _unambiguous(_seconds(year, month, int(digits[0]) if digits else 1), is_month=not digits)
    first, second = map(int, digits)
    if len(parts[0]) == 4:
        return _unambiguous(_seconds(year, first, second))
    return Day(_seconds(year, second, first), _seconds(year, first, second), is_open=True)


def month_number(text: str) -> int | None:
    return _MONTHS.get(fold(text).strip(". "))


def _unambiguous(seconds: int | None, is_month: bool = False) -> Day:
    return Day(seconds, seconds, is_month)


def full_year(year: str) -> int:
    """Brazil's digital records start in 1961, so a two-digit year is from 1950 to 2049."""
    return int(year) if len(year) != 2 else 1950 + (int(year) + 50) % 100


def _seconds(year: str, month: int, day_of_month: int) -> int | None:
    number = full_year(year)
    try:
        days = date(number, month, day_of_month).toordinal() - _EPOCH
    except ValueError:
        return None
    return days * DAY_S if FIRST_YEAR <= number <= LAST_YEAR else None


@lru_cache(maxsize=4096)
def clock(text: str, bare_is_hhmm: bool) -> tuple[int | None, int | None]:
    """Seconds since midnight, and the zone's offset in seconds if it is stated."""
    text = text.strip().lstrip("'").lower()
    if re.fullmatch(r"0?[.,]\d*[1-9]\d*", text, re.ASCII):
        return round(float(text.replace(",", ".")) * 1440) * 60, None
    if not (found := _CLOCK.fullmatch(text)):
        return None, None
    if found["bare"]:
        hour, minute = divmod(int(found["bare"]), 100) if bare_is_hhmm else (int(found["bare"]), 0)
    else:
        hour, minute = int(found["hour"]), int(found["minute"] or 0)
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p")
    if found["excel_day"] == "1900-01-01":
        hour += 24
    seconds = hour * 3600 + minute * 60 + round(float((found["second"] or "0").replace(",", ".")))
    zone = 0 if found["utc"] else None
    if found["zone"]:
        zone = int(found["zone"]) * 3600 + int(found["zone"][0] + (found["zone_minute"] or "0")) * 60
    return (seconds, zone) if minute < 60 and seconds <= DAY_S else (None, None)

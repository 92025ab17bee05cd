"""The daily weather files of the crop model DSSAT (.WTH)."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from pipelines.sources.parsing.sheet import Sheet
from pipelines.sources.readers import spaced
from pipelines.sources.readers.crop_weather import BRAZIL, located, read_days
from pipelines.sources.readers.positions import metres, tidy_name
from pipelines.sources.readers.sites import code_of
from pipelines.sources.reading import Reading, Refusal, StationFacts

_COLUMNS = {
    "srad": "global MJ/m2",
    "tmax": "tmax_c",
    "tmin": "tmin_c",
    "rain": "rain_mm",
    "dewp": "dew_point_c",
    "tdew": "dew_point_c",
    "wind": "wind_speed_m_s km/day",
    "rhum": "humidity_pct",
    "sunh": "sunshine_h",
}
_NAMES = re.compile(r"\W*DATE\b.*\b(SRAD|TMAX|TMIN|RAIN)\b", re.IGNORECASE)
# A date of DSSAT's, except in the years 1927 to 1959, which look like a spreadsheet's serial numbers.
_ROW = re.compile(r"\W*(\d{4}|[016-9]\d|2[0-6]|\d)([0-2]\d\d|3[0-6]\d)[\s;,|\"]")
_DATA = re.compile(r'[\s;,|"]*(?!DATE)[^\s;,|"*$@!#\x1a]')
_SITE = re.compile(r"\W*@\W*(INSI|LATITUDE)", re.IGNORECASE)


def layout(sheet: Sheet) -> str | None:
    start = sheet.data[:16384]
    return "dssat" if (b"@" in start or b"srad" in start.lower()) and _header(sheet.head) else None


def _header(head: Sequence[str]) -> int:
    """The line of names, or 0. A spreadsheet takes its @ for a formula, so people remove that."""
    for number, line in enumerate(head, 1):
        if _NAMES.match(line) and not line.lstrip().startswith("!"):
            below = next((row for row in head[number:] if re.search(r"\d", row)), "")
            if re.match(r"\W*@", line) or ("srad" in line.lower() and _ROW.match(below)):
                return number
    return 0


def read(sheet: Sheet, layout: str) -> Reading:
    lines, line = spaced.lines_of(sheet), _header(sheet.head)
    text = _without_signs(lines[line])
    separator = spaced.separator_of(text)
    names = spaced.cells_of(text, separator)
    sites = dict(_site(lines, number) for number in lines if _SITE.match(lines[number]))
    facts = list(sites.values())
    for number, site in sites.items():
        if site.get("insi") != facts[0].get("insi"):
            raise Refusal(
                f"it goes on with another site, {site.get('insi')}. Give each its own file.", number
            )
    for number, other in lines.items():
        is_names = number > line and _NAMES.match(other) and not other.lstrip().startswith("!")
        if is_names and spaced.cells_of(_without_signs(other), separator) != names:
            raise Refusal("its columns change here. Give each part a file of its own.", number)
    body = {
        number: text.partition("!")[0]
        for number, text in lines.items()
        if number > line and number not in sites and _DATA.match(text)
    }
    rows = spaced.in_columns(sheet, body, separator, len(names), text)
    dated = {number: [_date(row[0]), *row[1:]] for number, row in rows.items()}
    title = next((text for text in sheet.head[:line] if re.match(r"\W*WEATHER", text, re.I)), "")
    site = facts[0] if facts else {}
    # DSSAT finds a file by its name: the site's four letters, the first year and the number of years.
    named = re.fullmatch(r"(\w{4})(\d{4})?\.wth", sheet.name, re.IGNORECASE)
    station = StationFacts(
        code_of(site.get("insi") or (named[1] if named else None)),
        name=tidy_name(re.sub(r'[;\t"]|,+$', " ", title.partition(":")[2])),
        altitude_m=metres(site.get("elev")),
    )
    station = located(sheet, station, site.get("lat"), site.get("long"), bool(BRAZIL.search(title)))
    return replace(read_days(sheet, layout, names, line, dated, _COLUMNS), station=station)


def _without_signs(names: str) -> str:
    """A line of names, each still in its place."""
    return names.partition("!")[0].replace("@", " ")


def _site(lines: dict[int, str], line: int) -> tuple[int, dict[str, str]]:
    """The line of the site's facts, and those facts by name."""
    text = _without_signs(lines[line])
    separator = spaced.separator_of(text)
    below = (at for at in range(line + 1, len(lines) + 1) if re.match(r'[\s;,|"]*[\w-]', lines[at]))
    number = next(below, line)
    names, cells = spaced.cells_of(text.lower(), separator), spaced.cells_of(lines[number], separator)
    ends, places = spaced.ends_of(text), spaced.ends_of(lines[number])
    if separator == " " and len(cells) < len(names) and {*places} <= {*ends}:
        names = [names[ends.index(place)] for place in places]
    names = [re.sub(r"^wth|^w(?=elev)|itude?$", "", name) for name in names]
    known = zip(names, cells, strict=False)
    return number, {name: cell for name, cell in known if not re.fullmatch(r"-99([.,]0*)?", cell)}


def _date(text: str) -> str:
    """YYDDD or YYYYDDD as an ISO date; anything else in a form that is no date."""
    # A spreadsheet drops the zeros that start the years 2000 to 2009.
    if found := re.fullmatch(r"(\d{4}|\d\d)(\d{3})", text.removesuffix(".0").zfill(5)):
        year, day, now = int(found[1]), int(found[2]), date.today().year
        if len(found[1]) == 2:
            year = now - (now - year) % 100
        if year and 1 <= day <= date(year, 12, 31).timetuple().tm_yday:
            return str(date.fromordinal(date(year, 1, 1).toordinal() + day - 1))
    return f"day {text}" if text else ""

"""The TOA5 tables of Campbell Scientific's loggers. A stamp ends its interval, also that of a whole day."""

import re
from itertools import zip_longest

from pipelines.sources.parsing import units, vocabulary
from pipelines.sources.parsing.lexicon import UNIT_WORDS
from pipelines.sources.parsing.sheet import Header, Sheet, split, starts_as_number
from pipelines.sources.parsing.text import fold
from pipelines.sources.parsing.vocabulary import Meaning
from pipelines.sources.readers import table, table_columns
from pipelines.sources.readers.table_columns import NO_MEASUREMENT
from pipelines.sources.reading import Reading, Refusal

_NAMES = re.compile(rb'(?im)\b(?:TIMESTAMP|TMSTAMP)(?="? ?(?:[,;\t|]|$))')
_OWN_WORD = re.compile(rb'TOA5|\bRECORD\b|RECNBR|\n"?TS"?[,;\t|]|\bRN\W+TS\b')
_HEAD_BYTES = 8192
# Out of range, in the logger's two-byte numbers.
_MARKERS = (7999.0, 6999.0)
_DAILY_TABLE = re.compile(r"da[iy]|dia|24|1440")

# What the logger did over the interval, most wanted first. A name with none of these is a sample.
_PROCESSES = ("tot", "avg", "wvc", "wvt", "max", "min", "smp")
_PROCESS = re.compile(r"_(tot|avg|max|min|smp|std|tmx|tmn|(?:s|u|d1|du|sd1|sdu)_wvt|wvc\(\d\))$")
# The names that Campbell's Short Cut gives, as words of an ordinary table. A second sensor has a number.
_QUANTITIES = {
    r"airt(emp)?_?c?": "temperature",
    r"airt(emp)?_?f": "temperature F",
    r"slrf?d?_?kw": "radiation kW",
    r"slrf?d?_?w": "radiation W",
    r"slrt?f?_?mj": "radiation MJ",
    r"slrt?f?_?kj": "radiation kJ",
    r"rain_in": "rain inches",
    r"wd": "wind direction",
    r"bp(ress)?(_(?P<unit>[a-z]+))?": "pressure",
    r"t?dew_?p(oin)?t_?c?|tdc": "dew",
    r"sunhrs": "sunshine",
}
_SPARE = re.compile(r"record|recnbr|.*bat|ptemp|panel|.*_(std|tmx|tmn|sd[1u]_wvt|wvc\(3\))$")
_EXTREMES = ("temperature_c", "humidity_pct", "dew_point_c", "wind_speed_m_s")


def layout(sheet: Sheet) -> str | None:
    names = _NAMES.search(sheet.data, 0, _HEAD_BYTES)
    if names is None:
        return None
    # Up to the end of the units, which are on the next line.
    end = sheet.offset(sheet.data.count(b"\n", 0, names.end()) + 2)
    return "campbell_toa5" if _OWN_WORD.search(sheet.data, 0, end) else None


def read(sheet: Sheet, layout: str) -> Reading:
    header, labels, processes = _header(sheet)
    described = [
        (_process(name, process), name, label)
        for name, label, process in zip_longest(header.names, labels, processes, fillvalue="")
        if name
    ]
    described.sort(key=lambda column: _rank(*column[:2]))
    sheet.known = {name: _meaning(name, label, process) for process, name, label in described}
    header = sheet.numbered(header)
    columns = table_columns.columns(sheet, header)
    rows = table.logger_rows(sheet, header, columns, _MARKERS)
    if len(rows.lines) == 1 and not _DAILY_TABLE.search(_table_name(sheet, header)):
        raise Refusal(
            "it has one row, which does not show its interval. Load it when it has more.", header.line + 1
        )
    if len(rows.lines) > 1 and not table.is_daily(rows):
        found = table.reading(sheet, header, layout, columns, rows, "hour")
        table.warn_of_clock(sheet, found)
        return found
    # A sample at midnight is not the day's mean.
    samples = {
        name for process, name, _ in described if process == "smp" and any(processes) and not sheet.note(name)
    }
    columns = [
        one
        for one in columns
        if header.names[one.index] not in samples or not _is_mean(one.variable, one.unit)
    ]
    return table.reading(sheet, header, layout, columns, table.on_their_days(sheet, rows), "day")


def _header(sheet: Sheet) -> tuple[Header, tuple[str, ...], tuple[str, ...]]:
    """The names, and the units and processes on the lines below them, which an editor may have removed."""
    (line, text), *others = (sheet.line_at(found.start()) for found in _NAMES.finditer(sheet.data))
    separator = max(",;\t|", key=text.count)
    names = split(text, separator)
    stamp_at = next((at for at, name in enumerate(names) if _NAMES.match(name.encode())), 0)
    for number, other in others:
        if split(other, separator) != names:
            raise Refusal(
                "another table with other columns starts here. Give each a file of its own.", number
            )
    labels: tuple[str, ...] = ()
    processes: tuple[str, ...] = ()
    for text in sheet.head[line : line + 5]:
        cells = split(text, separator)[: len(names)]
        stamp = cells[stamp_at] if stamp_at < len(cells) else ""
        if starts_as_number(stamp):
            break
        line += 1
        if any(cells) and {cell.lower() for cell in cells} & {*_PROCESSES[:3], "smp", "max"} and not stamp:
            processes = cells
        elif any(cells):
            labels = labels or cells
    return Header(line, separator, names), labels, processes


def _table_name(sheet: Sheet, header: Header) -> str:
    cells = next((split(line, header.separator) for line in sheet.head[: header.line] if "TOA5" in line), ())
    return fold(cells[7]) if len(cells) > 7 else ""


def _process(name: str, stated: str) -> str:
    ending = _PROCESS.search(name.lower())
    return stated.lower() or (re.sub(r".*_|\(.*", "", ending[1]) if ending else "smp")


def _rank(process: str, name: str) -> tuple[bool, bool, int]:
    """A bare "Temp" may be of anything, so it comes last; and a first sensor comes before a second."""
    is_bare = bool(re.match(r"temp(_?[cf])?(_|$)(?!.*ar)", name.lower()))
    return is_bare, bool(re.search(r"[_(][2-9](?!\w)|_[2-9]_", name)), [*_PROCESSES, process].index(process)


def _meaning(name: str, label: str, process: str) -> Meaning:
    if name.lower() in ("timestamp", "tmstamp"):
        return Meaning("date")
    if _SPARE.match(name.lower()):
        return NO_MEASUREMENT
    meaning = vocabulary.meaning(_in_words(name))
    if not meaning.is_measured:
        # A station's name on each row still counts, but no other clock than the stamp does.
        return meaning if meaning.variable == "station" else Meaning(None, _unit_tags(label) or meaning.tags)
    if process in ("max", "min") and meaning.variable in _EXTREMES:
        meaning = vocabulary.meaning(f"{_in_words(name)} {process}")
    elif process in ("max", "min") and not meaning.tags & {"max", "min", "gust"}:
        return Meaning(None, (_unit_tags(label) or meaning.tags) | NO_MEASUREMENT.tags)
    stated = _unit_tags(label)
    tags = meaning.tags if not label else meaning.tags.difference(UNIT_WORDS).union(stated or ())
    unit = units.unit_of(meaning.variable, tags) if meaning.variable else None
    if unit is None or stated is None or process not in _PROCESSES:
        return Meaning(None, tags)
    # The sum of irradiances, or the mean of amounts, depends on how often the logger scans.
    is_scaled = process == "tot" if _is_mean(meaning.variable or "", unit) else process == "avg"
    return Meaning(None if is_scaled else meaning.variable, tags)


def _is_mean(variable: str, unit: units.Unit) -> bool:
    """Whether the variable is averaged over time, and is no total or extreme."""
    return unit.is_rate or variable in (*_EXTREMES, "pressure_hpa")


def _in_words(name: str) -> str:
    """A name as an ordinary table would have it, without its process."""
    ending = _PROCESS.search(name.lower())
    stem = re.sub(r"_\d$|\(\d\)$", "", name[: ending.start()] if ending else name)
    if ending and ending[1] == "wvc(2)":
        return "wind direction"
    # Short Cut's soil probes give a bare T.
    if re.fullmatch(r"t\d*(_[cf])?", stem.lower()):
        return ""
    for pattern, words in _QUANTITIES.items():
        if found := re.fullmatch(pattern, stem.lower()):
            return f"{words} {found.groupdict().get('unit') or ''}"
    return stem


def _unit_tags(label: str) -> frozenset[str] | None:
    """None for a unit that is not known, such as mV."""
    label = re.sub(r"(?i)\b(seconds?|sec|segundos?)\b", "s", label)
    label = re.sub(r"(?i)\b(met(er|re)s?|metros?)\b", "m", label)
    return vocabulary.tags_of(label) if vocabulary.words(label) else frozenset()

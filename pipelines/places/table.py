"""The places that a user asks about: one from the command line, or a table of them."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from pipelines.errors import UsageError
from pipelines.places.states import state_of
from pipelines.settings.limits import LimitsSettings
from pipelines.sources.parsing import numbers, text, workbook
from pipelines.sources.reading import Refusal

#: Column names, with no case, accents, units or punctuation.
_NAMES = {
    "latitude": r"lat(itude)?",
    "longitude": r"lon(g|gitude)?|lng",
    "altitude_m": r"alt(itude)?|elev(ation|acao)?|altura|cota",
    "name": r"name|nome|place|local(idade)?|lugar|site|city|cidade|municipio|fazenda|farm|ponto|point",
    "state": r"uf|estado|state|siglauf|codigouf|coduf",
}
_UNITS = re.compile(r"\(.*?\)|\[.*?\]|\b(deg(rees)?|graus|decima(l|is)|dd|m|met(er|re|ro)s|vl|nu|no|nm)\b")
_SEXAGESIMAL = re.compile(r"""([\d.,]+) *[°º] *(?:([\d.,]+) *['′’] *(?:([\d.,]+) *(?:["″”]|''))?)?""")
_LOWEST_M, _HIGHEST_M = -50, 3100


@dataclass(frozen=True)
class Place:
    name: str
    latitude: float
    longitude: float
    altitude_m: float | None = None
    #: Opens a message about it: the file and line that it came from.
    origin: str = ""
    state: str | None = None
    #: The cells of its row in a table, other than its coordinates and altitude.
    columns: dict[str, str] = field(default_factory=dict)


def parse_place(name: str, latitude: str, longitude: str, altitude: str = "", origin: str = "") -> Place:
    """From text, with either decimal mark; degrees, minutes and seconds are also accepted."""
    north, east = _degrees(latitude, "N", "S"), _degrees(longitude, "EL", "WO")
    if north is None or east is None:
        what, given = ("latitude", latitude) if north is None else ("longitude", longitude)
        raise UsageError(f"{origin}the {what} {given!r} is not a number of degrees, such as -15.79.")
    return Place(name, north, east, parse_altitude(altitude, origin), origin)


def parse_altitude(altitude: str, origin: str = "") -> float | None:
    """Metres, with or without the unit; None for empty text."""
    digits = altitude.strip().removesuffix("m").strip()
    if re.fullmatch(r"\+?[1-3][.,]\d{3}", digits):
        raise UsageError(f"{origin}the altitude {altitude!r} is ambiguous. Write it with no thousands mark.")
    height = numbers.number(digits)
    if altitude and (height is None or not _LOWEST_M <= height <= _HIGHEST_M):
        raise UsageError(f"{origin}the altitude {altitude!r} is not a height in Brazil, in metres.")
    return height


def read_places(path: Path) -> list[Place]:
    """A CSV or spreadsheet with columns for latitude and longitude, and perhaps a name and an altitude."""
    try:
        data = path.read_bytes()
        pages = workbook.pages(data, LimitsSettings(), None) if workbook.is_office_file(data) else {"": data}
        texts = [text.decode(text.plain(page)) for page in pages.values()]
        places = [place for page in texts for place in _places(page, path)]
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}") from error
    except (Refusal, csv.Error) as error:
        raise UsageError(f"{path}: {error}") from error
    if not places:
        raise UsageError(f"{path}: no places. It needs a header such as name,latitude,longitude, then rows.")
    return places


def _places(page: str, path: Path) -> Iterator[Place]:
    lines = page.split("\n")
    header = _header(lines)
    if header is None:
        return
    start, separator, names, at = header
    reader = csv.reader(io.StringIO("\n".join(lines[start:])), delimiter=separator, skipinitialspace=True)
    for row in reader:
        cells, line = [cell.strip() for cell in row], start + reader.line_num
        if not any(cells) or cells == names or (cells[0].startswith("#") and not any(cells[1:])):
            continue
        origin = f"{path}, line {line}: "
        if any(cells[len(names) :]) or (separator == "," and _is_split_number(cells, at)):
            raise UsageError(
                f"{origin}the row has more cells than the header. With decimal commas, or commas in names, "
                "save it with ';' between the columns."
            )
        cells += [""] * (len(names) - len(cells))
        value = {role: cells[index] for role, index in at.items()}
        name = value.get("name") or f"line {line}"
        place = parse_place(name, value["latitude"], value["longitude"], value.get("altitude_m", ""), origin)
        position = [at.get(role) for role in ("latitude", "longitude", "altitude_m")]
        own = {title: cells[index] for index, title in enumerate(names) if title and index not in position}
        yield replace(place, state=state_of(value.get("state", "")), columns=own)


def _header(lines: list[str]) -> tuple[int, str, list[str], dict[str, int]] | None:
    """The first line that names both coordinates: its number, separator, names, and each role's column."""
    for number, line in enumerate(lines[:100], 1):
        for separator in ";\t,| ":
            row = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
            names = [name.strip() for name in row]
            keys = [re.sub(r"\W", "", _UNITS.sub("", text.fold(name).replace("_", " "))) for name in names]
            at = {
                role: index
                for role, pattern in _NAMES.items()
                for index, key in reversed(list(enumerate(keys)))
                if re.fullmatch(pattern, key)
            }
            # A title may mention both words, but a header split by spaces has little else.
            if {"latitude", "longitude"} <= at.keys() and (separator != " " or len(at) == len(names)):
                if 0 not in at.values():
                    at.setdefault("name", 0)
                return number, separator, names, at
    return None


def _is_split_number(cells: list[str], at: dict[str, int]) -> bool:
    """Whether a decimal comma has pushed a coordinate's decimals into the next column."""
    first = min(at["latitude"], at["longitude"])
    return bool(re.fullmatch(r"-?\d+,\d+,-\d+,\d+", ",".join(cells[first : first + 4])))


def _degrees(given: str, positive: str, negative: str) -> float | None:
    cell = given.strip().upper()
    side = cell[-1:] if cell[-1:].isalpha() else cell[:1] if cell[:1].isalpha() else ""
    if side not in ("", *positive, *negative):
        return None
    cell = cell.removesuffix(side).removeprefix(side).strip()
    value = numbers.number(cell)
    if value is None and (match := _SEXAGESIMAL.fullmatch(cell.lstrip("-−+"))):
        parts = [numbers.number(part or "0") for part in match.groups()]
        if all(part is not None and (part < 60 or not i) for i, part in enumerate(parts)):
            size = sum((part or 0) / 60**i for i, part in enumerate(parts))
            value = -size if cell[0] in "-−" else size
    return -abs(value) if value is not None and side and side in negative else value

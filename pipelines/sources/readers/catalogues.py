"""Lists of stations: INMET's catalogues as CSV or JSON, and SONDA's table."""

import json
import re
from collections.abc import Iterator

from pipelines.sources.known import SONDA_STATIONS, sonda_code
from pipelines.sources.parsing.sheet import SEPARATORS, Header, Sheet, split
from pipelines.sources.parsing.text import decode
from pipelines.sources.parsing.vocabulary import words
from pipelines.sources.readers import inmet
from pipelines.sources.readers.positions import placed, tidy_name, tidy_state
from pipelines.sources.reading import Reading, Refusal, StationFacts

# The keys of: code, name, state, latitude, longitude, altitude, situation.
_INMET = ("cdestacao", "dcnome", "sgestado", "vllatitude", "vllongitude", "vlaltitude", "cdsituacao")
_SONDA = ("sigla", "estacao", "uf", "latitude", "longitude", "altm", "status")
_FIELDS = ("code", "name", "state", "latitude", "longitude", "altitude_m", "situation")
_SITUATIONS = {
    **dict.fromkeys(("operante", "ativa"), "operating"),
    "pane": "faulty",
    **dict.fromkeys(("desativada", "inativa", "fechada"), "closed"),
}

#: A station's line (None in JSON) and its fields by key.
Entry = tuple[int | None, dict[str, str]]


def is_json(sheet: Sheet) -> bool:
    return bool(re.match(rb"\s*\[\s*\{", sheet.data[:200]))


def layout(sheet: Sheet) -> str | None:
    if is_json(sheet):
        return "inmet_station_list" if b"cd_estacao" in sheet.data[:5000].lower() else None
    if _header(sheet, _INMET):
        return "inmet_catalogue"
    return "sonda_catalogue" if _header(sheet, _SONDA) else None


def read(sheet: Sheet, layout: str) -> Reading:
    keys = _SONDA if layout == "sonda_catalogue" else _INMET
    header = None if layout == "inmet_station_list" else _header(sheet, keys)
    stations: dict[str, StationFacts] = {}
    for line, fields in _rows(sheet, header) if header else _objects(sheet):
        if station := _station(sheet, line, [fields.get(key, "").strip() for key in keys], keys is _SONDA):
            stations[station.station_id] = station
    if not stations:
        raise Refusal(": ".join(["the catalogue has no station that can be used", *sheet.warnings[:1]]))
    roles = dict(zip(keys, _FIELDS, strict=True))
    columns = zip(header.names, header.keys, strict=True) if header else ()
    return Reading(
        layout,
        catalogue=tuple(stations[code] for code in sorted(stations)),
        columns=tuple((name, roles.get(key), None) for name, key in columns if name),
    )


def _header(sheet: Sheet, keys: tuple[str, ...]) -> Header | None:
    for line, text in enumerate(sheet.head[:20], 1):
        for separator in SEPARATORS if "latitude" in text.lower() else ():
            header = Header(line, separator, split(text, separator))
            if {keys[0], keys[3], keys[4]} <= {*header.keys}:
                return header
    return None


def _rows(sheet: Sheet, header: Header) -> Iterator[Entry]:
    named = header.named
    lines = decode(sheet.data[sheet.offset(header.line) :]).split("\n")
    for line, text in enumerate(lines, header.line + 1):
        cells = split(text, header.separator)
        if not any(cells) or cells == header.names or text.startswith("#"):
            continue
        # Only the last columns may be left off a row, and SONDA's are remarks.
        if len(cells) < named - header.has("observa") or any(cells[named:]):
            sheet.warn(
                f"the row has {len(cells)} cells where the table has {named} columns, and was left out", line
            )
        else:
            yield line, dict(zip(header.keys, cells, strict=False))


def _objects(sheet: Sheet) -> Iterator[Entry]:
    try:
        listed = json.loads(decode(sheet.data))
    except json.JSONDecodeError as error:
        raise Refusal(
            f"the list of stations is cut off or not valid JSON ({error.msg}). Get it again.", error.lineno
        ) from error
    for entry in listed:
        if isinstance(entry, dict):
            yield None, {"".join(words(key)): str(value) for key, value in entry.items() if value is not None}


def _station(sheet: Sheet, line: int | None, fields: list[str], is_sonda: bool) -> StationFacts | None:
    code, name, state, *position, situation = fields
    code = sonda_code(code.upper())
    # SONDA's table ends with a legend, and stars the former site of a station that moved.
    if is_sonda and (not code or code.endswith("*")):
        return None
    if not re.fullmatch("[A-Z]{3}" if is_sonda else inmet.CODE, code):
        sheet.warn(f"'{code[:40]}' is not a station's code, so its entry was left out", line)
        return None
    status = next((_SITUATIONS[word] for word in words(situation) if word in _SITUATIONS), None)
    network = "sonda" if is_sonda else inmet.network(code)
    # Several states in SONDA's table are wrong.
    right_state = SONDA_STATIONS[code].state if code in SONDA_STATIONS else tidy_state(state)
    station = placed(StationFacts(code, network, tidy_name(name), right_state, situation=status), *position)
    if station.latitude is None:
        sheet.warn(f"the position of {code} is missing or ruined, so its entry was left out", line)
        return None
    return station

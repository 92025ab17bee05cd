"""NASA POWER: its point and regional files, the replies of its API, and what R's nasapower saves."""

import json
import re
from dataclasses import replace
from typing import Any

import numpy as np

from pipelines.sources.parsing import numbers, units, vocabulary
from pipelines.sources.parsing.cells import Floats
from pipelines.sources.parsing.dates import DAY_S
from pipelines.sources.parsing.sheet import SEPARATORS, Header, Sheet, split
from pipelines.sources.parsing.stamps import time_columns
from pipelines.sources.parsing.tables import HOUR_S, Column, Rows, describe, read_rows
from pipelines.sources.parsing.text import plain
from pipelines.sources.parsing.units import Unit
from pipelines.sources.parsing.vocabulary import Meaning
from pipelines.sources.readers import satellite
from pipelines.sources.readers.known_columns import stored_name
from pipelines.sources.reading import Reading, Refusal
from solar_models.evapotranspiration import wind_at_2m
from solar_models.satellite.products import POWER

#: Each parameter's variable, and its unit where the file states none. Of two, the earlier is read.
PARAMETERS = {
    "ALLSKY_SFC_SW_DWN": ("global", ""),
    "T2M_MAX": ("tmax_c", "C"),
    "T2M_MIN": ("tmin_c", "C"),
    "T2M": ("temperature_c", "C"),
    "T2MDEW": ("dew_point_c", "C"),
    "RH2M": ("humidity_pct", "%"),
    "WS10M": ("wind_speed_m_s", "m/s"),
    "WS2M": ("wind_speed_m_s", "m/s"),
    "PRECTOTCORR": ("rain_mm", "mm"),
    "PRECTOT": ("rain_mm", "mm"),
    "PS": ("pressure_hpa", "kPa"),
}
_TIMES = {"YEAR": "year", "MO": "month", "MM": "month", "DY": "day", "DD": "day", "DOY": "doy", "HR": "hour"}
_OWN_NAME = re.compile(r"(ALLSKY|CLRSKY)_|PRECTOT|T2M_M(AX|IN)$|(RH|WS)(2|10)M$|T2MDEW")
_HEAD = re.compile(r"\W*(BEGIN\W+HEADER|NASA\W+POWER\W.*Resolution)", re.IGNORECASE)
_REPLY = re.compile(rb'"parameter"\s*:\s*\{\s*"[A-Z]|"POWER \w+ API"|power\.larc\.nasa\.gov/api')
_NUMBER = r"(-?\d+(?:[.,]\d+)?)"
_IN_NAME = re.compile(r"_(\d{3})d(\d+)([NS])_(\d{3,4})d(\d+)([EW])")
_NOT_DAYS = "it has POWER's means of months or years. Order daily values at power.larc.nasa.gov."


def is_reply(sheet: Sheet) -> bool:
    return sheet.data[:200].lstrip().startswith(b"{") and bool(_REPLY.search(sheet.data[:20_000]))


def layout(sheet: Sheet) -> str | None:
    if is_reply(sheet) or any(map(_HEAD.match, sheet.head[:3])):
        return "nasa_power"
    if not re.search(rb"(?i)ALLSKY|PRECTOT|2M", sheet.data[:2000]) or not (header := _header(sheet)):
        return None
    # A station's table may carry POWER's columns beside its own.
    others = [name for name in header.names if _key(name) not in PARAMETERS and _key(name) not in _TIMES]
    powers = [name for name in header.names if _OWN_NAME.match(_key(name))]
    is_certain = any(_key(name).startswith(("ALLSKY", "CLRSKY", "PRECTOT")) for name in powers)
    is_likely = is_certain or ("YEAR" in header.names and any(map(str.isupper, powers)))
    has_own = any(sheet.meaning(name).is_measured for name in others if name not in powers)
    return "nasa_power" if is_likely and not has_own else None


def read(sheet: Sheet, layout: str) -> Reading:
    if is_reply(sheet):
        sheet = replace(sheet, data=plain(_as_saved(sheet.data).encode()))
    if not (header := _header(sheet)):
        if re.search(r"Climatolog|Monthly", " ".join(sheet.head[:4])):
            raise Refusal(_NOT_DAYS)
        raise Refusal(f"it is from NASA POWER, but has none of {', '.join(PARAMETERS)} by date.")
    head = "\n".join(sheet.head[: header.line - 1])
    _explain(sheet, header)
    place, columns = satellite.coordinate_columns(sheet, header), _columns(sheet, header, head)
    rows = read_rows(sheet, header, [*place, *columns], (-999.0, -99.0), "any_way")
    if rows.are_months:
        raise Refusal(_NOT_DAYS, header.line)
    values = satellite.positions(sheet, rows, place, _position(head, sheet.name))
    is_hourly = "hour" in time_columns(sheet, header)
    for at, column in enumerate(columns):
        if not column.unit.label:
            unit = _likely_unit(sheet, header, rows, values["latitude"], column, is_hourly)
            columns[at] = column = replace(column, unit=unit)
        values[column.variable] = rows.converted(column, HOUR_S if is_hourly else DAY_S)
    if is_hourly:
        is_utc = sheet.sidecar.clock == "utc" or bool(re.search(r"in UTC|_UTC\b", f"{head} {sheet.name}"))
        rows, values = satellite.days_of_hours(rows, values, is_utc)
    height = re.search(rf"region = {_NUMBER} meters", head)
    found = satellite.table(sheet, POWER.name, rows, values, height and numbers.number(height[1]))
    return Reading(layout, tables={"satellite": found}, columns=describe(sheet, header, [*place, *columns]))


def _key(name: str) -> str:
    return "_".join(re.findall(r"[A-Z0-9]+", name.upper()))


def _header(sheet: Sheet) -> Header | None:
    for number, line in enumerate(sheet.head, 1):
        for separator in SEPARATORS:
            names = split(line, separator)
            upper = {_key(name) for name in names}
            has_date = any(vocabulary.meaning(name).variable == "date" for name in names)
            if upper & PARAMETERS.keys() and (has_date or upper & {"YEAR", "YYYYMMDD"}):
                return Header(number, separator, names)
    return None


def _explain(sheet: Sheet, header: Header) -> None:
    """A spreadsheet may have rewritten a date, so its parts are read where there are both."""
    has_parts = "YEAR" in map(_key, header.names)
    for name in header.names:
        is_date = _key(name) == "YYYYMMDD" or vocabulary.meaning(name).variable == "date"
        sheet.known[name] = Meaning("date" if is_date and not has_parts else _TIMES.get(_key(name)))
        if _key(name) in PARAMETERS:
            sheet.known[name] = Meaning(PARAMETERS[_key(name)][0])


def _columns(sheet: Sheet, header: Header, head: str) -> list[Column]:
    """Radiation has a unit with no label where the file states none."""
    found: dict[str, Column] = {}
    upper = [_key(name) for name in header.names]
    for parameter, (variable, usual) in PARAMETERS.items():
        if parameter not in upper:
            continue
        index = upper.index(parameter)
        if not sheet.meaning(header.names[index]).variable:
            continue
        stated = re.search(rf"^\W*{parameter}\b.*\(([^()]*)\)\W*$", head, re.MULTILINE)
        note = sheet.note(header.names[index])
        written = (note and note.unit) or (stated[1] if stated else usual)
        tags = vocabulary.tags_of(written.replace("W-hr", "Wh").replace("^", ""))
        unit = units.unit_of(variable, tags) if tags else None
        if written and unit is None:
            raise Refusal(
                f"the unit of {parameter}, '{written}', is not known. Order metric units.", header.line
            )
        if unit and parameter == "WS2M":
            unit = Unit(f"{unit.label} at 2 m", unit.factor / float(wind_at_2m(1)))
        name = stored_name(variable)
        found.setdefault(name, Column(index, name, unit or Unit("")))
    return list(found.values())


def _likely_unit(
    sheet: Sheet, header: Header, rows: Rows, latitude: Floats, column: Column, is_hourly: bool
) -> Unit:
    """POWER's three communities have units too far apart for one to pass for another."""
    kt = satellite.clearness(rows.seconds, latitude, rows.values[column.index])
    kt = kt[np.isfinite(kt)] * (24 if is_hourly else 1)
    choices = (Unit("MJ/m²"), units.WATT if is_hourly else Unit("kWh/m²", 3.6), units.WATT)
    factors = {u: u.factor * ((HOUR_S if is_hourly else DAY_S) if u.is_rate else 1) for u in choices}
    fitting = [unit for unit, factor in factors.items() if not len(kt) or 0.26 < kt.mean() * factor < 0.85]
    if not fitting or (0 < len(kt) < 10 and not is_hourly and fitting[0].label == "kWh/m²"):
        raise Refusal(
            "the unit of its radiation cannot be told. Give it in the sidecar:\n[columns]\n"
            f'{header.names[column.index]} = {{ unit = "MJ/m2" }}  # for the community AG; RE has kWh/m2',
            header.line,
        )
    sheet.warn(f"it states no unit; by its size, radiation was read as {fitting[0].label}", header.line)
    return fitting[0]


def _position(head: str, name: str) -> tuple[float, float] | None:
    if found := re.search(rf"latitude[^\d-]*{_NUMBER}\W*longitude[^\d-]*{_NUMBER}", head, re.IGNORECASE):
        return float(found[1].replace(",", ".")), float(found[2].replace(",", "."))
    if found := _IN_NAME.search(name):
        north, east = (float(f"{found[at]}.{found[at + 1]}") for at in (1, 4))
        return north * (1 if found[3] == "N" else -1), east * (1 if found[6] == "E" else -1)
    return None


def _as_saved(data: bytes) -> str:
    """A reply in JSON, or a recording of any reply, as the text that POWER would have saved."""
    try:
        reply = json.loads(data)
        if "http_interactions" in reply:
            body = reply["http_interactions"][0]["response"]["body"]["string"]
            return _as_saved(body.encode()) if body.startswith("{") else body
        return _of_features(reply)
    except json.JSONDecodeError as error:
        cause = f"it is a reply of NASA POWER that is cut off or damaged ({error.msg}). Fetch it again."
        raise Refusal(cause, error.lineno) from error
    except (LookupError, TypeError, AttributeError, ValueError) as error:
        raise Refusal(f"it is a reply of NASA POWER with no data in it: {data[:200]!r}") from error


def _of_features(reply: dict[str, Any]) -> str:
    features = reply.get("features") or [reply]
    names = sorted({name for feature in features for name in feature["properties"]["parameter"]})
    lines = [f"{name} ({facts['units']})" for name, facts in reply.get("parameters", {}).items()]
    lines.append(f"in {reply.get('header', {}).get('time_standard', 'LST')}")
    rows, has_hours = [], False
    for feature in features:
        longitude, latitude, *height = feature["geometry"]["coordinates"]
        lines += [f"region = {height[0]} meters"] if height and len(features) == 1 else []
        series = feature["properties"]["parameter"]
        for stamp in sorted({stamp for values in series.values() for stamp in values}):
            if not re.fullmatch(r"\d{8}(\d\d)?", stamp):
                raise Refusal(_NOT_DAYS)
            has_hours = len(stamp) > 8
            cells = [latitude, longitude, stamp[:4], *re.findall("..", stamp[4:])]
            cells += [series.get(name, {}).get(stamp) for name in names]
            rows.append(",".join("" if cell is None else str(cell) for cell in cells))
    header = ",".join(["LAT,LON,YEAR,MO,DY", *(["HR"] if has_hours else []), *names])
    return "\n".join([*lines, header, *rows, ""])

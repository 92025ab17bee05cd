"""INMET's data under other names: those of its API, of Base dos Dados and of the R package BrazilMet."""

import json
import re
from dataclasses import replace

from pipelines.sources.parsing.sheet import Header, Sheet, split
from pipelines.sources.parsing.text import decode
from pipelines.sources.parsing.vocabulary import words
from pipelines.sources.readers import catalogues, inmet
from pipelines.sources.readers.known_columns import Names, explain
from pipelines.sources.readers.positions import placed, tidy_name, tidy_state
from pipelines.sources.reading import Reading, Refusal, StationFacts
from pipelines.sources.sidecar import quoted

# What each column holds, and its keys in the API, in Base dos Dados and in BrazilMet's releases.
_KEYS = {
    "date": ("dtmedicao", "", ""),
    "hour": ("hrmedicao", "", ""),
    "station": ("cdestacao", "idestacao", "stationcode omm"),
    "global": ("radglo", "radiacaoglobal", "srkjm2"),
    "global MJ/m2": ("", "", "srmjm2 srmjm2day srmjm2day1"),
    "sunshine_h": ("insohora", "", ""),
    "cloud_tenths": ("nebuhora", "", ""),
    "temperature_c": ("temins temmed temphora tempmed", "temperaturabulbohora", "tairdrybulbc tairmeanc"),
    "tmax_c": ("temmax tempmax", "temperaturamax", "tairmaxc"),
    "tmin_c": ("temmin tempmin", "temperaturamin", "tairminc"),
    "dew_point_c": ("ptoins ptomed", "temperaturaorvalhohora", "dewtmeanc"),
    "dew_point_max_c": ("ptomax", "temperaturaorvalhomax", "dewtmaxc"),
    "dew_point_min_c": ("ptomin", "temperaturaorvalhomin", "dewtminc"),
    "humidity_pct": ("umdins umdmed umidhora umidmed", "umidaderelhora", "rhmeanporc"),
    "humidity_max_pct": ("umdmax umidmax", "umidaderelmax", "rhmaxporc"),
    "humidity_min_pct": ("umdmin umidmin", "umidaderelmin", "rhminporc"),
    "pressure_hpa": ("preins premed pressest", "pressaoatmhora", "patmmb"),
    "rain_mm": ("chuva", "precipitacaototal", "rainfallmm"),
    # BrazilMet's ws_2 is INMET's wind at 10 m, except in the releases that have ws_10 before it.
    "wind_speed_m_s": (
        "venvel venvelmed ventvel velventomed",
        "ventovelocidade",
        "ws_10_m_s ws_10_m_s_1 ws_2_m_s ws_2_m_s_1",
    ),
    "wind_gust_m_s": ("venraj", "ventorajadamax", "ws_gust_m_s ws_gust_m_s_1"),
    "wind_direction_deg": ("vendir ventdir", "ventodirecao", "wddegrees"),
    "ignore": ("temsen temcpu tenbat", "", "station ramjm2 ramjm2day ramjm2day1"),
}
_NAMES: dict[str, Names] = {
    layout: {"".join(words(key)): meaning for meaning, keys in _KEYS.items() for key in keys[at].split()}
    for at, layout in enumerate(("inmet_api", "base_dos_dados", "brazilmet"))
}
# Keys that nobody else uses.
_OWN_KEYS = {
    "inmet_api": {"hrmedicao", "radglo", "temins", "umdins"},
    "base_dos_dados": {"temperaturabulbohora", "temperaturaorvalhohora", "umidaderelhora", "pressaoatmhora"},
    "brazilmet": {"srmjm2", "srkjm2", "srmjm2day", "srmjm2day1", "tairdrybulbc", "dewtmeanc", "rhmeanporc"},
}
_COMMON = {"chuva", "tempmax", "tempmin", "tempmed", "station", "rainfallmm"}
_FACTS = {
    "name": ("dcnome", "station"),
    "state": ("uf", "sgestado"),
    "latitude": ("vllatitude", "latitudedegrees", "latitude"),
    "longitude": ("vllongitude", "longitudedegrees", "longitude"),
    "altitude": ("vlaltitude", "altitudem", "altitude"),
}
_NOTHING = ("", "na", "nan", "null", "none")
# BrazilMet's own clocks, which put Mato Grosso do Sul with Brasília.
_BRAZILMET_OFFSET_H = {"AC": -5, "AM": -4, "MT": -4, "RO": -4, "RR": -4}
# No day has as many MJ/m², and none but the darkest as few kJ/m².
_MOST_DAILY_MJ_M2 = 50


def layout(sheet: Sheet) -> str | None:
    if catalogues.is_json(sheet):
        return "inmet_api" if b'"dt_medicao"' in sheet.data[:5000].lower() else None
    keys = {*sheet.header.keys} if sheet.header else set()
    if not keys & {"data", "date", "dtmedicao", "datehourutc", "datahora"}:
        return None
    if "idestacao" in keys and "hora" in keys and keys & {"radiacaoglobal", "precipitacaototal"}:
        return "base_dos_dados"
    if "dtmedicao" in keys:
        return "inmet_api"
    # One such name may be chance, in a user's own table.
    for name, own in _OWN_KEYS.items():
        if keys & own and len(keys & _NAMES[name].keys() - _COMMON) > 1:
            return name
    return None


def read(sheet: Sheet, layout: str) -> Reading:
    sheet, header = _from_json(sheet) if catalogues.is_json(sheet) else (sheet, sheet.header)
    assert header
    sheet.usual_decimal = "."
    first = _first_row(sheet, header)
    names, offset_h = _NAMES[layout], None
    if "datehourutc" in first:
        # R's readr takes this column for the computer's own time, moves it, and marks it with a Z.
        if first["datehourutc"].endswith("Z") and first.keys() >= {"date", "hour", "uf"}:
            names, offset_h = {**names, "datehourutc": "ignore"}, _BRAZILMET_OFFSET_H.get(first["uf"], -3)
        else:
            names = {**names, "datehourutc": "date", "date": "ignore", "hour": "ignore"}
    elif layout == "brazilmet" and "hour" in first:
        offset_h = _BRAZILMET_OFFSET_H.get(first.get("uf", ""), -3)
    if header.has("ws10"):
        names = {**names, **{key: "ignore" for key in header.keys if key.startswith("ws2")}}
    explain(sheet, header, names)

    if not _is_hourly(sheet, header, first):
        reading = _checked(header, inmet.days(sheet, header, layout))
    elif first.get("cdestacao", "").isdigit() or header.has("insohora", "nebuhora", "temphora"):
        reading = inmet.three_a_day(sheet, header, layout)
    else:
        reading = inmet.hours(sheet, header, layout, offset_h=offset_h)
    return replace(reading, station=reading.station and _described(sheet, reading.station, first))


def _first_row(sheet: Sheet, header: Header) -> dict[str, str]:
    lines = (line for line in sheet.head[header.line :] if re.search(r"\d", line) and not line.count('"') % 2)
    rows = (split(line, header.separator) for line in lines)
    cells = next((row for row in rows if len(row) >= header.named), [""] * header.named)
    return dict(zip(header.keys, cells, strict=False))


def _is_hourly(sheet: Sheet, header: Header, first: dict[str, str]) -> bool:
    if "datehourutc" in first or any(sheet.meaning(name).variable == "hour" for name in header.names):
        return True
    # The time may share the date's cell. R and spreadsheets give every day of a daily table the same one.
    times = re.findall(r"[ T](\d\d?:\d\d)", "\n".join(sheet.head[header.line :][:30]))
    return len(set(times)) > 2


def _checked(header: Header, reading: Reading) -> Reading:
    """Whoever sums the hours into days may change their unit too, and keep the name."""
    for name, variable, unit in reading.columns:
        if variable == "global_mj_m2" and unit == "kJ/m²":
            highest = reading.tables["day"][variable].max()
            if isinstance(highest, float) and 0 < highest * 1000 < _MOST_DAILY_MJ_M2:
                raise Refusal(
                    f"column '{name}' is too small for INMET's unit, kJ/m². Give its unit in the sidecar, "
                    f'as in:\n[columns]\n{quoted(name)} = {{ unit = "MJ/m2" }}',
                    header.line,
                )
    return reading


def _described(sheet: Sheet, station: StationFacts, row: dict[str, str]) -> StationFacts:
    name, state, north, east, height = (
        next((row[key] for key in keys if row.get(key, "").lower() not in _NOTHING), None)
        for keys in _FACTS.values()
    )
    found = placed(replace(station, name=tidy_name(name), state=tidy_state(state)), north, east, height)
    if (north or east) and found.latitude is None:
        sheet.warn(f"its position, '{north}' '{east}', is ruined, so it was not used")
    elif north and height and found.altitude_m is None:
        sheet.warn(f"the altitude '{height[:40]}' is ruined or ambiguous, so it was not used")
    return found


def _from_json(sheet: Sheet) -> tuple[Sheet, Header]:
    """The records as rows, so that a message's line is the number of its record."""
    text = decode(sheet.data).rstrip()
    is_whole = text.endswith("]")
    try:
        listed = json.loads(text if is_whole else text[: text.rfind("}") + 1] + "]")
    except json.JSONDecodeError as error:
        raise Refusal(f"it is not valid JSON ({error.msg}). Get it again.", error.lineno) from error
    records = [record if isinstance(record, dict) else {} for record in listed]
    names = tuple(dict.fromkeys(name for record in records for name in record))
    if not is_whole:
        sheet.warn(f"the file is cut off after record {len(records):,}; the records up to it were read")
    lines = ("\t".join(_cell(record.get(name)) for name in names) + "\n" for record in records)
    data = "".join(lines).encode(errors="replace")
    return replace(sheet, data=data, is_cut_off=False), Header(0, "\t", names)


def _cell(value: object) -> str:
    return "" if value is None else " ".join(str(value).replace('"', "").split())

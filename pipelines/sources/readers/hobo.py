"""The exports of Onset's HOBO loggers, in English or Portuguese: HOBOware's, HOBOconnect's and HOBOlink's."""

import re

from pipelines.sources.parsing import units, vocabulary
from pipelines.sources.parsing.sheet import Header, Sheet, split
from pipelines.sources.parsing.text import as_typed, fold
from pipelines.sources.parsing.vocabulary import Meaning
from pipelines.sources.readers import table, table_columns
from pipelines.sources.readers.table_columns import NO_MEASUREMENT
from pipelines.sources.reading import Reading

_OWN_WORDS = re.compile(
    rb'(?i)LGR S/N|(?:time|hora|tempo), GMT ?[+-]\d\d:\d\d|#"?[,;\t] ?"?Date-Time|Line#"?[,;\t]'
)
_HEAD_BYTES = 4096
# A sensor's error.
_MARKERS = (-888.88, -888.9, -889.0)

#: HOBO's own names for what an ordinary table calls otherwise.
_QUANTITIES = {
    r"hr": "humidity",
    r"dewpt|(pt|ponto).{0,4}condensa.*|pt.{0,4}orvalho": "dew point",
    r"(velocidade d.|vel\W*) ?rajadas?": "gust",
    r"(abs )?pres\.?( abs\.?)?": "pressure",
}
_SPARE = re.compile(r"#|line#|bat|.*(coupler|acoplador|host|anfitri|stopped|parado|end of file|fim d|button)")
_NOT_THE_WEATHER = re.compile(
    r"soil|solo|^(temp.*)?(water|agua)( temp.*)?$|leaf|folha|"
    r"\b(mrt|globo|globe|par|intern[ao]|inside|indoor|net|saldo|poa)\b|"
    r"refle|albedo|tilt|inclin|panel|painel|modul"
)


def layout(sheet: Sheet) -> str | None:
    return "hobo" if _header(sheet) else None


def read(sheet: Sheet, layout: str) -> Reading:
    header = _header(sheet)
    assert header
    sheet.known = {name: _meaning(name) for name in header.names if name}
    _choose_thermometer(sheet)
    header = sheet.numbered(header)
    columns = table_columns.columns(sheet, header)
    rows = table.logger_rows(sheet, header, columns, _MARKERS)
    if table.is_daily(rows):
        return table.reading(sheet, header, layout, columns, table.on_their_days(sheet, rows), "day")
    found = table.reading(sheet, header, layout, columns, rows, "hour")
    table.warn_of_clock(sheet, found)
    return found


def _header(sheet: Sheet) -> Header | None:
    if not (found := _OWN_WORDS.search(sheet.data, 0, _HEAD_BYTES)):
        return None
    number, line = sheet.line_at(found.start())
    for separator in "\t;|,":
        names = split(line, separator)
        if separator == "," and '"' not in line:
            # The names have commas in them, each before a space.
            names = tuple(re.split(",(?! )", line))
        if len(names) > 1 and any(_meaning(name).variable == "date" for name in names):
            return Header(number, separator, names)
    return None


def _meaning(name: str) -> Meaning:
    """Reads "Temp, °C (serials, LBL: label)", "Ch:1 - Temp (°C)" or "Temp (serials), °C, label"."""
    text = re.sub(r"(?i)^ch: ?\d+ - ", "", as_typed(name))
    quantity = re.split(r"[,(]", text)[0].strip()
    if _SPARE.match(fold(quantity)):
        return NO_MEASUREMENT
    plain = next((word for own, word in _QUANTITIES.items() if re.fullmatch(own, fold(quantity))), quantity)
    if (time := vocabulary.meaning(plain)).is_time:
        return Meaning(time.variable, vocabulary.resemblance(text).tags & {"utc", "brasilia"})
    unit = re.match(r"[^,(]*(?:\([^)]*\))?, *([^,(]*)|[^,(]*\(([^):]*)\)", text)
    written = (unit[1] or unit[2] or "") if unit else ""
    # Wind direction's unit is "ø".
    tags = vocabulary.tags_of(written) if vocabulary.words(written) else frozenset()
    label = _label(name)
    if vocabulary.resemblance(label).variable == "diffuse" or re.search(r"\b(dif+us\w*|dhi)\b", label):
        plain += " diffuse"
    meaning = vocabulary.meaning(plain)
    variable = meaning.variable if meaning.is_measured else None
    if not variable or tags is None or _NOT_THE_WEATHER.search(label):
        return Meaning(None, tags or frozenset())
    tags |= meaning.tags
    return Meaning(variable if variable != "direct" and units.unit_of(variable, tags) else None, tags)


def _label(name: str) -> str:
    """What the user called the sensor."""
    found = re.search(r"lbl: ?([^)]*)|\), [^,]*, (.*)", fold(name))
    return (found[1] or found[2] or "").replace("_", " ") if found else ""


def _choose_thermometer(sheet: Sheet) -> None:
    """Of several, reads the one in the humidity probe, or else the one labelled as air; or else none."""
    names = [name for name, meaning in sheet.known.items() if meaning.variable == "temperature_c"]
    probes = {_serial(name) for name, meaning in sheet.known.items() if meaning.variable == "humidity_pct"}
    in_air = [name for name in names if _serial(name) in probes - {None}]
    in_air = in_air or [name for name in names if re.search(r"\b(ai?r|ambiente?)\b", _label(name))]
    for name in names if len(names) > 1 else ():
        if name not in in_air[:1]:
            sheet.known[name] = Meaning(None, sheet.known[name].tags)


def _serial(name: str) -> str | None:
    found = re.search(r"SEN S/N: ?(\d+)|\(\S+ \d+:(\d+)", name)
    return (found[1] or found[2]) if found else None

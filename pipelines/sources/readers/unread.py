"""Known formats that are not read: each is refused by its name, with what to do instead."""

import re

from pipelines.sources.parsing.sheet import Sheet
from pipelines.sources.reading import Refusal

_AS_TABLE = "If it holds a station's measurements, save them as CSV, with a date and a column for each."
_SATELLITE = (
    "Satellite and model data are never loaded as measurements. To use its days as evidence, save them as a "
    'plain table, and name the product in its sidecar: satellite = "..."'
)
_AS_POWER = "It is no measurement. Get the same days as CSV, or with 'irradia download --satellite'."
_TYPICAL = (
    "Its months come from different years and its gaps are filled by models, so it is no station's record. "
    "Load the station's own files instead; 'irradia download' fetches INMET's."
)

# How the file starts, what it is, and what to do instead.
_BINARY = (
    (
        rb'"TOB[123]"',
        "a Campbell logger's binary table (TOB)",
        "Convert it to TOA5 with CardConvert, in LoggerNet or PC400.",
    ),
    (rb"WDAT\d", "a WeatherLink archive (.wlk)", "In WeatherLink, use Browse, then Export Records."),
    (rb"HOBO.{0,2000}\x00", "a HOBO logger's binary file", "In HOBOware, use Export Table Data, as CSV."),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", _AS_TABLE),
    (rb"\x89HDF\r\n|\x0e\x03\x13\x01", "a NetCDF-4 or HDF file", _AS_TABLE),
    (rb"GRIB...[\x01\x02]", "a GRIB file, from a weather model", _SATELLITE),
    (rb"BUFR...[\x02-\x04]", "a BUFR message", _AS_TABLE),
    (rb"II\*\x00|MM\x00\*", "a TIFF image or map", _AS_TABLE),
    (rb"PAR1[\x00-\x1f]", "a Parquet file", f"{_AS_TABLE} Irradia's own exports are not for loading."),
    (rb"ARROW1\x00", "an Arrow or Feather file", _AS_TABLE),
    (rb"SQLite format 3\x00|\x00\x01\x00\x00Standard (Jet|ACE)", "a database", _AS_TABLE),
    (rb"MATLAB \d\.\d MAT-file|RD[XA][23]\n", "a data file of MATLAB or R", _AS_TABLE),
)
# A pattern for the start of one of the first lines, what the file is, and what to do instead.
_TEXT = (
    (
        r"\*[CU]0(001|100)\W*$",
        "in BSRN's station-to-archive format",
        "Get the same month from pangaea.de, as tab-delimited text (.tab), which is read.",
    ),
    (
        r"DESIGN\W+CONDITIONS\W+\d|DATA\W+PERIODS\W+\d",
        "an EnergyPlus weather file (EPW), a typical year",
        _TYPICAL,
    ),
    (r"Date \(MM/DD/YYYY\)\W+Time \(HH:MM\)\W+ETR\b", "a typical year (TMY3)", _TYPICAL),
    (r"\d{5} .{22} \w\w +-?\d+ [NS] +\d+ +\d+ [EW] +\d+ +\d+ +-?\d+\s*$", "a typical year (TMY2)", _TYPICAL),
    (r"time\W+UTC\W+T2m\W+RH\W+G\(h\)", "a typical year from PVGIS", _TYPICAL),
    (r"Radiation\W+database\W+PVGIS", "a series from PVGIS", _SATELLITE),
    (r"Source\W+Location\W+ID\b", "a series or typical year from NSRDB or SAM", _SATELLITE),
    (r"WEATHER\W+DATA\W+NASA\b|NASA\s+-?\d+\.\d+\s+-?\d", "a crop model's file from NASA POWER", _AS_POWER),
    (r"ID\W+(COUNTRY|UF)\W+LON\W+LAT\W+ANNUAL\b", "a table of INPE's solar atlas", "It has means, not days."),
    (r"(Title|Content)\W+.*\b(CAMS|McClear|HelioClim)\b", "a series from CAMS or SoDa", _SATELLITE),
    (r"latitude\W+longitude\W+elevation\W+utc_offset_seconds", "a series from Open-Meteo", _SATELLITE),
    (r"(?=.*\bvalid_time\b).*\b(ssrd|t2m)\b", "a series from the ERA5 reanalysis", _SATELLITE),
    (
        r"CLIMATE\s*:",
        "a DSSAT climate file (.CLI), with a site's means",
        "Load the site's .WTH files instead.",
    ),
)
_BINARY_PATTERNS = [(re.compile(start, re.DOTALL), kind, way) for start, kind, way in _BINARY]
_TEXT_PATTERNS = [(re.compile(rf"\W*?(?:{line})", re.IGNORECASE), kind, way) for line, kind, way in _TEXT]
_POWER_COLUMN = re.compile(r"(ALLSKY|CLRSKY)_|PRECTOT|T2M_M(AX|IN)$|(RH|WS)2M$|T2MDEW")
# The crop models' tools say in a comment where they fetched the weather.
_POWER_COMMENT = re.compile(r'[\s"]*[!*$].*\bnasa\W*power\b', re.IGNORECASE)
_HEAD_LINES, _LINE_LENGTH = 40, 1000


def check_binary(data: bytes) -> None:
    for pattern, kind, remedy in _BINARY_PATTERNS:
        if pattern.match(data):
            raise Refusal(f"it is {kind}, a binary format that is not read. {remedy}")


def check_text(sheet: Sheet, layout: str | None) -> None:
    """`layout` is what the file would otherwise be read as."""
    for number, line in enumerate((line[:_LINE_LENGTH] for line in sheet.head[:_HEAD_LINES]), 1):
        for pattern, kind, remedy in _TEXT_PATTERNS:
            if pattern.match(line):
                raise Refusal(f"it is {kind}, which is not read. {remedy}", number)
        if layout in ("dssat", "apsim") and _POWER_COMMENT.match(line):
            raise Refusal(f"it says that it is from NASA POWER. {_AS_POWER}", number)
    _check_power_columns(sheet)


def _check_power_columns(sheet: Sheet) -> None:
    """A station's table may carry POWER's columns beside its own, as long as they are not read."""
    if (header := sheet.header) is None:
        return
    powers = [name for name in header.names if _POWER_COLUMN.match(name.upper())]
    read = [name for name in header.names if sheet.meaning(name).is_measured]
    is_certain = any(name.upper().startswith(("ALLSKY", "CLRSKY", "PRECTOT")) for name in powers)
    if not (is_certain or (powers and "YEAR" in header.names and powers[0].isupper())):
        return
    if own := [name for name in read if name not in powers and name.upper() not in ("T2M", "PS")]:
        if taken := [name for name in read if name not in own]:
            raise Refusal(
                f"column '{taken[0]}' is NASA POWER's, and satellite and model data are never loaded as "
                'measurements. Set POWER\'s columns to "ignore" under [columns] in the sidecar.',
                header.line,
            )
        return
    raise Refusal(f"it is from NASA POWER, by its column '{powers[0]}'. {_SATELLITE}", header.line)

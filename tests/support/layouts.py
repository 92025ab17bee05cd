"""Small files in every layout, written from known values, and the ways in which people save them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from pipelines.settings.limits import LimitsSettings
from pipelines.sources.documents import Document
from pipelines.sources.readers import read
from tests.support.measurements import PORTAL_NAMES

FARM = 'station = "FARM"\nlatitude = -15.9\nlongitude = -47.9\n'


def read_text(text, sidecar=None, name="file.csv", **limits):
    data = text if isinstance(text, bytes) else text.encode()
    return read(Document(name, data, sidecar.encode() if sidecar else None), LimitsSettings(**limits))


def values(reading, variable):
    return next(table for table in reading.tables.values() if variable in table.columns)[variable].to_list()


@dataclass(frozen=True)
class Layout:
    """`row(time, a, b)` gives a row's cells; `a` and `b` come back as `variables`, `a` times `factor`."""

    name: str
    preamble: list[list]
    names: list[str]
    row: Callable
    step: timedelta
    variables: tuple[str, str]
    factor: float = 1.0
    station: str | None = None
    #: What the layout writes for a missing value.
    gap: str = ""


HOUR, DAY, MINUTE = timedelta(hours=1), timedelta(days=1), timedelta(minutes=1)
_BDMEP = [
    ["Nome: SÃO JOSÉ"],
    ["Latitude: -15.78"],
    ["Longitude: -47.92"],
    ["Periodicidade da Medicao: x"],
    [],
]
_HOURLY, _MINUTELY = ("global_mj_m2", "temperature_c"), ("global_w_m2", "diffuse_w_m2")
LAYOUTS = [
    Layout(
        "inmet_portal",
        [["ESTAÇÃO:", "SÃO JOSÉ"], ["CODIGO (WMO):", "A001"], ["LATITUDE:", -15.78], ["LONGITUDE:", -47.92]],
        PORTAL_NAMES.split(";"),
        lambda t, a, b: [t.date(), f"{t:%H%M} UTC", a, b, ""],
        *(HOUR, _HOURLY, 1e-3, "A001"),
    ),
    Layout(
        "inmet_portal_resaved",
        [],
        ["DATA (YYYY-MM-DD)", "HORA (UTC)", "RADIACAO GLOBAL (W/m²)", "TEMPERATURA MÁXIMA NA HORA ANT. (°C)"],
        lambda t, a, b: [t.date(), f"{t:%H:%M}", a, b],
        *(HOUR, ("global_mj_m2", "tmax_c"), 1e-3, None, "-9999"),
    ),
    Layout(
        "bdmep",
        [["Codigo Estacao: A001"], *_BDMEP],
        [
            "Data Medicao",
            "Hora Medicao",
            "RADIACAO GLOBAL(Kj/m²)",
            "TEMPERATURA DO AR - BULBO SECO, HORARIA(°C)",
            "",
        ],
        lambda t, a, b: [t.date(), f"{t:%H%M}", a, b, ""],
        *(HOUR, _HOURLY, 1e-3, "A001", "null"),
    ),
    Layout(
        "bdmep",
        [["Codigo Estacao: 83377"], *_BDMEP],
        ["Data Medicao", "INSOLACAO TOTAL, DIARIO(h)", "TEMPERATURA MAXIMA, DIARIA(°C)", ""],
        lambda t, a, b: [t.date(), a, b, ""],
        *(DAY, ("sunshine_h", "tmax_c"), 1, "83377", "null"),
    ),
    Layout(
        "bdmep_old",
        [
            ["Estação : SAO JOSE - DF (OMM: 83377)"],
            ["Latitude  (graus) : -15.78"],
            ["Longitude (graus) : -47.92"],
        ],
        ["Estacao", "Data", "Hora", "Insolacao", "TempMaxima", ""],
        lambda t, a, b: ["83377", t.date(), "0000", a, b, ""],
        *(DAY, ("sunshine_h", "tmax_c"), 1, "83377"),
    ),
    Layout(
        "inmet_web_table",
        [["SÃO JOSÉ (A326)", ""]],
        ["Data", "Hora (UTC)", "Radiacao (KJ/m²)", "Temp. Ins. (C)"],
        lambda t, a, b: [t.date(), f"{t:%H%M}", a, b],
        *(HOUR, _HOURLY, 1e-3, "A326"),
    ),
    Layout(
        "sonabra",
        [],
        ["codigo_estacao", "data", "hora", "radiacao", "temp_inst"],
        lambda t, a, b: ["A701", t.date(), str(t.hour), a, b],
        *(HOUR, _HOURLY, 1e-3, "A701", "////"),
    ),
    Layout(
        "sonda_monthly",
        [],
        [],
        lambda t, a, b: ["30", f"{t:%Y}", f"{t:%j}", str(t.hour * 60 + t.minute), a, -0.5, b, *["N/S"] * 9],
        *(MINUTE, _MINUTELY, 1, "CPA", "N/A"),
    ),
    Layout(
        "sonda_current",
        [["CGR", "Campo Grande", "lat:-20.447", "lon:-54.839", "alt:415.0"]],
        ["acronym", "timestamp", "glo_avg", "dif_avg"],
        lambda t, a, b: ["CGR", t, a, b],
        *(MINUTE, _MINUTELY, 1, "CGR", "-5555"),
    ),
    Layout(
        "bsrn",
        [
            ["/* DATA DESCRIPTION:"],
            ["Event(s):", "BRB (Brasilia) * LATITUDE: -15.6 * LONGITUDE: -47.7"],
            ["*/"],
        ],
        ["Date/Time", "SWD [W/m**2]", "DIF [W/m**2]"],
        lambda t, a, b: [t, a, b],
        *(MINUTE, _MINUTELY, 1, "BRB"),
    ),
    Layout(
        "table",
        [],
        ["Data", "Precipitação (mm)", "Temperatura máxima (°C)"],
        lambda t, a, b: [t.date(), a, b],
        *(DAY, ("rain_mm", "tmax_c")),
    ),
]


@dataclass(frozen=True)
class Style:
    """How a file was saved."""

    separator: str = ";"
    decimal: str = ","
    encoding: str = "utf-8"
    line_end: str = "\n"
    case: Callable = str
    dates: str = "%Y-%m-%d"
    quote_all: bool = False
    blank_rows: bool = False
    title: bool = False
    leading_zero: bool = True


def written(layout, start, pairs, style=Style()):
    """The bytes of a file with one row for each pair of values."""

    def cell(value):
        if isinstance(value, float):
            text = repr(value).replace(".", style.decimal)
            text = text if style.leading_zero or abs(value) >= 1 else text.replace("0", "", 1)
        elif isinstance(value, date):
            text = value.strftime(style.dates + " %H:%M:%S" * isinstance(value, datetime))
        else:
            text = layout.gap if value is None else value
        return f'"{text}"' if style.quote_all or style.separator in text else text

    rows = [layout.row(start + index * layout.step, *pair) for index, pair in enumerate(pairs)]
    if style.blank_rows:
        rows = [*rows[:1], [], [""] * len(rows[0]), *rows[1:], []]
    names = [[style.case(name) for name in layout.names]] if layout.names else []
    title = [["Dados da estação, exportados em 2025"], []] if style.title else []
    lines = (style.separator.join(map(cell, row)) for row in (*title, *layout.preamble, *names, *rows))
    return "".join(line + style.line_end for line in lines).encode(style.encoding, errors="replace")

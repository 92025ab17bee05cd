"""The hourly table of INMET's retired Sonabra service."""

from dataclasses import replace

from pipelines.sources.parsing.sheet import Sheet
from pipelines.sources.readers import inmet
from pipelines.sources.reading import Reading


def layout(sheet: Sheet) -> str | None:
    header = sheet.header
    is_sonabra = header and {"codigoestacao", "hora"} <= {*header.keys} and header.has("tempinst", "umidinst")
    return "sonabra" if is_sonabra else None


def read(sheet: Sheet, layout: str) -> Reading:
    header = inmet.header_of(sheet)
    # The service wrote these two names over each other's columns.
    swap = {"ventodirecao": "vento_vel", "ventovel": "vento_direcao"}
    names = tuple(
        name if sheet.note(name) else swap.get(key, name)
        for key, name in zip(header.keys, header.names, strict=True)
    )
    return inmet.hours(sheet, header, layout, inmet.columns(sheet, replace(header, names=names), "hour"))

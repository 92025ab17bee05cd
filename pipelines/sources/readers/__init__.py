"""Reads a document in whichever layout its content shows. A layout is a module here and an entry in `_READERS`."""

from dataclasses import replace

import polars as pl

from pipelines.settings.limits import LimitsSettings
from pipelines.sources import sidecar
from pipelines.sources.documents import Document
from pipelines.sources.naming import base_name
from pipelines.sources.parsing import text, workbook
from pipelines.sources.parsing.sheet import Sheet
from pipelines.sources.readers import (
    bdmep,
    bdmep_old,
    bsrn,
    catalogues,
    portal,
    sonabra,
    sonda_current,
    sonda_monthly,
    table,
    web_table,
)
from pipelines.sources.reading import Reading, Refusal

#: Each has `layout(sheet)`, the layout's name or None, and `read(sheet, layout)`. The first to answer reads.
_READERS = (
    portal,
    bdmep,
    bdmep_old,
    web_table,
    sonabra,
    bsrn,
    sonda_current,
    sonda_monthly,
    catalogues,
    table,
)


def read(document: Document, limits: LimitsSettings) -> Reading:
    """What the document holds. The only error is a `Refusal`."""
    layout = None
    try:
        sheet = _open(document, limits)
        for reader in _READERS:
            if layout := reader.layout(sheet):
                return _finished(sheet, reader.read(sheet, layout))
        raise _unknown(document, sheet)
    except Refusal as refusal:
        refusal.layout = refusal.layout or layout
        raise
    except (Exception, pl.exceptions.PanicException) as error:
        # One strange file must not stop a night's refresh.
        cause = f"{type(error).__name__}: {error}".partition("\n")[0][:200]
        raise Refusal(
            f"it could not be read ({cause}). Please report this, with the file.", layout=layout
        ) from error


def _open(document: Document, limits: LimitsSettings) -> Sheet:
    if not document.data or document.data.isspace():
        raise Refusal("the file is empty.")
    name, notes = base_name(document.path), sidecar.parse(document.sidecar)
    if not workbook.is_office_file(document.data):
        return _checked(Sheet(name, text.plain(document.data), notes, is_cut_off=document.is_cut_off), limits)
    sheets = {
        title: _checked(Sheet(name, text.plain(page), notes, is_workbook=_has_cells(page)), limits)
        for title, page in workbook.pages(document.data, limits, notes.sheet).items()
    }
    tables = [title for title, sheet in sheets.items() if any(reader.layout(sheet) for reader in _READERS)]
    if len(tables) > 1:
        raise Refusal(
            f"several of its sheets hold tables ({', '.join(tables)}). Save each as a file of its own, or choose one "
            f"in the sidecar: sheet = {sidecar.quoted(tables[0])}"
        )
    if not sheets:
        raise Refusal("the spreadsheet is empty.")
    return sheets[tables[0]] if tables else next(iter(sheets.values()))


def _has_cells(page: bytes) -> bool:
    return b"\t" in page


def _checked(sheet: Sheet, limits: LimitsSettings) -> Sheet:
    """Refuses a line past the limit. A list of stations in JSON is one long line by nature."""
    data, start = sheet.data, 0
    while len(data) - start > limits.line_bytes and not catalogues.is_json(sheet):
        end = data.rfind(b"\n", start, start + limits.line_bytes + 1)
        if end < 0:
            length = (data.find(b"\n", start) + 1 or len(data) + 1) - 1 - start
            raise Refusal(limits.excess("line_bytes", length) or "", data.count(b"\n", 0, start) + 1)
        start = end + 1
    return sheet


def _finished(sheet: Sheet, reading: Reading) -> Reading:
    station, said = reading.station, sheet.sidecar.station
    if station and said and said != station.station_id:
        sheet.warn(
            f"the file is of station {station.station_id}, so its sidecar's facts about {said} were not used"
        )
    if sheet.is_cut_off and not any("cut off" in warning for warning in sheet.warnings):
        sheet.warn("the file is cut off after this row; the rows up to it were read", sheet.data.count(b"\n"))
    station = None if reading.catalogue else sheet.sidecar.applied_to(station)
    return replace(reading, station=station, warnings=tuple(dict.fromkeys(sheet.warnings)))


def _unknown(document: Document, sheet: Sheet) -> Refusal:
    number, line = next(
        ((number, line.strip()) for number, line in enumerate(sheet.head, 1) if line.strip()), (1, "")
    )
    shown = "".join(c if c.isprintable() else " " for c in line[:80])
    if text.is_markup(document.data):
        return Refusal(
            f"it is a web page with no table, perhaps an error page: '{shown}'. Get the file again.", number
        )
    if not line:
        return Refusal("the file is empty.")
    return Refusal(
        f"it is in no known layout: it starts '{shown}', and no line names a date column and a measurement. If it is "
        'a table, name its columns in a sidecar, under [columns], as in "Dt" = "date" and "Rs" = "global_mj_m2".',
        number,
    )

"""Reads a document in the layout that its content shows."""

import pkgutil
import re
from contextlib import nullcontext, suppress
from dataclasses import replace
from threading import Semaphore

import polars as pl

from pipelines.settings.limits import LimitsSettings
from pipelines.sources import sidecar
from pipelines.sources.documents import Document, FolderSidecar
from pipelines.sources.layouts import READERS, USERS_OWN
from pipelines.sources.naming import SAME_STATION_KM, base_name, km_apart
from pipelines.sources.parsing import text, workbook
from pipelines.sources.parsing.sheet import Sheet
from pipelines.sources.readers import (
    apsim,
    bdmep,
    bdmep_old,
    bsrn,
    campbell,
    catalogues,
    davis,
    dssat,
    esalq,
    gl,
    hobo,
    inmet_api,
    inmet_dump,
    inmet_wide,
    own_exports,
    portal,
    power,
    satellite_table,
    sites,
    sonabra,
    sonda_current,
    sonda_monthly,
    table,
    unread,
    web_table,
)
from pipelines.sources.reading import ReaderError, Reading, Refusal
from pipelines.sources.sidecar import Sidecar

# A year of minutes takes several times its size to parse, so memory must not grow with the number of cores.
_LARGE_BYTES, _LARGE_AT_ONCE = 16_000_000, Semaphore(2)

#: Each gives the name of the sheet's layout, or None. The first to answer decides.
_RECOGNISERS = (
    portal.issued_layout,
    power.layout,
    gl.layout,
    satellite_table.layout,
    davis.layout,
    campbell.layout,
    hobo.layout,
    dssat.layout,
    apsim.layout,
    esalq.layout,
    inmet_wide.layout,
    inmet_dump.layout,
    inmet_api.layout,
    portal.layout,
    bdmep.layout,
    bdmep_old.layout,
    web_table.layout,
    sonabra.layout,
    bsrn.layout,
    sonda_current.layout,
    sonda_monthly.layout,
    catalogues.layout,
    table.layout,
)


def read(document: Document, limits: LimitsSettings) -> Reading:
    """What the document holds. The only error is a `Refusal`."""
    notes = sidecar.parse(document.sidecar)
    try:
        reading = _read(document, notes, limits)
    except Refusal:
        if alone := _of_another_station(document, notes, limits):
            return alone
        raise
    is_other = reading.station and reading.station.station_id != notes.station
    return (is_other and _of_another_station(document, notes, limits)) or reading


def _of_another_station(document: Document, notes: Sidecar, limits: LimitsSettings) -> Reading | None:
    """The file read with no sidecar, if it names another station: a folder's sidecar is not meant for it."""
    if notes.station is None:
        return None
    with suppress(Refusal):
        reading = _read(document, Sidecar(), limits)
        if reading.station and (code := reading.station.station_id) != notes.station:
            warning = f"the file is of station {code}, so the sidecar of {notes.station} was not used"
            return replace(reading, warnings=(*reading.warnings, warning))
    return None


def _read(document: Document, notes: Sidecar, limits: LimitsSettings) -> Reading:
    layout = None
    try:
        with _LARGE_AT_ONCE if len(document.data) > _LARGE_BYTES else nullcontext():
            sheet = _open(document, notes, limits)
            found = _layout(sheet)
            # A provider's file needs neither check, and there are thousands of those files.
            if found is None or found in USERS_OWN:
                own_exports.check(sheet)
                unread.check_text(sheet, found)
            elif found == "satellite_table":
                own_exports.check(sheet)
            if layout := found:
                # By name, so that one reader's version does not depend on another's code.
                reading = pkgutil.resolve_name(READERS[layout])(sheet, layout)
                return _finished(sheet, reading, isinstance(document.sidecar, FolderSidecar))
        raise _unknown(document, sheet)
    except Refusal as refusal:
        refusal.layout = refusal.layout or layout
        raise
    except (Exception, pl.exceptions.PanicException) as error:
        # One strange file must not stop a night's refresh.
        cause = f"{type(error).__name__}: {error}".partition("\n")[0][:200]
        raise ReaderError(
            f"it could not be read ({cause}). Please report this, with the file.", layout=layout
        ) from error


def _layout(sheet: Sheet) -> str | None:
    return next(filter(None, (recognise(sheet) for recognise in _RECOGNISERS)), None)


def _open(document: Document, notes: Sidecar, limits: LimitsSettings) -> Sheet:
    if not document.data or document.data.isspace():
        raise Refusal("the file is empty.")
    name = base_name(document.path)
    if not workbook.is_office_file(document.data):
        unread.check_binary(document.data)
        return _checked(Sheet(name, text.plain(document.data), notes, is_cut_off=document.is_cut_off), limits)
    sheets = {
        title: _checked(Sheet(name, text.plain(page), notes, is_workbook=b"\t" in page), limits)
        for title, page in workbook.pages(document.data, limits, notes.sheet).items()
    }
    tables = [title for title, sheet in sheets.items() if _layout(sheet) and not own_exports.is_about(sheet)]
    if len(tables) > 1:
        raise Refusal(
            f"several of its sheets hold tables ({', '.join(tables)}). Save each as a file of its own, "
            f"or choose one in the sidecar: sheet = {sidecar.quoted(tables[0])}"
        )
    if not sheets:
        raise Refusal("the spreadsheet is empty.")
    title = tables[0] if tables else next(iter(sheets))
    own_exports.check_name(title)
    return sheets[title]


def _checked(sheet: Sheet, limits: LimitsSettings) -> Sheet:
    """Refuses a line past the limit. JSON is one long line by nature."""
    data, start = sheet.data, 0
    while len(data) - start > limits.line_bytes and not (catalogues.is_json(sheet) or power.is_reply(sheet)):
        end = data.rfind(b"\n", start, start + limits.line_bytes + 1)
        if end < 0:
            length = (data.find(b"\n", start) + 1 or len(data) + 1) - 1 - start
            raise Refusal(limits.excess("line_bytes", length) or "", data.count(b"\n", 0, start) + 1)
        start = end + 1
    return sheet


def _finished(sheet: Sheet, reading: Reading, is_folder_sidecar: bool) -> Reading:
    if sheet.sidecar.may_lack_a_minus:
        sheet.warn("its sidecar puts the station outside Brazil: south and west are negative")
    if sheet.is_cut_off and not any("cut off" in warning for warning in sheet.warnings):
        sheet.warn("the file is cut off after this row; the rows up to it were read", sheet.data.count(b"\n"))
    if reading.layout in sites.LAYOUTS:
        reading = sites.with_station(sheet, reading, is_folder_sidecar)
    is_of_a_station = not reading.catalogue and "satellite" not in reading.tables
    station = sheet.sidecar.applied_to(reading.station) if is_of_a_station else None
    if station and reading.station is None and is_folder_sidecar:
        station = replace(station, from_folder=True, called=reading.called)
    elif station and reading.station and (km := km_apart(station, reading.station)) > SAME_STATION_KM:
        sheet.warn(
            f"its sidecar puts {station.station_id} {km:,.0f} km from where the file does, so its facts were "
            "not used. If the file is wrong, give the position in corrections.toml"
        )
        station = reading.station
    return replace(reading, station=station, warnings=tuple(dict.fromkeys(sheet.warnings)))


def _unknown(document: Document, sheet: Sheet) -> Refusal:
    filled = ((number, line.strip()) for number, line in enumerate(sheet.head, 1) if line.strip())
    number, line = next(filled, (1, ""))
    shown = "".join(c if c.isprintable() else " " for c in line[:80])
    if text.is_markup(document.data):
        return Refusal(
            f"it is a web page with no table, perhaps an error page: '{shown}'. Get the file again.", number
        )
    if not line:
        return Refusal("the file is empty.")
    cause = f"it is of an unknown kind: it starts '{shown}', and no line names a date and a measurement."
    if sum(bool(re.match(r"\W?\d+\W+\d", row)) for row in sheet.head) >= len(sheet.head) / 3:
        cause += " If it is a table, give it a header, or name its columns under [columns] in a sidecar."
    return Refusal(cause, number)

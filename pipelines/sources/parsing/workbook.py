"""Turns a spreadsheet's sheets into delimited text, so that every layout is read from them too."""

import io
import zipfile
from typing import TYPE_CHECKING

import polars as pl

from pipelines.errors import raise_if_interrupted, suggestion
from pipelines.settings.limits import LimitsSettings
from pipelines.sources import zips
from pipelines.sources.parsing.extents import OLD_CELL_BYTES, Extent, claimed_extent, extent
from pipelines.sources.parsing.text import from_word
from pipelines.sources.reading import Refusal

if TYPE_CHECKING:
    import fastexcel

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_office_file(data: bytes) -> bool:
    return data.startswith((zips.SIGNATURE, _OLD_EXCEL))


def pages(data: bytes, limits: LimitsSettings, wanted: str | None) -> dict[str, bytes]:
    """The text of each sheet that has any, or of the one wanted. Line numbers are row numbers."""
    import fastexcel

    try:
        if data.startswith(zips.SIGNATURE):
            archive = zipfile.ZipFile(io.BytesIO(data))
            if excess := limits.excess("file_mb", sum(member.file_size for member in archive.infolist())):
                raise Refusal(f"unpacked, {excess}")
            if "word/document.xml" in archive.namelist():
                return {"": from_word(archive)}
            _check(extent(archive), limits)
        else:
            _check(claimed_extent(data), limits)
        book = fastexcel.read_excel(data)
        if wanted and wanted not in book.sheet_names:
            raise Refusal(f"it has no sheet '{wanted}'. {suggestion(wanted, book.sheet_names)}")
        sheets = {
            name: _cells(book, name, data, limits) for name in ([wanted] if wanted else book.sheet_names)
        }
    except Refusal:
        raise
    except BaseException as error:
        raise_if_interrupted(error)
        cause = str(error).partition("\n")[0]
        raise Refusal(
            f"it cannot be opened as a spreadsheet ({cause}). Save it again, as XLSX or CSV."
        ) from error
    return {name: _as_text(cells) for name, cells in sheets.items() if cells.height and cells.width}


def _check(cells: Extent, limits: LimitsSettings) -> None:
    if excess := limits.excess("file_mb", cells.bytes):
        raise Refusal(
            f"a sheet has a cell far from the others, or too many: they reach row {cells.rows:,} and column "
            f"{cells.columns:,}. Delete what is outside the table, or save it as CSV. In memory, {excess}"
        )


def _cells(book: "fastexcel.ExcelReader", name: str, data: bytes, limits: LimitsSettings) -> pl.DataFrame:
    sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
    if data.startswith(_OLD_EXCEL):
        # What an XLS claims does not tell its empty cells from the others.
        cells = Extent()
        cells.add(sheet.height, sheet.width, len(data) // OLD_CELL_BYTES)
        _check(cells, limits)
    return sheet.to_polars()


def _as_text(cells: pl.DataFrame) -> bytes:
    cells = cells.select(pl.all().cast(pl.String).str.replace_all(r"[\r\n\t]+", " "))
    # A text file that was opened with the wrong separator has whole lines in its first column.
    if cells.width == 1:
        return "\n".join([*cells.to_series().fill_null(""), ""]).encode()
    return cells.write_csv(include_header=False, separator="\t").encode()

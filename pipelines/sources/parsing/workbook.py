"""Turns a spreadsheet's sheets into delimited text, so that every layout is read from them too."""

import io
import re
import zipfile

import polars as pl

from pipelines.errors import suggestion
from pipelines.settings.limits import LimitsSettings
from pipelines.sources import zips
from pipelines.sources.parsing.text import from_word
from pipelines.sources.reading import Refusal

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
# A sheet is held whole, from its first cell to its furthest, at about this much a cell.
_CELL_BYTES = 32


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
            if excess := limits.excess("file_mb", _CELL_BYTES * _largest_range(archive)):
                raise Refusal(f"a sheet has a cell far from the others, or too many; in memory, {excess}")
        book = fastexcel.read_excel(data)
        if wanted and wanted not in book.sheet_names:
            raise Refusal(f"it has no sheet '{wanted}'. {suggestion(wanted, book.sheet_names)}")
        sheets = {
            name: book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_polars()
            for name in ([wanted] if wanted else book.sheet_names)
        }
    except (Refusal, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust reader is no Exception.
        cause = str(error).partition("\n")[0]
        raise Refusal(
            f"it cannot be opened as a spreadsheet ({cause}). Save it again, as XLSX or CSV."
        ) from error
    return {name: _as_text(cells) for name, cells in sheets.items() if cells.height and cells.width}


def _largest_range(archive: zipfile.ZipFile) -> int:
    """How many cells the largest sheet spans."""
    largest = 0
    for name in archive.namelist():
        if name.startswith("xl/worksheets/"):
            rows = columns = 0
            for cell in re.finditer(rb'<c r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>', archive.read(name)):
                column = sum(
                    (letter - ord("A") + 1) * 26**place for place, letter in enumerate(cell[1][::-1])
                )
                rows, columns = max(rows, int(cell[2])), max(columns, column)
            largest = max(largest, rows * columns)
    return largest


def _as_text(cells: pl.DataFrame) -> bytes:
    cells = cells.select(pl.all().cast(pl.String).str.replace_all(r"[\r\n\t]+", " "))
    # A text file that was opened with the wrong separator has whole lines in its first column.
    if cells.width == 1:
        return "\n".join([*cells.to_series().fill_null(""), ""]).encode()
    return cells.write_csv(include_header=False, separator="\t").encode()

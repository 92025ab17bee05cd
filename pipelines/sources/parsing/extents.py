"""How much memory a spreadsheet's cells would take, found without holding them.

The library holds a sheet whole, from its first cell to its furthest, and aborts the process if it cannot.
"""

import re
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from xml.parsers import expat

_CELL_BYTES = 32
# A table has some empty cells for each one that is filled. Any more come from a stray cell and cost the file
# nothing, so they are counted with every copy that reading makes, and a margin.
_CELLS_PER_FILLED, _STRAY_CELL_BYTES = 10, 500
# Each column has buffers of its own, which count in a sheet wider than any table.
_COLUMN_BYTES, _USUAL_COLUMNS = 100_000, 256
_REFERENCE = re.compile(r"\$?([A-Za-z]*)\$?(\d*)")
# XLS's record of a sheet's size: its first and last row, and its first and last column.
_DIMENSIONS = re.compile(
    rb"\x00\x02\x0e\x00..\x00\x00(..[\x00\x01]\x00).\x00(.[\x00\x01])\x00\x00", re.DOTALL
)
#: No cell of an XLS takes less of the file.
OLD_CELL_BYTES = 6
# XLSB's records: a row's start, and those of cells that have a value.
_ROW_RECORD, _CELL_RECORDS = 0, range(2, 12)


@dataclass
class Extent:
    """What the sheets span, added up, and the furthest row and column of any."""

    bytes: int = 0
    rows: int = 0
    columns: int = 0

    def add(self, rows: int, columns: int, filled: int, text_bytes: int = 0) -> None:
        usual = min(filled * _CELLS_PER_FILLED, rows * columns)
        self.bytes += usual * _CELL_BYTES + (rows * columns - usual) * _STRAY_CELL_BYTES + text_bytes
        self.bytes += max(columns - _USUAL_COLUMNS, 0) * _COLUMN_BYTES
        self.rows, self.columns = max(self.rows, rows), max(self.columns, columns)


def claimed_extent(data: bytes) -> Extent:
    """Of an XLS, by the sizes that its sheets claim. Room is made for all of them when it is opened."""
    found = Extent()
    for record in _DIMENSIONS.finditer(data):
        rows, columns = (int.from_bytes(part, "little") for part in record.groups())
        found.add(rows, columns, rows * columns)
    return found


def extent(archive: zipfile.ZipFile) -> Extent:
    """Of an XLSX, XLSB or ODS. A sheet is told by its content, since its member may have any name."""
    found, shared = Extent(), list[int]()
    # The shared strings first, since each cell that uses one gets a copy.
    members = sorted(archive.infolist(), key=lambda member: "sharedstrings" not in member.filename.lower())
    for member in members:
        with archive.open(member) as file:
            start = file.read(1024)
            file.seek(0)
            if start.startswith(b"\x81\x01\x00"):
                found.add(*_binary_span(file.read()))
            elif re.search(rb"<(\w+:)?(worksheet|chartsheet|sst|document-content)\b", start) or (
                re.search(r"(?i)(sheet[^/]*|strings|content)\.xml$", member.filename)
            ):
                scan, parser = _Scan(found, shared), expat.ParserCreate()
                parser.buffer_text = True
                parser.StartElementHandler, parser.EndElementHandler = scan.start, scan.end
                parser.CharacterDataHandler = scan.text
                parser.ParseFile(file)
    return found


@dataclass
class _Scan:
    """Follows one XML member. XLSX gives a cell's place or implies it; ODS repeats rows and cells."""

    found: Extent
    shared: list[int]
    #: The current cell's last row and column, and how many of each it covers.
    row: int = 0
    column: int = 0
    height: int = 1
    width: int = 1
    #: The current cell's content.
    length: int = 0
    value: str = ""
    is_filled: bool = False
    is_shared: bool = False
    #: The current sheet's furthest row and column, the cells written out, and the length of its text.
    span: tuple[int, int, int, int] = (0, 0, 0, 0)

    def start(self, tag: str, given: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        if name == "c":
            letters, digits = _place(given.get("r", ""))
            self.row, self.column = digits or self.row, letters or self.column + 1
            self._start_cell(is_filled=False, is_shared=given.get("t") == "s")
        elif name in ("v", "is"):
            self.is_filled, self.value = True, ""
        elif name == "row":
            self.row, self.column = _count(given, "r", self.row + 1), 0
        elif name in ("table-cell", "covered-table-cell"):
            self.width = _count(given, "table:number-columns-repeated")
            self.column += self.width
            self._start_cell(is_filled=any("value" in key or "formula" in key for key in given))
            self.length = len(given.get("office:string-value", "")) + len(given.get("table:formula", ""))
        elif name == "table-row":
            self.height = _count(given, "table:number-rows-repeated")
            self.row, self.column = self.row + self.height, 0
        elif name == "s":
            self.length += _count(given, "text:c")
        elif name == "si":
            self.length = 0
        elif name == "sst":
            # Room is made for as many as it claims.
            self.found.bytes += _count(given, "uniqueCount") * _CELL_BYTES

    def _start_cell(self, is_filled: bool, is_shared: bool = False) -> None:
        self.length, self.value, self.is_filled, self.is_shared = 0, "", is_filled, is_shared

    def text(self, text: str) -> None:
        self.length += len(text)
        self.value = text

    def end(self, tag: str) -> None:
        name = tag.rpartition(":")[2]
        if name in ("c", "table-cell", "covered-table-cell") and self.is_filled:
            if self.is_shared and self.value.isdecimal() and int(self.value) < len(self.shared):
                self.length = self.shared[int(self.value)]
            rows, columns, filled, length = self.span
            length += self.length * self.height * self.width
            self.span = max(rows, self.row), max(columns, self.column), filled + 1, length
        elif name == "si":
            self.shared.append(self.length)
        elif name in ("table", "sheetData"):
            self.found.add(*self.span)
            self.row, self.span = 0, (0, 0, 0, 0)


def _place(reference: str) -> tuple[int, int]:
    """The column and row of a reference such as AB12; 0 for a part that it lacks."""
    found = _REFERENCE.match(reference)
    column = 0
    for letter in found[1][:12].upper() if found else "":
        column = column * 26 + ord(letter) - ord("A") + 1
    return column, int(found[2][:18] or 0) if found else 0


def _count(given: dict[str, str], key: str, default: int = 1) -> int:
    text = given.get(key, "").strip().lstrip("+")
    return int(text[:18]) if text.isdecimal() else default


def _binary_span(data: bytes) -> tuple[int, int, int]:
    """The furthest row and column, and the number of cells."""
    row = rows = columns = filled = 0
    for kind, at in _records(data):
        if kind == _ROW_RECORD:
            row = struct.unpack_from("<I", data, at)[0] + 1
        elif kind in _CELL_RECORDS:
            rows, columns = max(rows, row), max(columns, struct.unpack_from("<I", data, at)[0] + 1)
            filled += 1
    return rows, columns, filled


def _records(data: bytes) -> Iterator[tuple[int, int]]:
    """Each record's kind and where its content starts. Kind and size take seven bits of each byte."""
    at = 0
    while at < len(data):
        numbers = []
        for _ in range(2):
            number = shift = 0
            while True:
                byte, at = data[at], at + 1
                number, shift = number | (byte & 0x7F) << shift, shift + 7
                if byte < 0x80 or shift > 21:
                    break
            numbers.append(number)
        yield numbers[0], at
        at += numbers[1]

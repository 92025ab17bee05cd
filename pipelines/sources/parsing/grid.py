"""A table's rows: straight from the bytes if they are clean, else line by line."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.csv

from pipelines.sources.parsing import numbers
from pipelines.sources.parsing.cells import Grid, Texts
from pipelines.sources.parsing.cuts import whole_rows
from pipelines.sources.parsing.ragged import any_rows
from pipelines.sources.parsing.sheet import Header, Sheet, split
from pipelines.sources.parsing.text import decode

_COMMON_MARKERS = ["", "null", "N/A", "N/S", "////"]
_TEXT = pa.dictionary(pa.int32(), pa.string())
_SAMPLE_LINES = 30
_PLAIN_CELLS = re.compile(r"(?:[0-9A-Za-z][ -~]*+(?<=[0-9A-Za-z])\n)*+")


def read_grid(
    sheet: Sheet, header: Header, texts: Sequence[int], values: Sequence[int], markers: Collection[float]
) -> Grid:
    """The whole rows, with the columns asked for. `markers` are the numbers that mean a missing value."""
    body = whole_rows(sheet, header)
    grid = clean_rows(sheet, header, body, texts, values) or any_rows(sheet, header, body, texts, values)
    gaps = [*markers, *(gap for gap in sheet.sidecar.missing if not isinstance(gap, str))]
    for index, column in grid.values.items():
        is_gap = np.isinf(column)
        for gap in gaps:
            is_gap |= column == gap
        if is_gap.any():
            grid.values[index] = np.where(is_gap, np.nan, column)
    return grid


def clean_rows(
    sheet: Sheet, header: Header, body: slice, texts: Sequence[int], values: Sequence[int]
) -> Grid | None:
    """None unless every line is a whole row of plain numbers.

    Arrow's reader, unlike that of polars, refuses a row with a cell too few and a number with the other mark.
    """
    data, start, end = sheet.data, body.start, body.stop
    mark = _decimal_mark(sheet, header, start, values)
    has_own_markers = any(isinstance(gap, str) for gap in sheet.sidecar.missing)
    if header.separator == " " or mark is None or has_own_markers:
        return None
    while data.endswith(b"\n\n", start, end):
        end -= 1
    types = {str(index): _TEXT for index in texts} | {str(index): pa.float64() for index in values}
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(memoryview(data)[start:end]),
            pyarrow.csv.ReadOptions(
                use_threads=False, block_size=1 << 22, column_names=list(map(str, range(len(header.names))))
            ),
            pyarrow.csv.ParseOptions(delimiter=header.separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=types,
                include_columns=list(types),
                null_values=_COMMON_MARKERS,
                decimal_point=mark,
            ),
        )
    except pa.ArrowException:
        return None
    grid = Grid(
        np.arange(table.num_rows) + header.line + 1,
        {index: _texts(table[str(index)]) for index in texts},
        {index: table[str(index)].to_numpy() for index in values},
    )
    # A blank line, a comment or a row of separators has no stamp.
    is_plain = all(_PLAIN_CELLS.fullmatch("\n".join([*cells.spellings, ""])) for cells in grid.texts.values())
    return grid if is_plain and table.num_rows else None


def _texts(column: pa.ChunkedArray) -> Texts:
    whole = column.combine_chunks()
    return Texts(whole.dictionary.to_numpy(zero_copy_only=False).tolist(), whole.indices.to_numpy())


def _decimal_mark(sheet: Sheet, header: Header, start: int, values: Sequence[int]) -> str | None:
    """The mark that the first lines with one show to be decimal; None if they show none."""
    data = sheet.data
    if sheet.sidecar.decimal:
        return sheet.sidecar.decimal
    marks = [b"."] if header.separator == "," else [b".", b","]
    found = [at for mark in marks if (at := data.find(mark, start)) >= 0]
    if not found:
        return "."
    first = data.rfind(b"\n", 0, min(found)) + 1
    for line in data[first : first + 8192].split(b"\n", _SAMPLE_LINES)[:-1]:
        cells = split(decode(line), header.separator)
        for index in values:
            if index < len(cells) and (mark := numbers.candidates(cells[index]).proved_mark):
                return mark
    return "." if header.separator == "," else None

"""Reads rows line by line, through blank lines, comments, padding and rows that do not fit."""

import io
import re
from array import array
from collections.abc import Iterator, Sequence

import numpy as np

from pipelines.sources.parsing import numbers
from pipelines.sources.parsing.cells import Grid, Mask, Texts
from pipelines.sources.parsing.sheet import NO_ROW, Header, Sheet, split
from pipelines.sources.parsing.text import as_typed, decode
from pipelines.sources.reading import Refusal

_PADDING = ' ;,"'
# How many lines a quoted cell may span.
_CELL_LINES = 20
# Excel writes or omits a last separator for this many rows at a time.
_EXCEL_BLOCK = 16
_COMMA_HINT = " With decimal commas, save it with ';' between the columns."


def any_rows(sheet: Sheet, header: Header, body: slice, texts: Sequence[int], values: Sequence[int]) -> Grid:
    """The rows whose cells can be matched to the columns. The others are reported."""
    width = len(header.names)
    spellings: dict[int, dict[str, int]] = {index: {} for index in (*texts, *values)}
    codes = {index: array("i") for index in spellings}
    lines, counts, spilled, ends_empty = array("i"), array("i"), array("b"), False
    # A logger's downloads are often joined end to end, each with its lines of names.
    above = {*sheet.head[: header.line]} if sheet.known else set()
    for line, cells in _rows(sheet.data[body], header, above):
        lines.append(line)
        counts.append(len(cells))
        spilled.append(len(cells) > width and any(cell.strip(_PADDING) for cell in cells[header.named :]))
        ends_empty = ends_empty or not cells[-1]
        for index, seen in spellings.items():
            codes[index].append(seen.setdefault(cells[index] if index < len(cells) else "", len(seen)))
    numbers_of_lines = np.array(lines)
    widths, is_spilled = np.array(counts), np.array(spilled, bool)
    is_whole = _fitting(sheet, header, numbers_of_lines, widths, is_spilled, ends_empty)
    columns = {
        index: _kept(list(seen), np.array(codes[index])[is_whole]) for index, seen in spellings.items()
    }
    kept = numbers_of_lines[is_whole]
    parsed = numbers.parse(sheet, header, kept, {index: columns[index] for index in values})
    return Grid(kept, {index: columns[index] for index in texts}, parsed)


def _kept(spellings: list[str], codes: np.ndarray) -> Texts:
    used, codes = np.unique(codes, return_inverse=True)
    # A spreadsheet writes ="0100" to keep the zero, and may pad a line with commas.
    kept = Texts([spellings[code] for code in used], codes)
    return kept.changed(lambda cell: as_typed(cell).strip('"= ').rstrip(","))


def _rows(text: bytes, header: Header, above: set[str]) -> Iterator[tuple[int, Sequence[str]]]:
    """The number and cells of each line that is not blank, a comment or the header again."""
    names = [name.lower() for name in header.names[: header.named]]
    for number, line in _lines(text, header):
        if NO_ROW.match(line) or line in above:
            continue
        is_plain = '"' not in line and header.separator != " "
        cells = line.split(header.separator) if is_plain else split(line, header.separator)
        is_header = cells[0].lower() == names[0] and [cell.lower() for cell in cells[: len(names)]] == names
        is_units = number == header.line + 1 and not any(re.match(r"\W*\d", cell) for cell in cells)
        if not is_header and not is_units:
            yield number, cells


def _lines(text: bytes, header: Header) -> Iterator[tuple[int, str]]:
    """A quoted cell that spans lines keeps them together."""
    file, number = io.BytesIO(text), header.line
    while line := file.readline():
        first = number = number + 1
        if line.count(b'"') % 2 and (rest := _rest_of_cell(text, file.tell(), header.separator)):
            line += file.read(len(rest))
            number += rest.count(b"\n")
        yield first, decode(line).rstrip("\n").replace("\n", " ")


def _rest_of_cell(data: bytes, start: int, separator: str) -> bytes:
    """The lines up to one that closes an open quote, at the end of its cell; empty if there are none."""
    pattern = rb'(?:(?:[^"\n]|"")*+\n){0,%d}?(?:[^"\n]|"")*+"(?=[%s\n]|\Z).*\n?'
    found = re.compile(pattern % (_CELL_LINES, separator.encode())).match(data, start)
    return found[0] if found and found[0].count(b'"') % 2 else b""


def _fitting(
    sheet: Sheet, header: Header, lines: np.ndarray, counts: np.ndarray, spilled: Mask, ends_empty: bool
) -> Mask:
    is_short = counts < header.named
    # Where rows end in a separator, one that lost a cell still has as many as there are names.
    is_bare = counts == header.named
    if header.named < len(header.names) and is_bare.sum() < min(_EXCEL_BLOCK, len(counts) / 2):
        is_short |= is_bare
    # Some programs never write the empty cells that end a row.
    is_trimmed = not ends_empty and (is_short & (counts > 1)).sum() > 1 and not is_short.all()
    if is_trimmed and header.separator != " ":
        is_short = counts == 1
    ragged = np.flatnonzero(is_short | spilled)
    if len(ragged):
        cause = f"the row has {counts[ragged[0]]} cells where the table has {len(header.names)} columns"
        if len(ragged) > len(lines) / 2:
            hint = _COMMA_HINT if header.separator == "," else ""
            raise Refusal(f"{cause}, and most rows do not fit.{hint}", int(lines[ragged[0]]))
        sheet.warn(f"{cause}, and was left out", int(lines[ragged[0]]), len(ragged))
    return ~(is_short | spilled)

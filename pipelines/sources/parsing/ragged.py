"""Reads rows line by line, through blank lines, comments, padding and cuts."""

import io
import re
from array import array
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pipelines.sources.parsing import numbers
from pipelines.sources.parsing.cells import Grid, Mask, Texts
from pipelines.sources.parsing.sheet import Header, Sheet, split
from pipelines.sources.parsing.text import as_typed, decode
from pipelines.sources.reading import Refusal

_NO_ROW = re.compile(r'[\s;,|"=_-]*$|[\s"]*#')
_PADDING = ' ;,"'
# How many lines a quoted cell may span, and how many rows show what a whole one looks like.
_CELL_LINES, _RECENT_ROWS = 20, 50
# Excel writes or omits a last separator for this many rows at a time.
_EXCEL_BLOCK = 16


@dataclass(frozen=True)
class _Line:
    number: int
    text: str
    cells: Sequence[str]


def any_rows(sheet: Sheet, header: Header, texts: Sequence[int], values: Sequence[int]) -> Grid:
    """The rows whose cells can be matched to the columns. The others are reported."""
    width = len(header.names)
    spellings: dict[int, dict[str, int]] = {index: {} for index in (*texts, *values)}
    codes = {index: array("i") for index in spellings}
    lines, counts, spilled, ends_empty = array("i"), array("i"), array("b"), False
    for line in _whole_lines(sheet, header):
        cells = line.cells
        lines.append(line.number)
        counts.append(len(cells))
        spilled.append(len(cells) > width and any(cell.strip(_PADDING) for cell in cells[header.named :]))
        ends_empty = ends_empty or not cells[-1]
        for index, seen in spellings.items():
            codes[index].append(seen.setdefault(cells[index] if index < len(cells) else "", len(seen)))
    numbers_of_lines = np.array(lines)
    is_whole = _fitting(
        sheet, header, numbers_of_lines, np.array(counts), np.array(spilled, bool), ends_empty
    )
    columns = {
        index: _kept(list(seen), np.array(codes[index])[is_whole]) for index, seen in spellings.items()
    }
    kept = numbers_of_lines[is_whole]
    parsed = numbers.parse(sheet, header, kept, {index: columns[index] for index in values})
    return Grid(kept, {index: columns[index] for index in texts}, parsed)


def _kept(spellings: list[str], codes: np.ndarray) -> Texts:
    used, codes = np.unique(codes, return_inverse=True)
    # A spreadsheet writes ="0100" to keep the zero, and may pad a line with commas.
    return Texts([spellings[code] for code in used], codes).changed(
        lambda cell: as_typed(cell).strip('"= ').rstrip(",")
    )


def _whole_lines(sheet: Sheet, header: Header) -> Iterator[_Line]:
    """The lines that may be rows: not blank, a comment, the header again, or the line of a cut."""
    recent: deque[_Line] = deque(maxlen=_RECENT_ROWS)
    names = [name.lower() for name in header.names[: header.named]]
    for number, text in _lines(sheet, header):
        if _NO_ROW.match(text):
            continue
        is_plain = '"' not in text and header.separator != " "
        bare = text.rstrip("\n")
        line = _Line(
            number, bare, bare.split(header.separator) if is_plain else split(bare, header.separator)
        )
        if line.cells[0].lower() == names[0] and [cell.lower() for cell in line.cells[: len(names)]] == names:
            continue
        # A line of units may stand between the names and the rows.
        if (
            number == header.line + 1
            and bare != text
            and not any(re.match(r"\W*\d", cell) for cell in line.cells)
        ):
            continue
        if bare == text and (sheet.is_cut_off or _looks_cut(line, recent, header)):
            sheet.warn(
                "the file is cut off in this row, which was left out; the rows before it were read", number
            )
            return
        recent.append(line)
        yield line


def _lines(sheet: Sheet, header: Header) -> Iterator[tuple[int, str]]:
    """Each line with its end, if it has one. A quoted cell that spans lines keeps them together."""
    file = io.BytesIO(sheet.data)
    file.seek(sheet.offset(header.line))
    number = header.line
    while line := file.readline():
        first = number = number + 1
        if line.count(b'"') % 2 and (rest := _rest_of_cell(sheet.data, file.tell(), header.separator)):
            line = (line + file.read(len(rest))).replace(
                b"\n", b" ", rest.count(b"\n") + 1 - rest.endswith(b"\n")
            )
            number += rest.count(b"\n")
        yield first, decode(line)


def _rest_of_cell(data: bytes, start: int, separator: str) -> bytes:
    """The lines up to one that closes an open quote, at the end of its cell; empty if there are none."""
    pattern = rb'(?:(?:[^"\n]|"")*+\n){0,%d}?(?:[^"\n]|"")*+"(?=[%s\n]|\Z).*\n?' % (
        _CELL_LINES,
        separator.encode(),
    )
    found = re.compile(pattern).match(data, start)
    return found[0] if found and found[0].count(b'"') % 2 else b""


def _looks_cut(last: _Line, before: Sequence[_Line], header: Header) -> bool:
    """Whether a last line with no line end is less than the rows before it."""
    if last.text.count('"') % 2 or len(last.cells) < min(
        (len(row.cells) for row in before), default=header.named
    ):
        return True
    if re.search(r"\d[.,]$|^-$", last.cells[-1]) and not any(
        row.cells[-1][-1:] in tuple(".,-") for row in before
    ):
        return True
    # Where every other row ends in as many decimals, a shorter ending has lost some.
    decimals = {len(found[1]) if (found := re.search(r"[.,](\d+)$", row.cells[-1])) else 0 for row in before}
    if len(before) < 3 or len(decimals) > 1 or 0 in decimals or last.text.endswith('"'):
        return False
    return not re.search(rf"[.,]\d{{{decimals.pop()}}}|[^\d.,-]|^$", last.cells[-1])


def _fitting(
    sheet: Sheet, header: Header, lines: np.ndarray, counts: np.ndarray, spilled: Mask, ends_empty: bool
) -> Mask:
    is_short = counts < header.named
    # Where rows end in a separator, one that lost a cell still has as many as there are names.
    is_bare = counts == header.named
    if header.named < len(header.names) and is_bare.sum() < min(_EXCEL_BLOCK, len(counts) / 2):
        is_short |= is_bare
    # Some programs never write the empty cells that end a row.
    if (
        header.separator != " "
        and not ends_empty
        and (is_short & (counts > 1)).sum() > 1
        and not is_short.all()
    ):
        is_short = counts == 1
    ragged = np.flatnonzero(is_short | spilled)
    if len(ragged):
        cause = f"the row has {counts[ragged[0]]} cells where the table has {len(header.names)} columns"
        if len(ragged) > len(lines) / 2:
            hint = (
                " With decimal commas, save it with ';' between the columns."
                if header.separator == ","
                else ""
            )
            raise Refusal(f"{cause}, and most rows do not fit.{hint}", int(lines[ragged[0]]))
        sheet.warn(f"{cause}, and was left out", int(lines[ragged[0]]), len(ragged))
    return ~(is_short | spilled)

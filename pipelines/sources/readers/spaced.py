"""Tables whose cells are set apart by spaces, where a missing value may be a blank."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from pipelines.sources.parsing.cuts import CUT_OFF, decimals_of
from pipelines.sources.parsing.sheet import Header, Sheet, split
from pipelines.sources.parsing.text import decode
from pipelines.sources.reading import Refusal

#: Rows' cells by line number.
Cells = Mapping[int, Sequence[str]]
_TAIL_ROWS = 20


def lines_of(sheet: Sheet) -> dict[int, str]:
    return dict(enumerate(decode(sheet.data).split("\n"), 1))


def separator_of(line: str) -> str:
    """A space, unless the line went through a spreadsheet. It must be a line with no decimal commas."""
    inner = line.strip(' ;,\t|"')
    return next((mark for mark in ";\t|," if inner.count(mark) > 1), " ")


def cells_of(line: str, separator: str) -> list[str]:
    """A line's cells, without the empty ones that a spreadsheet puts before and after them."""
    if separator == " ":
        return line.rstrip(";,\t ").strip('"').split()
    cells = list(split(line, separator))
    filled = [at for at, cell in enumerate(cells) if cell]
    return cells[filled[0] : filled[-1] + 1] if filled else []


def ends_of(line: str) -> list[int]:
    """Where each cell ends. A letter after a number is a flag, and stands in the space that follows."""
    return [cell.end() - bool(re.fullmatch(r"\S*\d[A-Za-z]", cell[0])) for cell in re.finditer(r"\S+", line)]


def in_columns(
    sheet: Sheet, lines: Mapping[int, str], separator: str, width: int, header: str | None = None
) -> Cells:
    """Each line as `width` cells. In a shorter line, each cell goes to the column that ends where it ends.

    The columns' ends come from `header`, or else from a full row. With a `header`, the last columns may be
    empty in every row.
    """
    rows = without_cut_row(sheet, {number: cells_of(line, separator) for number, line in lines.items()})
    full = (lines[number] for number, row in rows.items() if len(row) == width)
    ends = ends_of(header or next(full, "")) if separator == " " else []
    short = [number for number, row in rows.items() if len(row) < width]
    for number in short if ends else ():
        if {*(places := ends_of(lines[number]))} <= {*ends} and len(places) == len(rows[number]):
            by_end = dict(zip(places, rows[number], strict=True))
            rows[number] = [by_end.get(end, "") for end in ends]
    # Else a short row may have lost any of its cells, unless the file shows that it lost the last.
    has_gaps = any("" in row[: len(cells_of(lines[number], separator))] for number, row in rows.items())
    usual = Counter(len(cells_of(line, separator)) for line in lines.values()).most_common(1)
    for number in short:
        row = rows[number]
        is_usual = header is not None and len(row) == usual[0][0]
        if separator == " ":
            ends_early = is_usual and not has_gaps
        else:
            ends_early = is_usual or has_gaps or len(split(lines[number], separator)) >= width
        if ends_early:
            rows[number] = row + [""] * (width - len(row))
    return whole(sheet, rows, width)


def whole(sheet: Sheet, rows: Cells, width: int) -> Cells:
    """The rows that have `width` cells. The others are reported."""
    misfits = [number for number, row in rows.items() if len(row) != width]
    if misfits:
        cause = f"the row has {len(rows[misfits[0]])} cells where the table has {width} columns"
        if len(misfits) > len(rows) / 2:
            raise Refusal(f"{cause}, and most rows do not fit. Write -99 for each missing value.", misfits[0])
        sheet.warn(f"{cause}, and was left out", misfits[0], len(misfits))
    return {number: row for number, row in rows.items() if len(row) == width}


def without_cut_row(sheet: Sheet, rows: dict[int, list[str]]) -> dict[int, list[str]]:
    """A last line with no end is cut off if it has fewer cells, or decimals, than the rows before it."""
    last = sheet.data.count(b"\n") + 1
    if last not in rows:
        return rows
    *before, row = [cells or [""] for cells in list(rows.values())[-_TAIL_ROWS:]]
    is_number = row[-1] != "-99" and re.fullmatch(r"[-\d.,]+", row[-1])
    lacks_decimals = is_number and all(decimals_of(row[-1]) < decimals_of(other[-1]) for other in before)
    is_less = before and (lacks_decimals or len(row) < min(map(len, before)))
    if not (sheet.is_cut_off or is_less):
        return rows
    sheet.warn(CUT_OFF, last)
    return {number: row for number, row in rows.items() if number != last}


def as_table(sheet: Sheet, names: Sequence[str], line: int, rows: Cells) -> tuple[Sheet, Header]:
    """The rows as delimited text, each on its original line, so that messages give the right line."""
    numbers = range(1, max(rows, default=line) + 1)
    text = "".join("\t".join(rows.get(number, ())) + "\n" for number in numbers)
    header = sheet.numbered(Header(line, "\t", tuple(names)))
    return replace(sheet, data=text.encode(), is_cut_off=False), header

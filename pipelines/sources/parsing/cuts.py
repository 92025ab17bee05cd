"""Tells a file that was cut off in its last row from one that merely has no last line end."""

import re
from collections.abc import Sequence

from pipelines.sources.parsing.sheet import NO_ROW, Header, Sheet, split
from pipelines.sources.parsing.text import decode

# How much of the file's end shows what a whole row looks like.
_TAIL_BYTES, _TAIL_ROWS = 1 << 18, 50
CUT_OFF = "the file is cut off in this row, which was left out; the rows before it were read"


def whole_rows(sheet: Sheet, header: Header) -> slice:
    """The part of the text that holds whole rows. A half row is reported."""
    data, start = sheet.data, sheet.offset(header.line)
    last = max(data.rfind(b"\n") + 1, start)
    if not NO_ROW.match(decode(data[last:])):
        lines = decode(data[max(start, last - _TAIL_BYTES) :]).split("\n")[-_TAIL_ROWS:]
        if sheet.is_cut_off or _looks_cut([line for line in lines if not NO_ROW.match(line)], header):
            sheet.warn(CUT_OFF, data.count(b"\n") + 1)
            return slice(start, last)
    return slice(start, len(data))


def _looks_cut(lines: Sequence[str], header: Header) -> bool:
    """Whether the last line has fewer cells or decimals than those before it."""
    if lines[-1].count('"') % 2:
        # Unless it closes a cell that an earlier line opened.
        return sum(line.count('"') for line in lines) % 2 == 1
    *before, last = (split(line, header.separator, as_written=True) for line in lines)
    usual = [row for row in before if len(row) >= header.named]
    # Some programs never write the empty cells that end a row.
    is_trimmed = len(before) - len(usual) > 1 and all(row[-1] for row in before)
    if len(last) < min(map(len, before if is_trimmed else usual), default=header.named):
        return True
    endings = [row[-1] for row in usual]
    if lines[-1].endswith('"') or not re.fullmatch(r"[\d.,-]+", last[-1]):
        return False
    if last[-1][-1] in ".,-":
        return not any(ending.endswith(last[-1][-1]) for ending in endings)
    # Where every other row ends in as many decimals, a shorter ending has lost some.
    decimals = set(map(decimals_of, endings))
    return len(endings) >= 3 and len(decimals) == 1 and decimals_of(last[-1]) < decimals.pop()


def decimals_of(cell: str) -> int:
    """How many digits follow the decimal mark that ends a cell."""
    found = re.search(r"[.,](\d+)$", cell)
    return len(found[1]) if found else 0

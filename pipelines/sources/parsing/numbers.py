"""Numbers with either decimal mark, and with or without a mark between thousands."""

import re
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipelines.sources.parsing.cells import Floats, Texts
from pipelines.sources.parsing.sheet import Header, Sheet
from pipelines.sources.parsing.text import as_typed
from pipelines.sources.parsing.vocabulary import words
from pipelines.sources.reading import Refusal

_MISSING = re.compile(
    r"[/\-–—*.?]*|null|nulo|none|nan|[+-]?inf(inity)?|#?n[/.]?[ads]\.?|s/d|falha|sem dados?", re.IGNORECASE
)
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{other} ']\d{{3}})+)([{mark}]\d*)?([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
# The commonest cell that can be read in only one way.
_PLAIN = re.compile(r"-?[0-9]+\.([0-9]{1,2}|[0-9]{4,})")
# The sixteen points of the compass, in English and in Portuguese.
_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_COMPASS = {
    point: f"{225 * place}e-1"
    for points in (_POINTS, _POINTS.replace("W", "O"), _POINTS.replace("W", "O").replace(" E", " L"))
    for place, point in enumerate(points.split())
}
_UNIT_AFTER = re.compile(r"([-+\d.,]+)\s?([^\d\s.,].{0,12})")


class Candidates(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma; None where it cannot be."""

    point: float | None
    comma: float | None

    @property
    def proved_mark(self) -> str | None:
        return None if (self.point is None) == (self.comma is None) else "," if self.point is None else "."

    @property
    def is_ambiguous(self) -> bool:
        return self.point != self.comma and None not in self


@lru_cache(maxsize=1 << 15)
def candidates(cell: str) -> Candidates:
    if _PLAIN.fullmatch(cell):
        return Candidates(float(cell), None)
    text = as_typed(cell).removeprefix("'")
    point, comma = (
        float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", ".")) if spelling.fullmatch(text) else None
        for mark, spelling in _SPELLINGS.items()
    )
    return Candidates(point, comma)


def number(text: str | None) -> float | None:
    """One number with no thousands mark, such as a coordinate; None if it is anything else."""
    text = as_typed(text or "")
    return float(text.replace(",", ".")) if re.fullmatch(r"[+-]?(\d{1,9}[.,]?\d*|[.,]\d+)", text) else None


def parse(
    sheet: Sheet, header: Header, lines: NDArray[np.integer], columns: dict[int, Texts]
) -> dict[int, Floats]:
    """The columns as numbers. A cell such as 1.234 follows its column's other cells, else the file's."""
    markers = {gap.lower() for gap in sheet.sidecar.missing if isinstance(gap, str)}
    columns = {
        index: cells.changed(partial(_bare, markers, header.names[index])) for index, cells in columns.items()
    }
    for index, cells in columns.items():
        if sheet.meaning(header.names[index]).variable == "wind_direction_deg":
            columns[index] = cells.changed(_from_compass)
    found = {index: [candidates(cell) for cell in cells.spellings] for index, cells in columns.items()}
    proved = {index: {cell.proved_mark or "" for cell in cells} - {""} for index, cells in found.items()}
    anywhere = set().union(*proved.values())
    values = {}
    for index, cells in columns.items():
        # A spreadsheet's columns of numbers say nothing of a column that it holds as text.
        marks, name = proved[index] or (set() if sheet.is_workbook else anywhere), header.names[index]
        by_spelling = []
        for text, cell in zip(cells.spellings, found[index], strict=True):
            mark = _decimal_mark(sheet, header, text, marks) if cell.is_ambiguous else cell.proved_mark or "."
            if mark is None:
                raise Refusal(
                    f"'{text}' in column '{name}' may hold a decimal mark or a thousands mark. "
                    'Say which is the decimal mark in the sidecar: decimal = "," or decimal = "."',
                    int(lines[cells.first_row(text)]),
                )
            by_spelling.append(cell.point if mark == "." else cell.comma)
        values[index] = cells.spread(by_spelling)
        _report_unreadable(sheet, name, lines, cells, values[index])
    return values


def _from_compass(cell: str) -> str:
    """Degrees for a point of the compass, spelled with an exponent so that it shows no decimal mark."""
    return _COMPASS.get(cell.upper().rstrip("."), cell)


def _bare(markers: set[str], name: str, cell: str) -> str:
    """Nothing for a missing value; else the cell without the unit that its column's name already gives."""
    if _MISSING.fullmatch(cell) or cell.lower() in markers:
        return ""
    found = _UNIT_AFTER.fullmatch(cell)
    return found[1] if found and words(found[2]) and {*words(found[2])} <= {*words(name)} else cell


def _decimal_mark(sheet: Sheet, header: Header, text: str, proved: set[str]) -> str | None:
    """The mark by which to read a cell that has two possible values; None if nothing tells."""
    if sheet.sidecar.decimal:
        return sheet.sidecar.decimal
    # A spreadsheet's numbers come with a point, whatever its text cells use.
    if sheet.is_workbook and "." in text:
        return None if proved == {","} else "."
    if len(proved) == 1:
        return None if sheet.is_workbook and "." in proved else next(iter(proved))
    usual = "." if header.separator == "," else sheet.usual_decimal or ""
    return None if proved else next((mark for mark in usual if mark in text), None)


def _report_unreadable(
    sheet: Sheet, name: str, lines: NDArray[np.integer], cells: Texts, values: Floats
) -> None:
    is_filled = cells.spread(map(bool, cells.spellings)) > 0
    bad = np.flatnonzero(is_filled & np.isnan(values))
    if not len(bad):
        return
    cause, line = f"'{cells[bad[0]][:40]}' in column '{name}' is not a number", int(lines[bad[0]])
    if len(bad) > max(2, is_filled.sum() / 2):
        raise Refusal(
            f"{cause}, nor are most of its cells. If that marks a gap, list it in the sidecar, as "
            'missing = ["..."]; to leave the column out, set it to "ignore" under [columns].',
            line,
        )
    sheet.warn(f"{cause}, and was read as missing", line, len(bad))

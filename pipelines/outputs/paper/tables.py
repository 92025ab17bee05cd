"""Builds tables from columns that each say how to read a row."""

from collections.abc import Callable, Sequence
from math import floor, isfinite, log10

from pipelines.outputs.paper.document import Cell, Number, Table, Text
from pipelines.outputs.paper.words import decimals
from pipelines.outputs.rows import Row

Column = tuple[Text | str, Callable[[Row], Cell]]


def number(name: str, digits: int = 0, is_probability: bool = False) -> Callable[[Row], Cell]:
    """A published figure keeps the digits that it was printed with."""

    def cell(row: Row) -> Cell:
        if (value := row.get(name)) is None or not isfinite(value):
            return None
        places = decimals(value) if row.get("source") == "published" else digits
        return Number(value, places, is_probability=is_probability)

    return cell


def coefficient(value: float, std_error: float | None) -> Number:
    """Four decimals, or as many as show three digits of a small value and one of its error."""
    small = [lead - floor(log10(abs(x))) for x, lead in ((value, 2), (std_error, 0)) if x and isfinite(x)]
    digits = min(max([2 if abs(value) >= 100 else 4, *small]), 10)
    return Number(value, digits, std_error if std_error is not None and isfinite(std_error) else None)


def table(
    label: str,
    caption: Text,
    rows: Sequence[Row],
    columns: Sequence[Column],
    note: Text = (),
    keys: int = 0,
    is_supplement: bool = False,
) -> list[Table]:
    """One table without its empty columns, or none if there are no rows."""
    filled = [(heading, [read(row) for row in rows], at < keys) for at, (heading, read) in enumerate(columns)]
    filled = [column for column in filled if any(column[1])]
    if not filled:
        return []
    headings = tuple((heading,) if isinstance(heading, str) else heading for heading, _, _ in filled)
    cells = tuple(zip(*(column for _, column, _ in filled), strict=True))
    return [Table(label, caption, headings, cells, note, sum(is_key for *_, is_key in filled), is_supplement)]

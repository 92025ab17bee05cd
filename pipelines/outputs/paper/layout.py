"""What Word and LaTeX share: how a table lies on a page, and which characters are superscripts."""

import re
from dataclasses import dataclass

from pipelines.outputs.paper.document import Table
from pipelines.outputs.paper.words import Words

#: Between the margins of an A4 page.
TEXT_WIDTH_CM = 16.0
PADDING_PT = 3
_WIDTH_PT = TEXT_WIDTH_CM / 2.54 * 72
_LOWERED = str.maketrans("⁻¹²³", "−123")
_NARROW = " .,:;/()-ijlrtfI⁻¹²\N{NO-BREAK SPACE}"


@dataclass(frozen=True)
class Layout:
    rows: list[list[str]]
    #: Each column's share of the text's width.
    shares: list[float]
    font_pt: int

    @property
    def fits_a_page(self) -> bool:
        return len(self.rows) <= 20


def printed_rows(table: Table, t: Words) -> list[list[str]]:
    rows = [[t.cell(cell) for cell in row] for row in table.rows]
    return [
        ["" if at < table.keys and row[: at + 1] == above[: at + 1] else text for at, text in enumerate(row)]
        for above, row in zip([[], *rows], rows, strict=False)
    ]


def lay_out(table: Table, t: Words) -> Layout:
    """The largest type in which no word is cut. Spare room goes first to the columns that would wrap."""
    rows = printed_rows(table, t)
    columns = list(zip(*rows, strict=True))
    headings = [t.plain(heading) for heading in table.headings]
    least = [
        max(_ems(word) for text in (heading, *column) for word in text.split(" "))
        for heading, column in zip(headings, columns, strict=True)
    ]
    whole = [max(low, *map(_ems, column)) for low, column in zip(least, columns, strict=True)]
    room = _WIDTH_PT - 2 * PADDING_PT * len(columns)
    # Long names may wrap, but not every other cell.
    wanted = sum(min(high, low + 4) for low, high in zip(least, whole, strict=True))
    font = 9 if 9 * wanted <= room else next((size for size in (8, 7, 6) if size * sum(least) <= room), 5)
    widths = [font * low for low in least]
    for limit in (4, 100):
        aims = [font * min(high, low + limit) for low, high in zip(least, whole, strict=True)]
        lacking = [aim - width for aim, width in zip(aims, widths, strict=True)]
        part = max(0.0, min(1.0, (room - sum(widths)) / (sum(lacking) or 1)))
        widths = [width + part * more for width, more in zip(widths, lacking, strict=True)]
    spare = max(0.0, room - sum(widths)) / len(widths)
    widths = [width + spare + 2 * PADDING_PT for width in widths]
    return Layout(rows, [width / sum(widths) for width in widths], font)


def superscripts(text: str) -> list[tuple[str, bool]]:
    """Each part of the text in plain characters, and whether it is raised. Not every font has ⁻."""
    parts = enumerate(re.split("([⁻¹²³]+)", text))
    return [(part.translate(_LOWERED), at % 2 == 1) for at, part in parts if part]


def _ems(text: str) -> float:
    """A generous width, for Times or Latin Modern."""
    return sum(0.34 if c in _NARROW else 0.82 if c.isupper() or c in "m−±<%" else 0.54 for c in text)

"""The document's tables as XLSX: a sheet each, with the numbers as numbers and not rounded."""

import io
from collections.abc import Iterator
from functools import cache
from typing import Any

import xlsxwriter

from pipelines.outputs.cells import write_text
from pipelines.outputs.labels import one_line
from pipelines.outputs.paper.document import Cell, Document, Number, Paragraph, Table
from pipelines.outputs.paper.words import Words

#: Above them are the caption and the banner.
HEADINGS_ROW = 2


def as_xlsx(document: Document, t: Words) -> bytes:
    written = io.BytesIO()
    book = xlsxwriter.Workbook(written, {"in_memory": True})
    style = cache(lambda **looks: book.add_format(looks))

    def sheet(name: str, title: str) -> Any:
        page = book.add_worksheet(name)
        page.add_write_handler(str, write_text)
        page.write(0, 0, one_line(title), style(bold=True))
        page.write(1, 0, document.banner or None, style(bold=True))
        return page

    contents = sheet(t("paper.contents"), document.title)
    contents.set_column(0, 0, 12, style(valign="top"))
    contents.set_column(1, 1, 120, style(text_wrap=True))
    lines = [
        (t("paper.warning"), t.plain(block.text, document.numbers))
        for block in document.blocks
        if isinstance(block, Paragraph) and block.is_warning
    ]
    tables = [block for block in document.blocks if isinstance(block, Table)]
    for table in sorted(tables, key=lambda table: table.is_supplement):
        name, caption = f"{t('paper.table')} {document.numbers[table.label]}", t.plain(table.caption)
        lines.append((name, caption))
        page = sheet(name, f"{name}. {caption}")
        for place, (heading, cells) in enumerate(_columns(table, t)):
            page.set_column(place, place, min(45, 3 + max(len(t.cell(c)) for c in (heading[:14], *cells))))
            page.write(HEADINGS_ROW, place, heading, style(bold=True, top=1, bottom=1, text_wrap=True))
            for line, cell in enumerate(cells, HEADINGS_ROW + 1):
                if isinstance(cell, Number):
                    page.write_number(line, place, cell.value, style(num_format=f"{0:.{cell.digits}f}"))
                elif cell:
                    page.write(line, place, one_line(cell))
        page.write(HEADINGS_ROW + len(table.rows) + 2, 0, t.plain(table.note, document.numbers) or None)
        page.freeze_panes(HEADINGS_ROW + 1, 0)
    for line, texts in enumerate(lines, HEADINGS_ROW):
        contents.write_row(line, 0, texts)
    book.close()
    return written.getvalue()


def _columns(table: Table, t: Words) -> Iterator[tuple[str, list[Cell]]]:
    """Standard errors get a column of their own."""
    for heading, cells in zip(map(t.plain, table.headings), zip(*table.rows, strict=True), strict=True):
        yield heading, list(cells)
        if any(errors := [_std_error(cell) for cell in cells]):
            yield t("head.std_error", of=heading), errors


def _std_error(cell: Cell) -> Cell:
    if isinstance(cell, Number) and cell.std_error is not None:
        return Number(cell.std_error, cell.digits)
    return None

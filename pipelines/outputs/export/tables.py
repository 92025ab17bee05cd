"""Writes a selection as CSV, Parquet or XLSX. Each writer returns its number of rows."""

import codecs
import math
from datetime import date, datetime
from typing import BinaryIO

import polars as pl
import pyarrow as pa

from pipelines.errors import UsageError
from pipelines.outputs.cells import FORMULA_START, write_text
from pipelines.outputs.export.selection import Selection

#: A sheet's rows, less the header.
XLSX_ROWS = 1_048_575


def write_csv(selection: Selection, file: BinaryIO, brazilian: bool = False) -> int:
    """`brazilian` is what Excel expects there: semicolons, decimal commas, and a mark that says UTF-8."""
    if brazilian:
        file.write(codecs.BOM_UTF8)
    count = 0
    for index, batch in enumerate(selection.batches()):
        rows = pl.DataFrame(batch).with_columns(
            pl.col(pl.Float64).round_sig_figs(10),
            pl.col(pl.String).str.replace(FORMULA_START, "'${1}"),
        )
        text = rows.write_csv(
            include_header=index == 0,
            separator=";" if brazilian else ",",
            decimal_comma=brazilian,
            line_terminator="\r\n" if brazilian else "\n",
            datetime_format="%Y-%m-%d %H:%M:%S",
            float_scientific=False,
        )
        file.write(text.encode())
        count += rows.height
    return count


def write_parquet(selection: Selection, file: BinaryIO) -> int:
    from pyarrow import parquet

    batches = selection.batches()
    fields = [f.with_metadata({"description": selection.columns[f.name]}) for f in next(batches).schema]
    schema, count = pa.schema(fields, _about(selection)), 0
    with parquet.ParquetWriter(file, schema, compression="zstd") as writer:
        for batch in batches:
            writer.write_table(batch.cast(schema))
            count += batch.num_rows
    return count


def write_xlsx(selection: Selection, file: BinaryIO) -> int:
    """The rows on one sheet, and what they mean on a second."""
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    if (count := selection.count()) > XLSX_ROWS:
        raise UsageError(
            f"That is {count:,} rows, and a sheet holds {XLSX_ROWS:,}. Nothing was written. "
            "Narrow it with --station, --start and --end, or use csv or parquet."
        )
    book = xlsxwriter.Workbook(file, {"constant_memory": True})
    bold = book.add_format({"bold": True})
    formats = {
        date: book.add_format({"num_format": "yyyy-mm-dd"}),
        datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
    }
    sheet, about = book.add_worksheet(selection.view[:31]), book.add_worksheet("about")
    for page in (sheet, about):
        page.add_write_handler(str, write_text)
    for place, name in enumerate(selection.columns):
        sheet.set_column(place, place, max(len(name) + 4, 17 if name.endswith("_utc") else 11))
    sheet.write_row(0, 0, selection.columns, bold)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, count, len(selection.columns) - 1)
    rows = (row for batch in selection.batches() for row in pl.DataFrame(batch).iter_rows())
    for line, row in enumerate(rows, 1):
        for place, value in enumerate(row):
            if math.isfinite(value) if isinstance(value, float) else value is not None:
                sheet.write(line, place, value, formats.get(type(value)))
    about.set_column(0, 0, 28, bold)
    about.set_column(1, 1, 120, book.add_format({"text_wrap": True}))
    for line, pair in enumerate([*_about(selection).items(), (), *selection.columns.items()]):
        about.write_row(line, 0, pair)
    try:
        book.close()
    except FileCreateError as error:
        raise OSError(str(error)) from error
    return count


def _about(selection: Selection) -> dict[str, str]:
    about = {"view": selection.view, "description": selection.description, "made_with": "Irradia"}
    if selection.providers:
        about["data"] = ", ".join(selection.providers)
    if selection.simulated:
        about["simulated"] = f"SIMULATED stations, not measurements: {', '.join(selection.simulated)}"
    return about

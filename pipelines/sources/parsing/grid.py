"""A table's rows as typed columns: straight from the bytes if they are clean, else line by line."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import polars as pl

from pipelines.sources.parsing import numbers
from pipelines.sources.parsing.sheet import Header, Sheet
from pipelines.sources.parsing.text import decode
from pipelines.sources.reading import Refusal

_COMMON_MARKERS = ("null", "N/A", "N/S", "////")


def read_grid(
    sheet: Sheet, header: Header, texts: Sequence[int], values: Sequence[int], markers: Collection[float]
) -> pl.DataFrame:
    """The whole rows: `line`, and the columns asked for, named by position. Missing values are null."""
    sheet.separator = header.separator
    body = sheet.data[sheet.offset(header.line) :]
    rows = _clean_rows(sheet, header, body, texts, values)
    if rows is None:
        rows = _any_rows(sheet, header, body, texts, values)
    gaps = [*markers, *(marker for marker in sheet.sidecar.missing if not isinstance(marker, str))]
    return rows.with_columns(
        _without(rows[str(index)], gaps) for index in values if _may_hold(rows[str(index)], gaps)
    )


def _may_hold(values: pl.Series, gaps: list[float]) -> bool:
    low, high = values.nan_min(), values.nan_max()
    if not isinstance(low, float) or not isinstance(high, float):
        return False
    return not np.isfinite(high - low) or any(low <= gap <= high for gap in gaps)


def _without(values: pl.Series, gaps: list[float]) -> pl.Expr:
    column = pl.col(values.name)
    return pl.when(pl.all_horizontal(column.is_finite(), *(column != gap for gap in gaps))).then(column)


def _clean_rows(
    sheet: Sheet, header: Header, body: bytes, texts: Sequence[int], values: Sequence[int]
) -> pl.DataFrame | None:
    """None unless every line is a whole row of plain numbers."""
    separator, width = header.separator, len(header.names)
    # Where every row ends in a separator, that shows the last row to be whole.
    if not header.names[-1] and body.endswith(separator.encode()) and not sheet.is_cut_off:
        body += b"\n"
    if separator == " " or not body.endswith(b"\n") or b'"' in body or sheet.sidecar.missing:
        return None
    mark = "," if separator != "," and b"," in body else "."
    if (mark == "," and b"." in body) or sheet.sidecar.decimal not in (None, mark):
        return None
    if separator != "," and mark.encode() in body and not _is_decimal(body, mark, separator, values):
        return None
    if body.endswith(b"\n\n"):
        body = body.rstrip(b"\n") + b"\n"
    # polars pads a short row and says nothing, so each row's separators are counted here.
    if not _is_rectangular(body, separator, width):
        return None
    try:
        rows = pl.read_csv(
            body,
            has_header=False,
            separator=separator,
            quote_char=None,
            decimal_comma=mark == ",",
            schema={str(index): pl.Float64 if index in values else pl.String for index in range(width)},
            columns=sorted({*texts, *values}),
            null_values=[marker for marker in _COMMON_MARKERS if marker[0].encode() in body] or None,
        )
    except pl.exceptions.PolarsError:
        return None
    return rows.with_row_index("line", header.line + 1)


def _is_decimal(body: bytes, mark: str, separator: str, values: Sequence[int]) -> bool:
    """Whether the first lines that use the mark show that it does not group thousands."""
    start = body.rfind(b"\n", 0, body.find(mark.encode())) + 1
    for line in body[start : start + 4096].split(b"\n")[:-1]:
        cells = line.split(separator.encode())
        if any(numbers.proves_decimal(cells[index], mark) for index in values if index < len(cells)):
            return True
    return False


def _is_rectangular(body: bytes, separator: str, width: int) -> bool:
    characters = np.frombuffer(body, np.uint8)
    ends = np.flatnonzero(characters == ord("\n"))
    separators = np.flatnonzero(characters == ord(separator))
    if width < 2 or len(separators) != len(ends) * (width - 1):
        return False
    by_row = separators.reshape(len(ends), width - 1)
    return bool((by_row[:, -1] < ends).all() and (by_row[1:, 0] > ends[:-1]).all())


def _any_rows(
    sheet: Sheet, header: Header, body: bytes, texts: Sequence[int], values: Sequence[int]
) -> pl.DataFrame:
    lines = _lines(decode(body), header)
    rows = _whole_rows(sheet, header, lines.with_columns(cells=_cells(header.separator)))
    cells = rows.select("line", *(_cell(index) for index in sorted({*texts, *values})))
    names = {str(index): header.names[index] for index in values}
    return numbers.parse(sheet, cells, names, [gap for gap in sheet.sidecar.missing if isinstance(gap, str)])


def _lines(text: str, header: Header) -> pl.DataFrame:
    """The lines that may be rows: not blank, a comment or the header again."""
    lines = pl.Series("text", _joined(text, header.separator).split("\n")).to_frame()
    letters = pl.col("text").str.to_lowercase().str.replace_all(r"\W", "")
    repeated = re.sub(r"\W", "", "".join(header.names).lower())
    return (
        lines.with_row_index("line", header.line + 1)
        .with_columns(is_unended=pl.int_range(pl.len()) == pl.len() - 1)
        .filter(~pl.col("text").str.contains(r'^[\s;,|"=_-]*$|^\s*#'))
        .filter(pl.col("text").str.contains(r"^\W*\d") | (letters != repeated))
    )


def _joined(text: str, separator: str) -> str:
    """Puts a row on one line where a quoted cell spans several. Blank lines follow, to keep the numbering."""
    if '"' not in text:
        return text
    mark = re.escape(separator)
    spanning = rf'(?:^|(?<={mark}))"(?![{mark}\n])(?:[^"\n]|"")*+(?:\n(?:[^"\n]|"")*+){{1,20}}"(?={mark}|$).*'
    return re.sub(
        spanning, lambda row: row[0].replace("\n", " ") + "\n" * row[0].count("\n"), text, flags=re.M
    )


def _cells(separator: str) -> pl.Expr:
    text = pl.col("text")
    if separator == " ":
        # A date and the time after it stay together, unless the header gives each a name.
        return text.str.extract_all(r'"[^"]*"|\S+')
    mark = f"[{separator}]"
    cell = rf' *"(?:[^"]|"")*" *{mark}|[^{separator}]*{mark}'
    quoted = (text + separator).str.extract_all(cell).list.eval(pl.element().str.head(-1))
    has_quote = text.str.contains('"', literal=True)
    return pl.when(has_quote).then(quoted).otherwise(text.str.split(separator))


def _cell(index: int) -> pl.Expr:
    cell = pl.col("cells").list.get(index, null_on_oob=True).str.strip_chars().str.strip_chars('"= ')
    return pl.when(cell != "").then(cell).alias(str(index))


def _whole_rows(sheet: Sheet, header: Header, rows: pl.DataFrame) -> pl.DataFrame:
    """Drops the rows whose cells cannot be matched to the columns, and says so."""
    if rows.is_empty():
        return rows
    named = max(index for index, name in enumerate(header.names) if name) + 1
    count = pl.col("cells").list.len()
    rows = rows.with_columns(
        count=count,
        spill=pl.col("cells").list.slice(len(header.names)).list.join("").str.contains(r'[^\s;,"]'),
        ends_empty=pl.col("cells").list.last().str.contains(r'^[\s"]*$'),
    )
    if rows["is_unended"][-1] and (sheet.is_cut_off or _looks_cut(rows, named)):
        sheet.warn(
            "the file is cut off in this row, which was left out; the rows before it were read",
            rows["line"][-1],
        )
        rows = rows.head(-1)
    is_short = rows["count"] < named
    # Some programs never write the empty cells that end a row.
    if (
        header.separator != " "
        and not rows["ends_empty"].any()
        and (is_short & (rows["count"] > 1)).sum() > 1
        and not is_short.all()
    ):
        is_short = is_short & False
    is_ragged = is_short | rows["spill"]
    if named < len(header.names):
        # The header ends in a separator, which a row with one cell too many would fill.
        is_filled = rows.select(_cell(named).str.contains(r"[^;,]").fill_null(False)).to_series()
        is_ragged |= is_filled & (rows["count"] > len(header.names))
    ragged = rows.filter(is_ragged)
    if ragged.height:
        cause = f"the row has {ragged['count'][0]} cells where the table has {len(header.names)} columns"
        if ragged.height > rows.height / 2:
            hint = (
                " With decimal commas, save it with ';' between the columns."
                if header.separator == ","
                else ""
            )
            raise Refusal(f"{cause}, and most rows are like it.{hint}", ragged["line"][0])
        sheet.warn(f"{cause}, and was left out", ragged["line"][0], ragged.height)
    return rows.filter(~is_ragged)


def _looks_cut(rows: pl.DataFrame, named: int) -> bool:
    """Whether a last line with no line end is less than the rows before it."""
    last, before = rows.row(-1, named=True), rows.head(-1).tail(50)
    if last["text"].count('"') % 2:
        return True
    if before.is_empty():
        return bool(last["count"] < named)
    if last["count"] < before["count"].min():
        # Only the separator that ends a row may be lost, but nothing shows that no digit went with it.
        return True
    # Where every other row ends in as many decimals, a shorter ending has lost some.
    decimals = before["cells"].list.last().str.extract(r"[.,](\d+)$").str.len_chars()
    if before.height < 3 or decimals.null_count() or decimals.n_unique() > 1:
        return False
    return not re.search(rf"[.,]\d{{{decimals[0]}}}|[^\d.,-]", last["cells"][-1])

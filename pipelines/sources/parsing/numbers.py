"""Numbers with either decimal mark."""

import re
from collections.abc import Collection

import polars as pl

from pipelines.sources.parsing.sheet import Sheet
from pipelines.sources.reading import Refusal

#: In lower case. A run of slashes, dashes or asterisks is a marker too.
MISSING_WORDS = (
    *(
        "",
        "null",
        "na",
        "n/a",
        "n/s",
        "n/d",
        "nd",
        "n.a.",
        "s/d",
        "nan",
        "none",
        "nulo",
        "falha",
        "sem dados",
    ),
    *("#n/a", "#n/d", "?"),
)
_MISSING_RUN = r"^[/\-–—*.]+$"
# Digits that group thousands, whichever mark they use: 1.234 may be either reading.
_TWO_WAYS = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
_OTHER = {".": ",", ",": "."}


def _spelling(mark: str) -> str:
    whole = rf"(\d*|[1-9]\d{{0,2}}([{_OTHER[mark]} ']\d{{3}})+)"
    return rf"^[+-]?{whole}([{mark}]\d*)?([eE][+-]?\d+)?$"


def proves_decimal(text: bytes, mark: str) -> bool:
    """Whether some number in the text can only have `mark` as its decimal mark."""
    return bool(
        re.search(
            rb"[%s](\d{1,2}(?![\d.,])|\d{4})|(?<![\d.,])(0?|\d{4,})[%s]\d" % ((mark.encode(),) * 2), text
        )
    )


def number(text: str | None) -> float | None:
    """One number with no thousands mark, such as a coordinate; None if it is anything else."""
    text = (text or "").strip().replace("−", "-")
    return float(text.replace(",", ".")) if re.fullmatch(r"[+-]?(\d{1,9}[.,]?\d*|[.,]\d+)", text) else None


def parse(sheet: Sheet, cells: pl.DataFrame, names: dict[str, str], markers: Collection[str]) -> pl.DataFrame:
    """The columns in `names` (column: the file's name for it) as floats. An unreadable cell is reported."""
    missing = [*MISSING_WORDS, *(marker.lower() for marker in markers)]
    # Distinct spellings are few, so the work is done on those.
    spellings = {column: _spellings(cells[column], missing) for column in names}
    proved = {column: _proved_marks(found) for column, found in spellings.items()}
    parsed = []
    for column, found in spellings.items():
        marks = proved[column] or set().union(*proved.values())
        values = _values(sheet, found, marks)
        parsed.append(
            cells[column].replace_strict(found["cell"], values, default=None, return_dtype=pl.Float64)
        )
        _report(sheet, cells, column, names[column], found, values)
    return cells.with_columns(parsed)


def _spellings(cells: pl.Series, missing: list[str]) -> pl.DataFrame:
    text = pl.col("text")
    return (
        cells.drop_nulls()
        .unique()
        .to_frame("cell")
        .with_columns(text=pl.col("cell").str.replace_all("[\u00a0\u202f]", " ").str.replace("[−–]", "-"))
        .with_columns(text.str.strip_chars().str.strip_prefix("'"))
        .filter(~text.str.to_lowercase().is_in(missing) & ~text.str.contains(_MISSING_RUN))
        .with_columns(
            pl.when(text.str.contains(_spelling(mark)))
            .then(text.str.replace_all(f"[{_OTHER[mark]} ']", "").str.replace(",", ".", literal=True))
            .cast(pl.Float64, strict=False)
            .alias(mark)
            for mark in _OTHER
        )
        .with_columns(two_ways=text.str.contains(_TWO_WAYS))
    )


def _proved_marks(spellings: pl.DataFrame) -> set[str]:
    return {
        mark
        for mark, other in _OTHER.items()
        if (spellings[mark].is_not_null() & spellings[other].is_null()).any()
    }


def _values(sheet: Sheet, spellings: pl.DataFrame, proved: set[str]) -> pl.Series:
    """A cell that reads two ways follows the sidecar, else the other cells; with no evidence it is null."""
    one_way = pl.coalesce(".", ",")
    if sheet.sidecar.decimal:
        two_ways = pl.col(sheet.sidecar.decimal)
    elif len(proved) == 1 and not sheet.is_workbook:
        two_ways = pl.col(next(iter(proved)))
    elif sheet.is_workbook or (sheet.separator == "," and "," not in proved):
        has_comma = pl.col("text").str.contains(",", literal=True)
        two_ways = pl.when(has_comma).then(pl.col(",") if "," in proved else None).otherwise(pl.col("."))
    else:
        two_ways = pl.lit(None)
    return spellings.select(pl.when("two_ways").then(two_ways).otherwise(one_way)).to_series()


def _report(
    sheet: Sheet, cells: pl.DataFrame, column: str, name: str, spellings: pl.DataFrame, values: pl.Series
) -> None:
    failed = spellings.filter(values.is_null())
    if failed.is_empty():
        return
    if failed["two_ways"].any():
        line, cell = (
            cells.filter(pl.col(column).is_in(failed.filter("two_ways")["cell"].implode()))
            .select("line", column)
            .row(0)
        )
        raise Refusal(
            f"'{cell}' in column '{name}' may hold a decimal mark or a thousands mark. "
            'Say which is the decimal mark in the sidecar: decimal = "," or decimal = "."',
            line,
        )
    bad = cells.filter(pl.col(column).is_in(failed["cell"].implode())).select("line", column)
    line, cell = bad.row(0)
    cause = f"'{cell[:40]}' in column '{name}' is not a number"
    if bad.height > max(2, cells[column].is_in(spellings["cell"].implode()).sum() / 2):
        raise Refusal(
            f"{cause}, nor are most of its cells. If that marks a gap, list it in the sidecar, as missing = [...]; "
            'to leave the column out, set it to "ignore" under [columns].',
            line,
        )
    sheet.warn(f"{cause}, and was read as missing", line, bad.height)

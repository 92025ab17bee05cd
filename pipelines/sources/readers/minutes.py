"""What the layouts of one-minute means share. Their stamps are UTC and start the minute."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from pipelines.sources.parsing.sheet import Header, Sheet
from pipelines.sources.parsing.tables import SECONDS, Column, on_the, table
from pipelines.sources.parsing.units import Unit

MINUTE_S = 60
MARKERS = (3333.0, -5555.0, -6999.0, -9999.0)
FLAG = Unit("quality code")
_UNITS = {"_w_m2": "W/m²", "_c": "°C", "_pct": "%", "_hpa": "hPa", "_mm": "mm", "_m_s": "m/s"}


def column(index: int, variable: str) -> Column:
    """A column that is in its variable's own unit."""
    label = next((label for ending, label in _UNITS.items() if variable.endswith(ending)), None)
    return Column(index, variable, Unit(label) if label else FLAG)


def columns(header: Header, variables: dict[str, str]) -> list[Column]:
    """The columns whose keys are in `variables`; the first, where two hold one variable."""
    found: dict[str, Column] = {}
    for index, key in enumerate(header.keys):
        if key in variables:
            found.setdefault(variables[key], column(index, variables[key]))
    return list(found.values())


def minute_table(sheet: Sheet, frame: pl.DataFrame, read: Sequence[Column]) -> pl.DataFrame:
    values = (_failed(one) if one.unit == FLAG else one.converted() for one in read)
    start = SECONDS - pl.col("zone").fill_null(0) if "zone" in frame.columns else SECONDS
    return table(sheet, on_the(sheet, frame, MINUTE_S), "minute", values, start + MINUTE_S)


def first_day(minutes: pl.DataFrame) -> date:
    return minutes["end_utc"][0].date()


def _failed(flags: Column) -> pl.Expr:
    """SONDA's code has a digit per test, and 2 marks a test that found the value suspect."""
    code = flags.cells.cast(pl.Int64, strict=False)
    return (
        pl.any_horizontal(code // 10**place % 10 == 2 for place in range(4))
        .cast(pl.Float64)
        .alias(flags.variable)
    )

"""What the layouts of one-minute means share. Their stamps are UTC and start the minute."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import polars as pl

from pipelines.sources.parsing.cells import Floats
from pipelines.sources.parsing.sheet import Header, Sheet
from pipelines.sources.parsing.tables import MINUTE_S, Column, Rows, on_the, table
from pipelines.sources.parsing.units import Unit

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


def minute_table(sheet: Sheet, rows: Rows, read: Sequence[Column]) -> pl.DataFrame:
    rows = on_the(sheet, rows.in_utc(), MINUTE_S).later(MINUTE_S)
    values = {
        one.variable: _failed(rows.values[one.index]) if one.unit == FLAG else rows.values[one.index]
        for one in read
    }
    return table(sheet, rows, "minute", values)


def first_day(minutes: pl.DataFrame) -> date:
    return minutes["end_utc"][0].date()


def _failed(codes: Floats) -> Floats:
    """SONDA's code has a digit per test, and 2 marks a test that found the value suspect."""
    is_suspect = np.any([codes // 10**place % 10 == 2 for place in range(4)], axis=0)
    return np.where(np.isnan(codes), np.nan, is_suspect)

"""Between the warehouse's frames and the network model's tables of arrays."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from solar_models.inputs import Table


def split(frame: pl.DataFrame, count: int) -> list[Table]:
    """The rows of each `part` from 0 to `count` as arrays, with NaN for NULL."""
    part = frame["part"].to_numpy().astype(np.min_scalar_type(count))
    order = np.argsort(part, kind="stable")
    edges = np.searchsorted(part[order], np.arange(1, count))
    pieces = {
        name: np.split(frame[name].to_numpy()[order], edges) for name in frame.columns if name != "part"
    }
    return [{name: column[i] for name, column in pieces.items()} for i in range(count)]


def stacked(tables: Sequence[Table], **labels: Sequence[str | int]) -> pl.DataFrame:
    """The tables as one frame, with NULL for NaN. A label gives one value to each table's rows."""
    columns = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    source = np.repeat(np.arange(len(tables)), [len(next(iter(table.values()))) for table in tables])
    return pl.DataFrame(
        columns | {name: pl.Series(x).gather(source) for name, x in labels.items()}, nan_to_null=True
    )

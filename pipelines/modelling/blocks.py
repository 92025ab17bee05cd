"""Rows of results, gathered as arrays and made into one frame at the end.

A batch of stations gives hundreds of small sets of rows. A frame for each would cost more than its fits.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl

from pipelines.modelling.method import FitStation
from solar_models.inputs import Index, Mask

#: Some rows, by column: an array, or one value for them all. `site` is always an array.
Block = dict[str, Any]
#: The kinds of array that have no NaN. They are gathered as Python's objects, with None for NULL.
_AS_OBJECTS = {"O": pl.String, "U": pl.String, "b": pl.Boolean, "i": pl.Int64}


def only(block: Block, which: Mask | Index) -> Block:
    return {name: x[which] if isinstance(x, np.ndarray) else x for name, x in block.items()}


def as_frame(blocks: Sequence[Block]) -> pl.DataFrame:
    """The blocks, one below another. NaN, and a column that a block lacks, are NULL."""
    edges = np.cumsum([0, *(len(block["site"]) for block in blocks)]).tolist()
    parts: dict[str, list[tuple[slice, Any]]] = defaultdict(list)
    for block, span in zip(blocks, pairwise(edges), strict=True):
        for name, values in block.items():
            parts[name].append((slice(*span), values))
    return pl.DataFrame([_column(name, each, edges[-1]) for name, each in parts.items()])


def _column(name: str, parts: list[tuple[slice, Any]], length: int) -> pl.Series:
    given = np.asarray(parts[0][1]).dtype
    column = np.full(length, None, object if given.kind in _AS_OBJECTS else given)
    for span, values in parts:
        column[span] = values
    if given.kind in _AS_OBJECTS:
        return pl.Series(name, column.tolist(), _AS_OBJECTS[given.kind])
    return pl.Series(name, column, nan_to_null=True)


def stacked(frames: Sequence[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat(frames, how="diagonal_relaxed") if frames else pl.DataFrame()


def rounded(rows: pl.DataFrame) -> pl.DataFrame:
    """To six decimals, with NULL for NaN."""
    return rows.with_columns(pl.col(pl.Float64).round(6).fill_nan(None))


def with_stations(rows: pl.DataFrame, sites: Sequence[FitStation]) -> pl.DataFrame:
    """The rows with the station and the reference of each `site` in its place."""
    if "site" not in rows.columns:
        return rows
    own = pl.Series("station_id", [site.station_id for site in sites], pl.String)
    references = pl.Series("reference_station_id", [site.reference_id for site in sites], pl.String)
    return rows.with_columns(own.gather(rows["site"]), references.gather(rows["site"])).drop("site")

"""Between the warehouse's frames and the science's tables of arrays."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import polars as pl

from pipelines import sql
from pipelines.database import Database
from pipelines.warehouse.closing import Years
from solar_models.inputs import Table
from solar_models.network.sites import Site

_RUN_ROWS = 100


def split(frame: pl.DataFrame, count: int) -> list[Table]:
    """The rows of each `part` from 0 to `count` as arrays, with NaN for NULL."""
    part = frame["part"].to_numpy()
    # The rows come in long runs of one part, which are far quicker to move than single rows.
    starts = np.flatnonzero(np.diff(part, prepend=part[:1] + 1))
    if len(starts) > len(part) / _RUN_ROWS:
        frame = frame.sort("part", maintain_order=True)
        part = frame["part"].to_numpy()
        starts = np.flatnonzero(np.diff(part, prepend=part[:1] + 1))
    runs: list[list[slice]] = [[] for _ in range(count)]
    for start, stop in pairwise([*starts.tolist(), len(part)]):
        runs[part[start]].append(slice(start, stop))
    columns = {column.name: column.to_numpy() for column in frame.drop("part")}
    return [
        {
            name: np.concatenate([column[:0], *(column[run] for run in own)])
            for name, column in columns.items()
        }
        for own in runs
    ]


def stacked(tables: Sequence[Table], **labels: Sequence[str | int]) -> pl.DataFrame:
    """The tables as one frame, with NULL for NaN. A label gives one value to each table's rows."""
    columns = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    source = np.repeat(np.arange(len(tables)), [len(next(iter(table.values()))) for table in tables])
    labelled = {name: pl.Series(values).gather(source) for name, values in labels.items()}
    return pl.DataFrame(columns | labelled, nan_to_null=True)


def by_station(db: Database, step: str, stations: Sequence[str], years: Years) -> list[Table]:
    """The rows that a step gives for these years of each of these stations, in no order."""
    if not stations:
        return []
    wanted = pl.DataFrame({"station_id": stations}, {"station_id": pl.String}).with_row_index("part")
    return split(db.frame(sql.step(step), years._asdict(), wanted=wanted), len(stations))


def on_every_day(table: Table, site: Site) -> Table:
    """The columns that have any value, with one or NaN for each day from the site's first to its last."""
    day, length = (table["date"] - site.first).astype(int), (site.last - site.first).astype(int) + 1
    # The evening before a record begins has hours, and is no day of it.
    found, inside = {}, (day >= 0) & (day < length)
    for name, values in table.items():
        if name != "date" and np.isfinite(values := values[inside]).any():
            found[name] = np.full(length, np.nan, values.dtype)
            found[name][day[inside]] = values
    return found

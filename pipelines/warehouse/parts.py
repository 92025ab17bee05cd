"""Station-years: the parts in which minutes and hours are stored and redone."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

import polars as pl

from pipelines.run import Run, Work

#: A station and the UTC year in which an hour ends. A minute goes with its hour.
Part = tuple[str, int]
Item = TypeVar("Item")

#: About half a million rows of each grain.
PARTS_PER_BATCH = {"minute": 1, "hour": 60, "day": 1500, "month": 20000}


def batches(items: Sequence[Item], size: int) -> Iterator[Sequence[Item]]:
    for start in range(0, len(items), size):
        yield items[start : start + size]


def as_frame(parts: Sequence[Part]) -> pl.DataFrame:
    return pl.DataFrame(parts, {"station_id": pl.String, "year": pl.Int16}, orient="row")


def station_range(parts: Sequence[Part]) -> dict[str, str]:
    """Bounds that let DuckDB skip the rows of other batches, which a join alone would not."""
    return {"first": min(station for station, _ in parts), "last": max(station for station, _ in parts)}


def clear(run: Run, work: Work[Part], *tables: str, **levels: str) -> None:
    """Delete all outdated parts at once: a delete for each batch would scan the table again each time.

    `levels` names tables that several levels share, each with the level to delete.
    """
    parts = as_frame([*work.changed, *work.gone])
    with run.db.transaction():
        for table in tables:
            run.db.delete(table, parts)
        for table, level in levels.items():
            run.db.delete(table, parts.with_columns(level=pl.lit(level)))
        work.discard()

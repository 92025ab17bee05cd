"""Station-years, the parts in which minutes and hours are stored and redone, and batches of parts."""

import itertools
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import polars as pl

from pipelines.database import Database
from pipelines.settings.quality import LONGEST_RUN_H

#: A station and the UTC year in which an hour ends. A minute goes with its hour.
Part = tuple[str, int]

#: How far the hour rules read beyond the days that they judge. A local day is within a day of the UTC one.
RULES_REACH = timedelta(hours=LONGEST_RUN_H + 24)

#: About half a million rows of each grain, and a million hours.
PARTS_PER_BATCH = {"minute": 1, "hour": 115, "day": 1500, "month": 20000}


def as_frame(parts: Sequence[Part]) -> pl.DataFrame:
    return pl.DataFrame(parts, {"station_id": pl.String, "year": pl.Int16}, orient="row")


def station_range(parts: Sequence[Part]) -> dict[str, str]:
    """Bounds that let DuckDB skip the rows of other batches, which a join alone would not."""
    return {"first": min(station for station, _ in parts), "last": max(station for station, _ in parts)}


def bounds(parts: Sequence[Part], since: date = date.min) -> dict[str, object]:
    """Those, with the stations themselves and the span of days, for parts that are local years."""
    years = [year for _, year in parts]
    span = {"since": max(date(min(years), 1, 1), since), "until": date(max(years), 12, 31)}
    return {**station_range(parts), **span, "stations": sorted({code for code, _ in parts})}


def station_batches(db: Database, days: int, codes: Sequence[str]) -> Iterator[list[str]]:
    """The stations, in batches of about this many days of record."""
    length = dict(db.rows("select station_id, last_date - first_date + 1 from internal.stations"))
    totals = zip(codes, itertools.accumulate(length[code] for code in codes), strict=True)
    return (
        [code for code, _ in batch] for _, batch in itertools.groupby(totals, lambda each: each[1] // days)
    )

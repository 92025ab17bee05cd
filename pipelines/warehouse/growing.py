"""A station's last year of hours, which grows month by month, and is redone only from where it changed.

Its fingerprint ends with one for each month. Each stage passes those on to the next.
"""

import itertools
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from pipelines.concurrency import batches
from pipelines.database import Database
from pipelines.engine.parts import Suffixed, update_parts, year_by_year
from pipelines.engine.run import FINGERPRINT_LENGTH, Run, fingerprint
from pipelines.engine.stage import STATION_YEAR
from pipelines.warehouse.parts import Part

_MONTH_LENGTH = 16
#: A batch of last months may have this many times the stations of one of whole years.
_MORE = 3


def month_fingerprints(hours: pl.DataFrame) -> str:
    """Of one station-year's hours, in order, by UTC month. Another version of Polars may give others."""
    ends = hours["end_utc"].to_numpy()
    edges = np.searchsorted(ends, ends[0].astype("datetime64[Y]") + np.arange(13, dtype="timedelta64[M]"))
    values = pl.DataFrame([column for column in hours.drop(STATION_YEAR) if column.count()])
    hashes = values.hash_rows(zlib.crc32(repr(values.columns).encode())).to_numpy()
    return "".join(
        f"{hashes[start:stop].sum():0{_MONTH_LENGTH}x}" for start, stop in itertools.pairwise(edges)
    )


def stored_months(db: Database) -> dict[Part, str]:
    """The `month_fingerprints` of the hours that are stored."""
    return {(code, year): months for code, year, months in db.rows("from internal.growing_years")}


def first_changed_month(before: str, now: str) -> int:
    """From 1 to 12, given the months' fingerprints; 12 if none changed."""
    pairs = zip(_months(before), _months(now), strict=True)
    return next((month for month, (a, b) in enumerate(pairs, 1) if a != b), 12)


def following(made: str, whole: object = None, months: Sequence[object] = ()) -> object:
    """A part's inputs: its fingerprint in an earlier stage, and what else reaches all of it or each month."""
    if not (earlier := made[FINGERPRINT_LENGTH:]):
        return made, whole, months
    if months:
        earlier = "".join(fingerprint(x)[:_MONTH_LENGTH] for x in zip(_months(earlier), months, strict=True))
    return Suffixed((made[:FINGERPRINT_LENGTH], whole), earlier)


def update_years(
    run: Run,
    inputs: Mapping[Part, object],
    build: Callable[..., None],
    size: int,
    read: Callable[[Database, Sequence[Part], date], object] = lambda _, parts, since: (parts, since),
    compute: Callable[[Any], object] | None = None,
) -> int:
    """`update_parts` for station-years. `read` is also given the first local day to redo.

    Without a `read`, `build` is given the parts and that day.
    """
    made, since = run.fingerprints(run.stage.name), dict[Part, date]()
    for part, now in inputs.items():
        before = made.get(part, "")
        if isinstance(now, Suffixed) and before[:FINGERPRINT_LENGTH] == fingerprint(run.recipe, now.inputs):
            # A month's hours bear on the last days of the month before.
            month = first_changed_month(before[FINGERPRINT_LENGTH:], now.suffix) - 1
            since |= {part: date(part[1], month, 1)} if month > 1 else {}

    def grouped(parts: list[Part]) -> Iterator[Sequence[Part]]:
        yield from year_by_year([part for part in parts if part not in since], size)
        for _, group in itertools.groupby(sorted(filter(since.__contains__, parts), key=day), day):
            yield from batches([*group], _MORE * size)

    def day(part: Part) -> date:
        return since.get(part, date.min)

    return update_parts(
        run, inputs, build, grouped, lambda db, parts: read(db, parts, day(parts[0])), compute, since=since
    )


def _months(fingerprints: str) -> list[str]:
    return [
        fingerprints[start : start + _MONTH_LENGTH] for start in range(0, len(fingerprints), _MONTH_LENGTH)
    ]

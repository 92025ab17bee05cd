"""Closed years, whose sensor verdicts and estimates do not depend on what arrives for later ones.

A stage that closes years has two parts for each station: its closed years, and the open ones after them.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from pipelines import sql
from pipelines.database import Database
from pipelines.engine.parts import update_parts
from pipelines.engine.run import Run
from solar_models.network.sites import Site

#: A year closes when the data reaches this month of the next. Its verdicts use the months before that.
_CLOSING_MONTH = 4
_DAY = timedelta(days=1)


class Years(NamedTuple):
    """The days that a part is made from. Both ends are included."""

    since: date = date.min
    until: date = date.max

    @property
    def is_closed(self) -> bool:
        return self.until < date.max

    @property
    def follows_closed(self) -> bool:
        return self.since > date.min

    def for_verdicts(self) -> "Years":
        """A fault shows best in hindsight, and beside all the years before it."""
        return (
            Years(until=date(self.until.year + 1, _CLOSING_MONTH, 1) - _DAY) if self.is_closed else ALL_YEARS
        )

    def limit(self, site: Site) -> Site:
        """The site with only these of its days. If it has none, its last day is the one before its first."""
        since, until = np.datetime64(self.since), np.datetime64(self.until)
        return replace(
            site,
            first=min(max(site.first, since), until + 1),
            last=max(min(site.last, until), since - 1),
            sound_days={year: days for year, days in site.sound_days.items() if year <= self.until.year},
        )


ALL_YEARS = Years()


def first_open_day(run: Run) -> date | None:
    """None in a home that closes no year: a small one, or one whose satellites need the whole record."""
    newest = run.db.value(
        "select max(date) from internal.days where not exists (from internal.satellite_points)"
    )
    if newest is None:
        return None
    first = date(newest.year - (newest.month < _CLOSING_MONTH), 1, 1)
    before = run.db.value("select count(*) from internal.days where date < ?", [first])
    return first if before > run.settings.best.close_above_days else None


def closed_then_open(run: Run) -> Iterator[Years]:
    """The years of a stage's parts. Where none is closed, the parts of any that were are dropped."""
    if first := first_open_day(run):
        yield from (Years(until=first - _DAY), Years(since=first))
    else:
        update_parts(run, {}, run.db.insert_each, 1, among=_is_closed)
        yield ALL_YEARS


def station_data(run: Run, years: Years) -> Mapping[str, object]:
    """By station, a fingerprint of its hours, days and months, up to the end of these years."""
    if not years.is_closed:
        return run.fingerprints("monthly")
    found = run.station_fingerprints("daily", until_year=years.until.year)
    for code, made in run.db.rows(sql.step("filed_months"), [years.until]):
        found.setdefault(code, []).append(str(made))
    return found


def made_parts(run: Run, stage: str, is_closed: bool) -> dict[str, str]:
    """By station, the fingerprint of its closed or its open part in a stage."""
    return {key[0]: made for key, made in run.fingerprints(stage).items() if key[-1] is is_closed}


def update_stations(
    run: Run,
    years: Years,
    inputs: Mapping[str, object],
    batches: Callable[[Sequence[str]], Iterable[Sequence[str]]],
    read: Callable[[Database, Sequence[str]], object],
    compute: Callable[[Any], Mapping[str, pl.DataFrame]],
) -> int:
    """`update_parts` for these years of each station. `compute` gives the rows of each table."""

    def store(tables: Mapping[str, pl.DataFrame]) -> None:
        for table, rows in tables.items():
            if rows.height:
                run.db.insert(table, rows.with_columns(is_closed=years.is_closed))

    def keyed(keys: Sequence[tuple[str, bool]]) -> Iterator[list[tuple[str, bool]]]:
        return ([(code, years.is_closed) for code in batch] for batch in batches([code for code, _ in keys]))

    return update_parts(
        run,
        {(code, years.is_closed): (years, value) for code, value in inputs.items()},
        store,
        keyed,
        lambda db, keys: read(db, [code for code, _ in keys]),
        compute,
        among=lambda key: _is_closed(key) == years.is_closed,
    )


def _is_closed(key: Sequence[object]) -> bool:
    # An earlier release's keys count as closed, so that their rows go before any new one is stored.
    return key[-1] is not False

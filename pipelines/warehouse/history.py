"""Compares the stored rows of a file's versions."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from pipelines.sources.layouts import UNNAMED_DOWNLOADS
from pipelines.sources.reading import POINT, Reading
from pipelines.warehouse.ledger import Entry
from pipelines.warehouse.revisions import Period, Replacement, cut_off, zipped_issues
from pipelines.warehouse.store import Store


def within(table: pl.DataFrame, periods: Sequence[Period]) -> pl.Series:
    """Whether each row's time, its first column, is in one of the periods."""
    time = pl.first().cast(pl.Datetime("us"))
    return table.select(
        pl.any_horizontal(time.is_null(), *(time.is_between(*each) for each in periods))
    ).to_series()


def values_removed(store: Store, entry: Entry, replacement: Replacement) -> int:
    """How many values the reading had, where it is replaced, that its successor lacks."""
    if not (store.is_at_hand(entry) and store.is_at_hand(replacement.by)):
        return 0
    newer, removed = store.tables(replacement.by), 0
    for grain, table in store.tables(entry).items():
        if grain in newer and newer[grain].head(len(table)).equals(table):
            continue
        old = table.filter(~within(table, replacement.kept[grain]))
        new = _at_the_times_of(old, newer.get(grain, old.clear()))
        for column in old.drop(*POINT, "altitude_m", strict=False).get_columns()[1:]:
            removed += int(
                (column.is_not_null() & new[column.name].is_null()).sum()
                if column.name in new
                else column.count()
            )
    return removed


def with_station_of(store: Store, new: Entry, versions: Sequence[Entry]) -> list[Entry]:
    """A path's earlier versions, moved to the new one's station if a sidecar has corrected it."""
    if not versions or new.layout in UNNAMED_DOWNLOADS:
        return [*versions]
    if _code(versions[-1]) == _code(new) or not _continues(store, versions[-1], new):
        return [*versions]
    return [
        replace(e, summary=replace(e.reading, station=new.reading.station).to_json())
        if _code(e) == _code(versions[-1])
        else e
        for e in versions
    ]


def trimmed(store: Store, versions: Sequence[Entry]) -> list[Entry]:
    """A path's versions, oldest first, without the rows that the next one repeats.

    The last two stay whole, so that `forget --latest` can go back.
    """
    kept, cut = [*versions], cut_off(versions[::-1])
    for index, (old, new) in enumerate(itertools.pairwise(versions[:-1])):
        if old.reading.is_trimmed or not old.rows_key or new.reading.is_trimmed or new in cut:
            continue
        if _code(old) == _code(new) and store.is_at_hand(old) and store.is_at_hand(new):
            newer = store.tables(new)
            tables = {grain: _not_in(table, newer.get(grain)) for grain, table in store.tables(old).items()}
            kept[index] = store.rewrite(old, Reading(old.layout or "", old.reading.station, tables), True)
    return kept


def with_trimmed_issues(store: Store, entries: Sequence[Entry]) -> list[Entry]:
    """A zip's entries, with its earlier issues `trimmed`. Those left with no rows go, but for the last."""
    changes: dict[Entry, Entry | None] = {}
    for issues in zipped_issues(entries):
        # Members that came together are all still in the zip.
        if len(issues) > 2 and len({entry.arrived for entry in issues}) == len(issues):
            kept = trimmed(store, issues)
            changes |= zip(issues, kept, strict=True)
            for old, new in zip(issues[:-3], kept, strict=False):
                changes[old] = new if new.rows_key else None
    return [*filter(None, (changes.get(entry, entry) for entry in entries))]


def _not_in(table: pl.DataFrame, newer: pl.DataFrame | None) -> pl.DataFrame:
    if newer is None or not set(table.columns) <= set(newer.columns):
        return table
    if newer.head(len(table)).equals(table):
        return table.clear()
    return table.join(newer, table.columns, "anti", nulls_equal=True, maintain_order="left")


def _code(entry: Entry) -> str | None:
    return entry.reading.station.station_id if entry.reading.station else None


def _continues(store: Store, old: Entry, new: Entry) -> bool:
    """Whether it is the same record: the same bytes, or mostly the same values where both have any."""
    if old.content_hash == new.content_hash:
        return True
    if not store.is_at_hand(old):
        return False
    older, agreements = store.tables(old), []
    for grain, table in store.tables(new).items():
        before = _at_the_times_of(table, older.get(grain, table.clear()))
        equal = ((table[name] == before[name]).drop_nulls() for name in table.columns[1:] if name in before)
        agreements += [each.sum() >= 0.9 * len(each) for each in equal if len(each)]
    return sum(agreements) > len(agreements) / 2


def _at_the_times_of(table: pl.DataFrame, other: pl.DataFrame) -> pl.DataFrame:
    keys = [table.columns[0], *(name for name in POINT if name in table.columns)]
    return table.select(keys).join(
        other.rename({other.columns[0]: keys[0]}), keys, "left", maintain_order="left"
    )

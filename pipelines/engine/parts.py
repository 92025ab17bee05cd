"""The one loop for incremental work: find the outdated parts, delete them, and build them in batches."""

import itertools
import json
from collections import deque
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from datetime import date
from queue import SimpleQueue
from types import MappingProxyType
from typing import Any, NamedTuple, TypeVar

import polars as pl

from pipelines.concurrency import ahead, batches
from pipelines.database import Database
from pipelines.engine.run import Run, fingerprint
from pipelines.engine.stage import STATION_YEAR

Key = TypeVar("Key", bound=Hashable)
Reader = Callable[[Database, Sequence[Key]], object]

# Workers' batches are small, and DuckDB writes a small transaction twice: to its log, then to the table.
_COMMITTED_TOGETHER = 5


class Suffixed(NamedTuple):
    """A part's inputs, and a text that its fingerprint ends with, to be read from it later."""

    inputs: object
    suffix: str


def update_parts(
    run: Run,
    inputs: Mapping[Key, object],
    build: Callable[..., None],
    batch: int | Callable[[list[Key]], Iterable[Sequence[Key]]],
    read: Reader[Key] | None = None,
    compute: Callable[[Any], object] | None = None,
    among: Callable[[Key], bool] = lambda _: True,
    since: Mapping[Key, date] = MappingProxyType({}),
) -> int:
    """Redo the parts whose inputs, code or settings changed, drop those that are gone, and count the first.

    `inputs` has all that each part is made from, by the values of the stage's `part` columns. `batch` is a
    number of parts, or a function that groups them. `build` writes a batch's rows, which are committed with
    their fingerprints. It is called in one of three ways:

    - `build(keys)`;
    - `build(read(db, keys))`, while threads read the next batches;
    - `build(compute(read(db, keys)))`, while other processes compute the next batches.

    A stage that updates its parts in several calls says which of the stored ones each call is `among`.
    A part in `since` keeps its rows before that day in the stage's `dated` tables.
    `read` may still change that day.
    """
    db, wanted = run.db, {key: _fingerprint(run, value) for key, value in inputs.items()}
    made = run.fingerprints(run.stage.name)
    changed = sorted((key for key in wanted if made.get(key) != wanted[key]), key=repr)
    # All at once, since a delete for each batch would scan the tables again each time.
    if stale := [key for key in made if among(key) and made[key] != wanted.get(key) and key not in since]:
        with db.transaction():
            _delete(run, stale, len(stale) == len(made))
    if not changed:
        return 0
    groups = _in_batches(run, changed, batch) if isinstance(batch, int) else batch(changed)
    jobs = (
        _computed(run, groups, len(changed), read, compute) if read and compute else _read(db, groups, read)
    )
    done, together = 0, _COMMITTED_TOGETHER if compute else 1
    with closing(jobs):
        for first in jobs:
            with db.transaction():
                for keys, data in itertools.chain([first], itertools.islice(jobs, together - 1)):
                    if amended := [key for key in keys if key in since]:
                        _delete(run, amended, False, [since[key] for key in amended])
                    build(data)
                    record = [run.stage.name, [*map(json.dumps, keys)], [wanted[key] for key in keys]]
                    db.execute("insert into internal.stage_parts select ?, unnest(?), unnest(?)", record)
                    run.progress(done := done + len(keys), len(changed))
    return len(changed)


def _fingerprint(run: Run, inputs: object) -> str:
    if isinstance(inputs, Suffixed):
        return fingerprint(run.recipe, inputs.inputs) + inputs.suffix
    return fingerprint(run.recipe, inputs)


def _in_batches(run: Run, keys: Sequence[Any], size: int) -> Iterable[Sequence[Any]]:
    return year_by_year(keys, size) if run.stage.part == STATION_YEAR else batches(keys, size)


def year_by_year(keys: Sequence[Any], size: int) -> Iterable[Sequence[Any]]:
    """Batches of station-years, which mix years only if one batch takes them all."""
    return batches(keys, size) if len(keys) <= size else batches_by(lambda key: key[1], keys, size)


def batches_by(year: Callable[[Key], int], keys: Iterable[Key], size: int) -> Iterator[Sequence[Key]]:
    """Year by year. A year that is stored in one piece is read and replaced without the others."""
    for _, group in itertools.groupby(sorted(keys, key=year), year):
        yield from batches([*group], size)


def _read(
    db: Database, groups: Iterable[Sequence[Key]], read: Reader[Key] | None
) -> Generator[tuple[Sequence[Key], object], None, None]:
    if not read:
        yield from ((keys, keys) for keys in groups)
        return
    free = SimpleQueue[Database]()

    def with_data(keys: Sequence[Key]) -> tuple[Sequence[Key], object]:
        try:
            return keys, read(own := free.get(), keys)
        finally:
            free.put(own)

    with db.connection.cursor() as one, db.connection.cursor() as other:
        free.put(Database(one))
        free.put(Database(other))
        yield from ahead(with_data, groups, threads=2, depth=2)


def _computed(
    run: Run, groups: Iterable[Sequence[Key]], parts: int, read: Reader[Key], compute: Callable[[Any], object]
) -> Generator[tuple[Sequence[Key], object], None, None]:
    # The groups are taken one by one, since making one may load its data.
    first, waiting = next(groups := iter(groups)), deque[Sequence[Key]]()

    def jobs() -> Iterator[object]:
        for keys in itertools.chain([first], groups):
            waiting.append(keys)
            yield read(run.db, keys)

    for result in run.workers.map(compute, jobs(), parts / len(first)):
        yield waiting.popleft(), result


def _delete(run: Run, keys: list[Any], is_all: bool, since: Sequence[date] = ()) -> None:
    db, stage = run.db, run.stage
    # With no part left there is nothing to match, and an earlier release may have had other keys.
    rows = [()] if is_all else [key if isinstance(key, tuple) else (key,) for key in keys]
    parts = [dict(zip(stage.part, row, strict=False)) for row in rows]
    for table in (*stage.writes, *stage.shares):
        matches = [{**part, **stage.shares.get(table, {})} for part in parts]
        if since and table in stage.dated:
            db.delete_since(table, pl.DataFrame(matches).with_columns(date=pl.Series(since)))
        else:
            db.delete(table, pl.DataFrame(matches) if matches[0] else None)
    db.delete("stage_parts", pl.DataFrame({"stage": stage.name, "part": [*map(json.dumps, keys)]}))

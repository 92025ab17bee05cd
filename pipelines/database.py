"""A DuckDB connection that speaks polars."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import duckdb

if TYPE_CHECKING:
    import polars as pl

Parameters = Sequence[Any] | Mapping[str, Any] | None


def quoted(name: str) -> str:
    """A table or column name as an SQL identifier. Values never go this way: they are parameters."""
    return '"' + name.replace('"', '""') + '"'


class Database:
    """Runs statements with bound parameters. Keyword arguments are frames that a statement reads."""

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection

    def execute(self, statement: str, parameters: Parameters = None, **frames: pl.DataFrame) -> None:
        with self._registered(frames):
            self.connection.execute(statement, parameters)

    def frame(self, query: str, parameters: Parameters = None, **frames: pl.DataFrame) -> pl.DataFrame:
        with self._registered(frames):
            return self.connection.sql(query, params=parameters).pl()

    def rows(self, query: str, parameters: Parameters = None) -> list[tuple[Any, ...]]:
        return self.connection.execute(query, parameters).fetchall()

    def records(self, query: str, parameters: Parameters = None) -> list[dict[str, Any]]:
        """Rows by column name, without the cost of importing polars."""
        result = self.connection.execute(query, parameters)
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]

    def value(self, query: str, parameters: Parameters = None) -> Any:
        """The first cell of the result, or None when there is no row."""
        rows = self.rows(query, parameters)
        return rows[0][0] if rows else None

    def insert(self, table: str, frame: pl.DataFrame) -> None:
        """Add rows to `internal.<table>` by column name; columns that the frame lacks are NULL."""
        if frame.height:
            # In one piece, which DuckDB inserts twice as fast.
            statement = f"insert into internal.{quoted(table)} by name from incoming"
            self.execute(statement, incoming=frame.rechunk())

    def insert_each(self, frames: Mapping[str, pl.DataFrame]) -> None:
        """`insert`, by table."""
        for table, frame in frames.items():
            self.insert(table, frame)

    def delete(self, table: str, keys: pl.DataFrame | None = None) -> None:
        """Remove the rows of `internal.<table>` that match a row of `keys` in all its columns; else all."""
        target = f"internal.{quoted(table)}"
        if keys is None:
            self.execute(f"delete from {target}")
        elif keys.height:
            match = " and ".join(f"t.{quoted(c)} is not distinct from k.{quoted(c)}" for c in keys.columns)
            self.execute(f"delete from {target} t using doomed k where {match}", doomed=keys)

    def delete_since(self, table: str, keys: pl.DataFrame) -> None:
        """As `delete`, for the rows on or after the `date` of their key."""
        match = " and ".join(
            f"t.{quoted(c)} {'>=' if c == 'date' else '='} k.{quoted(c)}" for c in keys.columns
        )
        self.execute(f"delete from internal.{quoted(table)} t using doomed k where {match}", doomed=keys)

    def replace(self, table: str, frame: pl.DataFrame) -> None:
        self.delete(table)
        self.insert(table, frame)

    def note(self, key: str) -> str | None:
        """A fact that the warehouse keeps about itself."""
        return self.value("select value from internal.notes where key = ?", [key])

    def set_note(self, key: str, value: str) -> None:
        # "insert or replace" takes several times as long.
        if not self.value("update internal.notes set value = ? where key = ?", [value, key]):
            self.execute("insert into internal.notes values (?, ?)", [key, value])

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.connection.begin()
        try:
            yield
        except BaseException:
            # After a fatal error there is nothing to roll back, and the first error is the one to report.
            with suppress(duckdb.Error):
                self.connection.rollback()
            raise
        self.connection.commit()

    @contextmanager
    def _registered(self, frames: Mapping[str, pl.DataFrame]) -> Iterator[None]:
        for name, frame in frames.items():
            self.connection.register(name, frame.to_arrow())
        try:
            yield
        finally:
            for name in frames:
                with suppress(duckdb.Error):
                    self.connection.unregister(name)

"""Dagster's SQLite event log, in the same files, with its connections kept open.

The stock one connects, compiles its statement and syncs the disk anew for each of a run's hundreds of events,
which takes longer than refreshing a station.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from dagster._core.storage.event_log import SqliteEventLogStorage
from dagster._core.storage.event_log.sqlite.sqlite_event_log import INDEX_SHARD_NAME
from sqlalchemy import Connection, Engine, create_engine, event

# The disk is synced once, on closing. A power cut may lose the run's events, but cannot damage the file.
_PRAGMAS = "pragma synchronous = normal; pragma wal_autocheckpoint = 0"


class OpenEventLog(SqliteEventLogStorage):
    def __init__(self, base_dir: str, inst_data: Any = None) -> None:
        self._engines: dict[str, Engine] = {}
        super().__init__(base_dir, inst_data)

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> "OpenEventLog":
        return cls(inst_data=inst_data, **config_value)

    def run_connection(self, run_id: str | None = None) -> AbstractContextManager[Connection]:
        return self._transaction(run_id or INDEX_SHARD_NAME)

    def index_connection(self) -> AbstractContextManager[Connection]:
        return self._transaction(INDEX_SHARD_NAME)

    def dispose(self) -> None:
        for engine in self._engines.values():
            engine.dispose()
        super().dispose()

    @contextmanager
    def _transaction(self, shard: str) -> Iterator[Connection]:
        if shard not in self._engines:
            # Dagster creates a shard's tables on its own first connection.
            with super().run_connection(shard):
                address = self.conn_string_for_shard(shard)
                engine = create_engine(address, connect_args={"timeout": 30})
            event.listen(engine, "connect", lambda db, _: db.executescript(_PRAGMAS))
            self._engines[shard] = engine
        with self._engines[shard].begin() as connection:
            yield connection

"""The private warehouse of a home, open to one writer at a time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from pipelines.database import Database
from pipelines.errors import IrradiaError
from pipelines.home import Home
from pipelines.warehouse import schema
from pipelines.warehouse.publishing import open_published, publish

_CONFIG: dict[str, str | bool | int | float | list[str]] = {
    # Analysts' clients are often older than ours.
    "storage_compatibility_version": "v1.4.0",
    # DuckDB spills to disk past this; its default is most of the machine.
    "memory_limit": "700MB",
    "autoinstall_known_extensions": False,
}


def _file(home: Home) -> Path:
    return home.state / "warehouse.duckdb"


def _connect(path: Path) -> duckdb.DuckDBPyConnection:
    connection = duckdb.connect(path, config=_CONFIG)
    connection.execute("set enable_progress_bar = false")
    # Trying these on every column takes a quarter of an insert's time, and saves 1% of the file.
    connection.execute("set disabled_compression_methods = 'rle,alprd'")
    return connection


@contextmanager
def open_workspace(home: Home, waiting: Callable[[], None] = lambda: None) -> Iterator[Database]:
    """Take the home's lock, calling `waiting` if another refresh has it, and open its warehouse."""
    home.inbox.mkdir(parents=True, exist_ok=True)
    home.state.mkdir(exist_ok=True)
    lock = FileLock(home.refresh_lock)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        waiting()
        lock.acquire()
    try:
        if not _file(home).exists():
            _create(home)
        db = Database(_connect(_file(home)))
        try:
            schema.prepare(db, str(home.root))
            yield db
        finally:
            db.connection.close()
    finally:
        lock.release()


def publish_workspace(home: Home, db: Database) -> None:
    """Make the warehouse, as it stands, the published file."""
    db.execute("checkpoint")
    db.connection.close()
    try:
        publish(_file(home), home.published)
    finally:
        db.connection = _connect(_file(home))


def _create(home: Home) -> None:
    if home.published.exists():
        with open_published(home):
            raise IrradiaError(
                f"{home.published} exists, but the working state behind it, {_file(home)}, does not. "
                "A refresh would replace it with only the files now at hand. Restore the 'state' folder, "
                "or move the published file away to start anew."
            )
    # A file killed while its header is written could never be opened again.
    draft = home.state / "new.duckdb"
    draft.unlink(missing_ok=True)
    _connect(draft).close()
    draft.replace(_file(home))

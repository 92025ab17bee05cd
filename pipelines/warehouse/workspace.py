"""The private warehouse of a home, open to one writer at a time."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from pipelines.database import Database
from pipelines.errors import IrradiaError
from pipelines.home import Home
from pipelines.warehouse import ledger, schema
from pipelines.warehouse.publishing import Draft, open_published, write_ahead_log

_CONFIG: dict[str, str | bool | int | float | list[str]] = {
    # Analysts' clients are often older than ours.
    "storage_compatibility_version": "v1.4.0",
    # DuckDB spills to disk past this; its default is most of the machine.
    "memory_limit": "700MB",
    # At its default of 16 MB, most batches would end by writing the tables' last blocks again.
    "checkpoint_threshold": "128MB",
    "autoinstall_known_extensions": False,
}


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
        if not home.warehouse.exists():
            _create(home)
        db = Database(_connect(home.warehouse))
        try:
            schema.prepare(db, home)
            yield db
        finally:
            # After Ctrl+C a query runs on, and closing would wait for it.
            with suppress(duckdb.Error):
                db.connection.interrupt()
            db.connection.close()
    finally:
        lock.release()


def publish_workspace(home: Home, db: Database, draft: Draft) -> None:
    """Make the warehouse, as it stands, the published file."""
    db.execute("checkpoint")
    db.connection.close()
    try:
        draft.publish(home.warehouse)
    finally:
        db.connection = _connect(home.warehouse)
    # Only now, so that the published file's ledger always has its rows.
    ledger.delete_unused_rows(home, db)


def _create(home: Home) -> None:
    """A new working database, or the published one again if that is all that is left of it."""
    # A file killed while it is written could never be opened again.
    draft = home.state / "new.duckdb"
    for stale in (draft, write_ahead_log(home.warehouse)):
        stale.unlink(missing_ok=True)
    if _is_empty(home.published):
        _connect(draft).close()
    elif home.readings.is_dir():
        with open_published(home):
            shutil.copyfile(home.published, draft)
    else:
        raise IrradiaError(
            f"{home.published} exists, but the working state behind it, {home.state}, does not. "
            "A refresh would replace it with only the files now at hand. Restore the 'state' folder, "
            "or move the published file away to start anew."
        )
    draft.replace(home.warehouse)


def _is_empty(path: Path) -> bool:
    """A client that connects before the first refresh leaves a database with nothing in it."""
    if not path.exists() or not path.stat().st_size:
        return True
    with suppress(duckdb.Error), duckdb.connect(path, read_only=True) as connection:
        return not connection.sql("show all tables").fetchall()
    return False

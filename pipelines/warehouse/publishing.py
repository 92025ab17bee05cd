"""The published file: replaced in one step, and only ever opened to read."""

import os
import shutil
import stat
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from subprocess import DEVNULL, Popen

import duckdb

from pipelines import sql
from pipelines.concurrency import ahead, batches, cores
from pipelines.database import Database
from pipelines.errors import IrradiaError
from pipelines.home import Home
from pipelines.warehouse import schema

_WINDOWS_PATIENCE_S = 60
_BLOCK_BYTES, _BLOCKS_PER_TASK = 1 << 17, 500
# A commit waits for any flush that is under way, so a copy beside the stages is flushed in small pieces.
_FLUSHED_BYTES = 1 << 23
_SLOW_TO_FREE_BYTES = 100_000_000
_REPUBLISH = "Run 'irradia refresh' to publish it again."


@contextmanager
def open_published(home: Home) -> Iterator[Database]:
    """The last published warehouse, read-only. It stays the same while open, whatever a refresh does."""
    if not home.published.exists():
        raise IrradiaError(
            f"Nothing is published in {home.root} yet. Run 'irradia refresh' on your files, "
            "or name another home with --home."
        )
    # Attached to a database of its own: a plain connect would reuse this process's view of an older file.
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
        db = Database(connection)
        try:
            db.execute(f"attach {duckdb.ConstantExpression(str(home.published))} as irradia (read_only)")
        except duckdb.Error as error:
            raise IrradiaError(f"{home.published} cannot be opened: {error}. {_REPUBLISH}") from error
        db.execute("use irradia; set enable_progress_bar = false")
        if "notes" not in schema.tables(db):
            raise IrradiaError(f"{home.published} is not a warehouse of Irradia. {_REPUBLISH}")
        if (version := schema.refuse_newer(db, str(home.published))) < schema.VERSION:
            _read_older(db, version)
        yield db


def _read_older(db: Database, version: int) -> None:
    """Stands views in memory in for the internal tables that have been renamed since."""
    db.execute("create schema memory.internal")
    db.execute(sql.files("older").get(str(version), "select 1"))
    db.execute("set search_path = 'irradia.main,irradia.internal,memory.internal'")


def published_stamp(home: Home) -> str:
    """Changes too when a client leaves a log beside the file, which keeps other readers out."""
    return stamp(home.published) + stamp(write_ahead_log(home.published))


def write_ahead_log(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")


def stamp(path: Path) -> str:
    """Changes whenever the file is replaced or removed."""
    return f"{path.stat().st_size}:{path.stat().st_mtime_ns}" if path.exists() else ""


class Draft:
    """The next published file, which is made beside the present one."""

    def __init__(self, target: Path) -> None:
        self._target, self._path = target, target.with_name(f".{target.name}.part")
        self._copying: threading.Thread | None = None

    def begin(self) -> None:
        """Copy the present file in the background, so that only what changes is left to write."""
        if not self._copying:
            self._copying = threading.Thread(target=self._copy_target)
            self._copying.start()

    def publish(self, source: Path) -> None:
        """Put a copy of a closed database in place. Readers of the old file keep reading the old file."""
        try:
            if self._copying:
                self._copying.join()
            else:
                _remove(self._path)
            _make_equal(self._path, source)
            self._path.chmod(0o444)
            # A log left by a client that opened the old file for writing would be replayed over the new one.
            _remove(write_ahead_log(self._target))
            _replace(self._path, self._target)
        finally:
            self.close()

    def close(self) -> None:
        if self._copying:
            self._copying.join()
            self._copying = None
        _remove(self._path)

    def _copy_target(self) -> None:
        # Whatever goes wrong, `publish` writes the rest or meets the same error.
        with suppress(OSError):
            _remove(self._path)
            with self._target.open("rb") as old, self._path.open("wb") as copy:
                while piece := old.read(_FLUSHED_BYTES):
                    copy.write(piece)
                    copy.flush()
                    os.fsync(copy.fileno())


def _make_equal(copy: Path, source: Path) -> None:
    """Writes only the blocks that differ, and makes them safe from a power cut."""
    if copy.exists():
        os.truncate(copy, size := source.stat().st_size)
        blocks = range(0, size, _BLOCK_BYTES)
        [*ahead(partial(_write_differing, copy, source), batches(blocks, _BLOCKS_PER_TASK), cores())]
    else:
        shutil.copyfile(source, copy)
    with copy.open("rb+") as file:
        os.fsync(file.fileno())


def _write_differing(copy: Path, source: Path, starts: Sequence[int]) -> None:
    with source.open("rb") as new, copy.open("rb+") as old:
        for file in (new, old):
            file.seek(starts[0])
        for start in starts:
            if (block := new.read(_BLOCK_BYTES)) != old.read(_BLOCK_BYTES):
                old.seek(start)
                old.write(block)


def _remove(path: Path) -> None:
    if path.exists():
        path.chmod(stat.S_IREAD | stat.S_IWRITE)
        path.unlink()


def _free_later(path: Path) -> None:
    """Whoever closes a removed file last waits while the disk frees it, so a child holds it for a moment."""
    with suppress(OSError), path.open("rb") as file:
        if path.stat().st_size > _SLOW_TO_FREE_BYTES:
            child = Popen(["sleep", "1"], stdin=file, stdout=DEVNULL, stderr=DEVNULL)
            threading.Thread(target=child.wait, daemon=True).start()


def _replace(draft: Path, target: Path) -> None:
    if os.name != "nt":
        _free_later(target)
        draft.replace(target)
        return
    # Windows cannot replace a file that is read-only or open.
    deadline = time.monotonic() + _WINDOWS_PATIENCE_S
    while True:
        try:
            if target.exists():
                target.chmod(stat.S_IREAD | stat.S_IWRITE)
            draft.replace(target)
            return
        except PermissionError as error:
            if time.monotonic() > deadline:
                raise IrradiaError(f"{target} is open in another program. Close it and refresh.") from error
            time.sleep(1)

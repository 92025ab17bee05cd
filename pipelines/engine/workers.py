"""Worker processes, for work that threads cannot share because it holds the interpreter's lock."""

import gc
import itertools
import multiprocessing
import os
import pickle
import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing.context import SpawnContext, SpawnProcess
from pathlib import Path
from types import ModuleType
from typing import Any

from pipelines.concurrency import Item, Result, cores, in_order

# One process reads and stores for all the workers, and cannot keep more than these busy.
_MOST_WORKERS = 4
# Workers take seconds to start, which less work than this would not repay.
_WORTH_S = 6.0


class _Process(SpawnProcess):
    def start(self) -> None:
        # A worker would first run the caller's script, and wait for ever for the lock that it holds.
        main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            super().start()
        finally:
            sys.modules["__main__"] = main


class _Context(SpawnContext):
    """Not a fork, which would copy DuckDB's threads and the home's lock."""

    Process = _Process


class Workers:
    """They start when first needed, and serve until `close`. Without a `folder`, none ever starts.

    Items and results pass through files in that folder, since a pipe takes three times as long.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self._folder, self._numbers = folder, itertools.count()
        self._count = min(cores(), _MOST_WORKERS) if folder else 1
        self._pool: ProcessPoolExecutor | None = None

    def map(
        self, function: Callable[[Item], Result], items: Iterable[Item], count: float
    ) -> Generator[Result, None, None]:
        """`map` over about `count` items, in order. The function, its items and its results must pickle."""
        items = iter(items)
        if not self._pool and self._count > 1:
            for item in itertools.islice(items, 1):
                started, result = time.process_time(), function(item)
                if (time.process_time() - started) * (count - 1) > _WORTH_S:
                    self.start()
                yield result
        yield from self._shared(self._pool, function, items) if self._pool else map(function, items)

    def start(self) -> None:
        assert self._folder
        self._folder.mkdir(exist_ok=True)
        self._pool = ProcessPoolExecutor(self._count, _Context(), _start_worker)

    def close(self) -> None:
        """Also removes the files that a killed refresh left."""
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)

    def _shared(
        self, pool: ProcessPoolExecutor, function: Callable[[Item], Result], items: Iterable[Item]
    ) -> Iterator[Result]:
        assert self._folder
        # A few files in turn: to overwrite one costs half of what a new one does.
        paths = [self._folder / f"{os.getpid()}-{next(self._numbers)}" for _ in range(self._count + 2)]
        files = map(_put, itertools.cycle(paths), items)
        yield from map(_take, in_order(pool, partial(_work, function), files, len(paths)))
        for path in paths:
            path.unlink(missing_ok=True)


def _put(path: Path, value: object) -> Path:
    with path.open("r+b" if path.exists() else "wb") as file:
        pickle.dump(value, file, pickle.HIGHEST_PROTOCOL)
    return path


def _take(path: Path) -> Any:
    with path.open("rb") as file:
        return pickle.load(file)


def _work(function: Callable[[Any], object], path: Path) -> Path:
    return _put(path, function(_take(path)))


def _start_worker() -> None:
    # Each worker has one core. The libraries read these as they load.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "POLARS_MAX_THREADS"):
        os.environ[name] = "1"
    # By default the collector keeps walking the objects that the libraries' imports leave.
    gc.set_threshold(200_000)
    # Ctrl+C reaches every process of the terminal, and the parent alone answers it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A parent that is killed cannot tell its workers to stop."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)

"""Worker processes, for work that threads cannot share because it holds the interpreter's lock."""

import atexit
import gc
import itertools
import multiprocessing
import os
import pickle
import pkgutil
import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import suppress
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
        # Every worker waits for this process, which reads and stores for them all.
        if self.pid and hasattr(os, "setpriority"):
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self.pid, os.nice(0) + 10)


class _Context(SpawnContext):
    """Not a fork, which would copy DuckDB's threads and the home's lock."""

    Process = _Process


class Workers:
    """They serve from `start`, or from when first needed, until `close`.

    Items and results pass through files in `folder`, since a pipe takes three times as long. Without a
    folder, none ever starts.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self._folder, self._numbers = folder, itertools.count()
        self._count = min(cores(), _MOST_WORKERS)
        self._pool: ProcessPoolExecutor | None = None
        self._extra: ProcessPoolExecutor | None = None
        self._loading: list[Future[int]] = []

    def map(
        self, function: Callable[[Item], Result], items: Iterable[Item], count: float
    ) -> Generator[Result, None, None]:
        """`map` over about `count` items, in order. The function, its items and its results must pickle."""
        items = iter(items)
        if not self._pool:
            for item in itertools.islice(items, 1):
                started, result = time.process_time(), function(item)
                if (time.process_time() - started) * (count - 1) > _WORTH_S:
                    self.start()
                yield result
        # A single item is not worth waiting for a worker, but one that has loaded spares us its imports.
        pool = self._pool if count > 1 or all(task.done() for task in self._loading) else None
        yield from self._shared(pool, function, items) if pool else map(function, items)

    def call(self, function: Callable[[Item], Result], item: Item) -> Result:
        """In the extra process, if it was started."""
        return self._extra.submit(function, item).result() if self._extra else function(item)

    def start(self, functions: Sequence[str] = ()) -> None:
        """Each worker imports these "module:function" names at once, while the caller goes on."""
        if self._folder and self._count > 1 and not self._pool:
            self._folder.mkdir(exist_ok=True)
            self._pool = ProcessPoolExecutor(self._count, _Context(), _start_worker, (functions,))
            # The pool starts a process only for a task.
            self._loading = [self._pool.submit(int) for _ in range(self._count)]

    def start_extra(self, loader: str) -> None:
        """One more process, for `call`. It runs this "module:function", to load a slow library meanwhile."""
        if self._count > 1 and not self._extra:
            self._extra = ProcessPoolExecutor(1, _Context(), _start_worker, ((),))
            self._extra.submit(_run, loader)

    def close_extra(self) -> None:
        if self._extra:
            self._extra.shutdown(cancel_futures=True)
            self._extra = None

    def close(self) -> None:
        """Also removes the files that a killed refresh left."""
        self.close_extra()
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


def _run(function: str) -> None:
    pkgutil.resolve_name(function)()


def _start_worker(functions: Sequence[str]) -> None:
    # Each worker has one core. The libraries read these as they load.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "POLARS_MAX_THREADS"):
        os.environ[name] = "1"
    # By default the collector keeps walking the objects that the libraries' imports leave.
    gc.set_threshold(1_000_000)
    # The parent waits for each to end, and to take those objects apart would be most of that time.
    atexit.register(os._exit, 0)
    # Ctrl+C reaches every process of the terminal, and the parent alone answers it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    for function in functions:
        pkgutil.resolve_name(function)


def _end_with_parent() -> None:
    """A parent that is killed cannot tell its workers to stop."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)

"""Keeps every core busy without holding more than a few results in memory."""

import ctypes
import os
import platform
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# Past this many threads the interpreter's lock is the limit, and each one only adds memory.
_MOST_THREADS = 8


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def release_memory() -> None:
    """Give freed memory back to the system. Left to itself, glibc keeps each thread's most."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)


def batches(items: Sequence[Item], size: int) -> Iterator[Sequence[Item]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def ahead(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int = 0, depth: int = 0
) -> Generator[Result, None, None]:
    """`map`, in order, with threads working on the next items while the caller uses a result.

    At most `depth` items are in hand at once: by default, one more than the threads.
    """
    threads = threads or min(cores() + 1, _MOST_THREADS)
    with ThreadPoolExecutor(threads) as pool:
        yield from in_order(pool, function, items, depth or threads + 1)


def in_order(
    pool: Executor, function: Callable[[Item], Result], items: Iterable[Item], most_running: int
) -> Iterator[Result]:
    """Unlike the pool's own `map`, this takes an item only when there is room for it."""
    running: deque[Future[Result]] = deque()
    for item in items:
        running.append(pool.submit(function, item))
        if len(running) >= most_running:
            yield running.popleft().result()
    while running:
        yield running.popleft().result()

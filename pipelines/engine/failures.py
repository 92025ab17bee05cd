"""Turns whatever stops a refresh into a message that says what to do."""

import re
import sqlite3
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager

import duckdb

from pipelines.errors import IrradiaError, raise_if_interrupted
from pipelines.home import Home

_DAMAGE = re.compile(
    r"corrupt|checksum|not a valid DuckDB|not read (enough|all) bytes|serializ|replaying WAL"
    r"|malformed|not a database",
    re.IGNORECASE,
)
_DISK = re.compile(
    r"no space|not enough space|is full|quota|too large|read-?only|permission|denied|I/O error|input/output",
    re.IGNORECASE,
)


@contextmanager
def explained(home: Home, what: str) -> Iterator[None]:
    """Raises an `IrradiaError` in place of any other. `what` names the work, as a sentence's subject."""
    try:
        yield
    except IrradiaError:
        raise
    except BaseException as error:
        raise_if_interrupted(error)
        raise IrradiaError(
            f"{what} failed, and the published file is as it was: {_cause(home, error)}"
        ) from error


def _cause(home: Home, error: BaseException) -> str:
    chain = [error]
    # Dagster's exceptions are each other's context.
    while (inner := chain[-1].__cause__ or chain[-1].__context__) and inner not in chain:
        chain.append(inner)
    for each in chain:
        text = str(each).strip().rstrip(".")
        if isinstance(each, duckdb.Error) and _DAMAGE.search(text):
            return (
                f"{text}. The working database, {home.warehouse}, is damaged. Move it away and refresh: "
                "Irradia then goes on from the published file."
            )
        if isinstance(each, sqlite3.Error) and _DAMAGE.search(text):
            return f"{text}. Dagster's records are damaged. Delete {home.state / 'dagster'} and refresh."
        if isinstance(each, BrokenExecutor):
            return "a worker process was ended from outside, perhaps for lack of memory. Refresh again."
        if isinstance(each, OSError | sqlite3.Error | duckdb.Error) and _DISK.search(text):
            return f"{text}. Check that {home.root} has free space and can be written."
    return (
        f"{type(error).__name__}: {str(error).strip()[:2000]}\n"
        "Please report this, with the traceback that the run's page in 'irradia ui' shows."
    )

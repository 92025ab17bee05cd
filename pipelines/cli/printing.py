"""Prints users' text safely, and rows for programs."""

import csv
import json
import sys
from collections.abc import Iterable, Sequence

from pipelines.outputs.cells import as_text


def printable(text: str) -> str:
    """Text from a file must not steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def write_rows(kind: str, names: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """`kind` is "csv" or "json"."""
    if kind == "csv":
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(names)
        writer.writerows([as_text(c) if isinstance(c, str) else c for c in row] for row in rows)
    else:
        records = [dict(zip(names, row, strict=True)) for row in rows]
        print(json.dumps(records, default=str, ensure_ascii=False))

"""Rows as dictionaries, which are quicker than a frame where there are few."""

from collections.abc import Iterable
from typing import Any

Row = dict[str, Any]


def where(rows: Iterable[Row], **wanted: object) -> list[Row]:
    return [row for row in rows if wanted.items() <= row.items()]

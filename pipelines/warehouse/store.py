"""Each file's own rows, as it gave them: immutable Arrow files named by content.

They are what lets a superseded file come back, and a deleted file keep its data.
"""

import os
import uuid
from collections.abc import Collection
from datetime import datetime
from pathlib import Path

import polars as pl

from pipelines.errors import IrradiaError
from pipelines.home import Home
from pipelines.sources.reading import TIME_COLUMN, Grain, Reading
from pipelines.warehouse.ledger import Span, Summary


class Store:
    def __init__(self, home: Home) -> None:
        self.folder = home.state / "readings"
        self.folder.mkdir(exist_ok=True)

    def save(self, key: str, reading: Reading) -> Summary:
        """Write the reading's tables to disk for good."""
        spans = {}
        for grain, table in reading.tables.items():
            if table.height:
                draft = self.folder / f"{uuid.uuid4().hex}.part"
                with draft.open("wb") as file:
                    table.rechunk().write_ipc(file, compression="zstd", compat_level=pl.CompatLevel.oldest())
                    file.flush()
                    os.fsync(file.fileno())
                draft.replace(self._path(key, grain))
                spans[grain] = _span(table, grain)
        return Summary(reading.station, reading.catalogue, spans)

    def load(self, key: str, grain: Grain, origin: str) -> pl.DataFrame:
        """A stored table. `origin` is the file that it came from, for the message if it is gone."""
        try:
            return pl.read_ipc(self._path(key, grain).read_bytes())
        except (OSError, pl.exceptions.PolarsError) as error:
            raise IrradiaError(
                f"The stored rows of {origin} are missing or damaged ({error}). Run 'irradia refresh --full' "
                "with that file at hand, or drop it with 'irradia forget'."
            ) from error

    def keep_only(self, keys: Collection[str]) -> None:
        """Delete what was forgotten, replaced, or left by a refresh that was killed."""
        for path in self.folder.iterdir():
            if path.name.partition(".")[0] not in keys:
                path.unlink()

    def _path(self, key: str, grain: Grain) -> Path:
        return self.folder / f"{key}.{grain}.arrow"


def _span(table: pl.DataFrame, grain: Grain) -> Span:
    time = "end_local" if "end_local" in table.columns else TIME_COLUMN[grain]
    first, last = (datetime.fromisoformat(table[time][end].isoformat()) for end in (0, -1))
    values = table.drop(time)
    if not values.width or min(column.null_count() for column in values) == 0:
        filled = values.height if values.width else 0
    else:
        filled = values.select(pl.any_horizontal(pl.all().is_not_null()).sum()).item()
    return Span(first, last, table.height, filled, time == "end_local")

"""Each file's own rows, as it gave them: immutable Parquet files named by content.

They are what lets a superseded file come back, and a deleted file keep its data.
"""

import os
import uuid
from collections.abc import Collection
from datetime import datetime
from functools import reduce
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pipelines.errors import IrradiaError
from pipelines.home import Home
from pipelines.sources.reading import TIME_COLUMN, Grain, Reading
from pipelines.warehouse.ledger import Span, Summary


class Store:
    def __init__(self, home: Home) -> None:
        self.folder = home.state / "readings"
        self.folder.mkdir(exist_ok=True)

    def save(self, key: str, reading: Reading) -> Summary:
        """Write the reading's tables. They are safe from a power cut only after `sync`."""
        spans = {}
        for grain, frame in reading.tables.items():
            if frame.height:
                table = frame.to_arrow()
                time = "end_local" if "end_local" in frame.columns else TIME_COLUMN[grain]
                draft = self.folder / f"{uuid.uuid4().hex}.part"
                draft.write_bytes(_as_parquet(table, time))
                draft.replace(self._path(key, grain))
                spans[grain] = _span(table, time)
        return Summary(reading.station, reading.catalogue, spans)

    def sync(self, key: str) -> None:
        for path in filter(Path.exists, (self._path(key, grain) for grain in TIME_COLUMN)):
            with path.open("rb+") as file:
                os.fsync(file.fileno())

    def load(self, key: str, grain: Grain, origin: str) -> pl.DataFrame:
        """A stored table. `origin` is the file that it came from, for the message if it is gone."""
        try:
            data = pa.BufferReader(self._path(key, grain).read_bytes())
            return pl.DataFrame(pq.ParquetFile(data, page_checksum_verification=True).read(use_threads=False))
        except (OSError, pa.ArrowException) as error:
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
        return self.folder / f"{key}.{grain}.parquet"


def _as_parquet(table: pa.Table, time: str) -> pa.Buffer:
    # Measurements repeat so much that a dictionary beats a compressor, on size and on time.
    sink = pa.BufferOutputStream()
    pq.write_table(
        table,
        sink,
        compression="none",
        use_dictionary=[name for name in table.column_names if name != time],
        column_encoding={time: "DELTA_BINARY_PACKED"},
        write_statistics=False,
        write_page_checksum=True,
    )
    return sink.getvalue()


def _span(table: pa.Table, time: str) -> Span:
    first, last = (datetime.fromisoformat(table[time][end].as_py().isoformat()) for end in (0, -1))
    present = [column.is_valid() for column in table.drop_columns(time).columns]
    filled = pc.sum(reduce(pc.or_, present)).as_py() if present else 0
    return Span(first, last, len(table), filled, time == "end_local")

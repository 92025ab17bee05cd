"""Each file's own rows, as it gave them: immutable Parquet files named by content.

They are what lets a superseded file come back, and a deleted file keep its data.
"""

import hashlib
import os
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from functools import reduce
from pathlib import Path
from typing import NamedTuple

import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pipelines.errors import IrradiaError
from pipelines.home import Home
from pipelines.sources.reading import POINT, TIME_COLUMN, Kind, Reading
from pipelines.warehouse.ledger import Entry, Span, Summary

#: Names the product and the square of 2° that a satellite's row lies in.
TILE = pl.format("{}|{}|{}", "source", *((pl.col(x) // 2 * 2).cast(pl.Int32) for x in POINT[1:]))


class Encoded(NamedTuple):
    """A reading as it is stored. One with no rows has an empty key."""

    key: str
    summary: Summary
    contents: dict[Kind, bytes]


def encode(reading: Reading) -> Encoded:
    spans, contents, digest = {}, {}, hashlib.sha256()
    for grain, frame in reading.tables.items():
        if frame.height:
            table = frame.to_arrow()
            time = "end_local" if "end_local" in frame.columns else TIME_COLUMN[grain]
            spans[grain], contents[grain] = _span(table, time), _as_parquet(table, time)
            if grain == "satellite":
                tiles = frame.select(POINT).unique().select(TILE).to_series().unique().sort()
                spans[grain] = replace(spans[grain], tiles=tuple(tiles))
            digest.update(grain.encode())
            digest.update(contents[grain])
    key = digest.hexdigest()[:32] if spans else ""
    return Encoded(key, Summary(reading.station, reading.catalogue, spans), contents)


class Store:
    def __init__(self, home: Home) -> None:
        self.folder = home.readings
        self.folder.mkdir(exist_ok=True)

    def save(self, encoded: Encoded) -> None:
        """Write a reading's tables, so that they are safe from a power cut."""
        for grain, content in encoded.contents.items():
            # Another file may have given the same rows.
            if not (path := self._path(encoded.key, grain)).exists() or path.read_bytes() != content:
                with (draft := self.folder / "draft.part").open("wb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
                draft.replace(path)

    def load(self, key: str, grain: Kind, origin: str) -> pl.DataFrame:
        """A stored table. `origin` is the file that it came from, for the message if it is gone."""
        try:
            data = pa.BufferReader(self._path(key, grain).read_bytes())
            table = pq.ParquetFile(data, page_checksum_verification=True).read(use_threads=False)
            # As a stream, it comes in one call and not one for each column.
            return pl.DataFrame(table.to_reader())
        except (OSError, pa.ArrowException) as error:
            raise IrradiaError(
                f"The stored rows of {origin} are missing or damaged ({error}). Restore {self.folder} from a "
                "backup, or run 'irradia forget --lost'. That reads again the files that are still on disk, "
                "and drops the data of the others."
            ) from error

    def tables(self, entry: Entry) -> dict[Kind, pl.DataFrame]:
        grains = (grain for grain, span in entry.reading.spans.items() if span.rows)
        return {grain: self.load(entry.rows_key, grain, entry.path) for grain in grains}

    def rewrite(self, entry: Entry, reading: Reading, is_trimmed: bool) -> Entry:
        """The entry with other rows, which are stored beside its old ones."""
        self.save(encoded := encode(reading))
        old, new = entry.reading, encoded.summary
        if is_trimmed:
            rows = {grain: span.rows for grain, span in new.spans.items()}
            new = replace(new, spans={g: replace(span, rows=rows.get(g, 0)) for g, span in old.spans.items()})
        new = replace(new, ends_its_line=old.ends_its_line, is_trimmed=is_trimmed)
        return replace(entry, layout=reading.layout, rows_key=encoded.key, summary=new.to_json())

    def is_at_hand(self, entry: Entry) -> bool:
        spans = entry.reading.spans.items()
        return all(self._path(entry.rows_key, grain).exists() for grain, span in spans if span.rows)

    def is_whole(self, entry: Entry) -> bool:
        try:
            self.tables(entry)
        except IrradiaError:
            return False
        return True

    def delete_damaged(self, entries: Iterable[Entry]) -> None:
        for entry in (entry for entry in entries if not self.is_whole(entry)):
            for grain in entry.reading.spans:
                self._path(entry.rows_key, grain).unlink(missing_ok=True)

    def _path(self, key: str, grain: Kind) -> Path:
        return self.folder / f"{key}.{grain}.parquet"


def _as_parquet(table: pa.Table, time: str) -> bytes:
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
    return sink.getvalue().to_pybytes()


def _span(table: pa.Table, time: str) -> Span:
    first, last = (datetime.fromisoformat(table[time][end].as_py().isoformat()) for end in (0, -1))
    present = [column.is_valid() for column in table.drop_columns(time).columns]
    filled = pc.sum(reduce(pc.or_, present)).as_py() if present else 0
    return Span(
        first, last, len(table), filled, time == "end_local", tuple(sorted(set(table.column_names) - {time}))
    )

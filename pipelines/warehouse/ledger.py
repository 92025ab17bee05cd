"""The ledger: every version of every file that was read, by content."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, field, fields, replace
from datetime import datetime
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Literal

from pipelines.database import Database
from pipelines.engine.recipe import stored_code_version
from pipelines.home import Home
from pipelines.sources.layouts import READERS
from pipelines.sources.reading import Kind, StationFacts

#: What runs for a file of any layout.
SHARED_READERS = ("pipelines.sources.documents:open_documents", "pipelines.sources.readers:read")


@dataclass(frozen=True)
class Span:
    """The extent of one of a reading's tables."""

    first: datetime
    last: datetime
    rows: int
    #: Rows with at least one value.
    filled: int
    #: Its stamps are on the station's clock, not in UTC.
    is_local: bool = False
    variables: tuple[str, ...] = ()
    #: Of a satellite's table: the product and each square that its points lie in.
    tiles: tuple[str, ...] = ()


@dataclass(frozen=True)
class Summary:
    """All that the warehouse needs to know of a reading without opening its rows."""

    station: StationFacts | None = None
    catalogue: tuple[StationFacts, ...] = ()
    spans: dict[Kind, Span] = field(default_factory=dict)
    #: The file's last byte is a line end.
    ends_its_line: bool = False
    #: The rows that the next version repeats are no longer stored. The spans keep their ends.
    is_trimmed: bool = False

    def to_json(self) -> str:
        return json.dumps(self, default=lambda value: getattr(value, "__dict__", None) or value.isoformat())

    # A refresh reads the whole ledger several times.
    @classmethod
    @lru_cache(maxsize=20_000)
    def from_json(cls, text: str) -> "Summary":
        data = json.loads(text)
        for span in data["spans"].values():
            span |= {end: datetime.fromisoformat(span[end]) for end in ("first", "last")}
            span |= {name: tuple(span.get(name, ())) for name in ("variables", "tiles")}
        data["spans"] = {grain: Span(**span) for grain, span in data["spans"].items()}
        data["station"] = data["station"] and StationFacts(**data["station"])
        return cls(**data | {"catalogue": tuple(StationFacts(**facts) for facts in data["catalogue"])})


@dataclass(frozen=True)
class Entry:
    """A row of `internal.ledger`."""

    path: str
    container: str
    revision: int
    content_hash: str
    reading_key: str
    modified: datetime | None
    outcome: Literal["read", "refused", "skipped", "forgotten"]
    layout: str | None = None
    message: str | None = None
    summary: str | None = None
    rows_key: str = ""
    reader_version: str = ""
    arrived: int = 0

    @cached_property
    def reading(self) -> Summary:
        return Summary.from_json(self.summary) if self.summary else Summary()

    @property
    def is_satellite(self) -> bool:
        return "satellite" in self.reading.spans

    @property
    def is_cut_off(self) -> bool:
        return "the file is cut off" in (self.message or "")

    @property
    def first(self) -> datetime:
        return min((span.first for span in self.reading.spans.values()), default=datetime.max)

    @property
    def last(self) -> datetime:
        """The end of its data."""
        return max((span.last for span in self.reading.spans.values()), default=datetime.min)

    def is_outdated(self, readers: Mapping[str, str]) -> bool:
        """Whether its reader has changed since it was read."""
        return self.outcome == "read" and self.reader_version != readers.get(self.layout or "")

    def read_as(self, twin: "Entry") -> "Entry":
        """With the reading of another entry that has the same content and sidecar."""
        shared = ("outcome", "layout", "message", "summary", "rows_key", "reader_version")
        return replace(self, **{name: getattr(twin, name) for name in shared})


def reader_versions(db: Database) -> dict[str, str]:
    """By layout."""
    return {layout: stored_code_version(db, (*SHARED_READERS, read)) for layout, read in READERS.items()}


def ledger_name(home: Home, path: Path) -> str:
    """A file's name in the ledger: relative inside the home, so that the home can move."""
    return as_unicode((path.relative_to(home.root) if path.is_relative_to(home.root) else path).as_posix())


def as_unicode(text: str) -> str:
    """Names on disk need not be valid Unicode, and the database's text must be."""
    return text.encode(errors="backslashreplace").decode()


def entries(db: Database) -> list[Entry]:
    return [Entry(*row) for row in db.rows("select * from internal.ledger order by path, revision")]


def by_container(db: Database) -> defaultdict[str, list[Entry]]:
    grouped = defaultdict(list)
    for entry in entries(db):
        grouped[entry.container].append(entry)
    return grouped


def rewrite(db: Database, containers: Sequence[str], kept: Iterable[Entry]) -> None:
    """Put `kept` in place of these containers' entries."""
    db.execute("delete from internal.ledger where container in (select unnest(?::varchar[]))", [containers])
    if rows := [astuple(entry) for entry in kept]:
        unnested = ", ".join("unnest(?)" for _ in fields(Entry))
        db.execute(f"insert into internal.ledger select {unnested}", list(map(list, zip(*rows, strict=True))))


def version(db: Database) -> str:
    """Changes whenever the ledger does."""
    return str(db.value("select coalesce(sum(hash(ledger)), 0) from internal.ledger"))


def stored_keys(home: Home) -> set[str]:
    """The `rows_key` of every reading whose rows are on disk, or that has none."""
    return {"", *(path.name.partition(".")[0] for path in home.readings.glob("*.parquet"))}


def current_readings(home: Home, db: Database) -> dict[str, Entry]:
    """Those that this release would make too, and whose rows are at hand, by reading key."""
    stored, readers = stored_keys(home), reader_versions(db)
    readings = (entry for entry in entries(db) if entry.outcome == "read" and entry.rows_key in stored)
    return {
        entry.reading_key: entry
        for entry in readings
        if not (entry.is_outdated(readers) or entry.reading.is_trimmed)
    }


def share_readings(home: Home, db: Database) -> None:
    """A file that is gone takes the new reading of any copy of it."""
    current, stored, readers = current_readings(home, db), stored_keys(home), reader_versions(db)

    def is_behind(entry: Entry) -> bool:
        return not entry.reading.is_trimmed and (entry.is_outdated(readers) or entry.rows_key not in stored)

    for container, old in by_container(db).items():
        new = [e.read_as(current.get(e.reading_key, e)) if is_behind(e) else e for e in old]
        if new != old:
            with db.transaction():
                rewrite(db, [container], new)


def delete_unused_rows(home: Home, db: Database) -> None:
    """Those of files that were forgotten or replaced, and those left by a refresh that was killed."""
    used = {key for (key,) in db.rows("select rows_key from internal.ledger where outcome = 'read'")}
    for path in home.readings.glob("*"):
        if path.name.partition(".")[0] not in used:
            path.unlink()

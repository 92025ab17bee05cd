"""The ledger: every version of every file that was read, by content."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, field, fields
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Literal

from pipelines.database import Database
from pipelines.home import Home
from pipelines.sources.reading import Grain, StationFacts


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


@dataclass(frozen=True)
class Summary:
    """All that the warehouse needs to know of a reading without opening its rows."""

    station: StationFacts | None = None
    catalogue: tuple[StationFacts, ...] = ()
    spans: dict[Grain, Span] = field(default_factory=dict)

    def to_json(self) -> str:
        return json.dumps(self, default=lambda value: getattr(value, "__dict__", None) or value.isoformat())

    @classmethod
    def from_json(cls, text: str) -> "Summary":
        data = json.loads(text)
        spans = {
            grain: Span(**span | {end: datetime.fromisoformat(span[end]) for end in ("first", "last")})
            for grain, span in data["spans"].items()
        }
        station = StationFacts(**data["station"]) if data["station"] else None
        return cls(station, tuple(StationFacts(**facts) for facts in data["catalogue"]), spans)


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

    @cached_property
    def reading(self) -> Summary:
        return Summary.from_json(self.summary) if self.summary else Summary()

    @property
    def last(self) -> datetime:
        """The end of its data."""
        return max((span.last for span in self.reading.spans.values()), default=datetime.min)


def ledger_name(home: Home, path: Path) -> str:
    """A file's name in the ledger: relative inside the home, so that the home can move."""
    name = path.relative_to(home.root) if path.is_relative_to(home.root) else path
    return name.as_posix().encode(errors="backslashreplace").decode()


def entries(db: Database) -> list[Entry]:
    return [Entry(*row) for row in db.rows("select * from internal.ledger order by path, revision")]


def rewrite(db: Database, containers: Sequence[str], kept: Iterable[Entry]) -> None:
    """Put `kept` in place of these containers' entries."""
    db.execute("delete from internal.ledger where container in (select unnest(?::varchar[]))", [containers])
    if rows := [astuple(entry) for entry in kept]:
        unnested = ", ".join("unnest(?)" for _ in fields(Entry))
        db.execute(f"insert into internal.ledger select {unnested}", list(map(list, zip(*rows, strict=True))))


def version(db: Database) -> str:
    """Changes whenever the ledger does."""
    return str(db.value("select coalesce(sum(hash(ledger)), 0) from internal.ledger"))

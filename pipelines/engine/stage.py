"""A stage: one arrow of the pipeline. Each becomes a Dagster asset."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

STATION, STATION_YEAR = ("station_id",), ("station_id", "year")
#: A station's closed years, or its open ones.
CLOSED_OR_OPEN = ("station_id", "is_closed")


@dataclass(frozen=True)
class Stage:
    """What a stage reads and writes. It is skipped, unimported, while none of its inputs has changed."""

    name: str
    group: str
    description: str
    #: "module:function"; the function takes a `Run` and returns an `Outcome`.
    action: str
    #: The stages whose results it reads.
    after: tuple[str, ...] = ()
    #: The columns whose values name one of its parts, if it works part by part.
    part: tuple[str, ...] = ()
    #: The tables whose rows all belong to its parts.
    writes: tuple[str, ...] = ()
    #: The tables in which only some do, each with the values that mark those rows.
    shares: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    #: Those of both in which a part's rows before a `date` can stay while its later ones are redone.
    dated: tuple[str, ...] = ()
    #: The tables whose rows it replaces by itself.
    rewrites: tuple[str, ...] = ()
    #: Functions that its action finds by name, so that its code does not show them.
    calls: tuple[str, ...] = ()
    #: What it reads of `irradia.toml`: whole tables, or single keys as "table.key".
    settings: tuple[str, ...] = ()
    #: Dagster shows the row count, columns and first rows of the view of its name.
    has_view: bool = False
    #: A page of `irradia ui` that shows its result.
    page: str = ""
    #: Name and description of each asset check in its outcome.
    checks: Mapping[str, str] = field(default_factory=dict)
    #: It runs on every refresh, because it depends on the clock or on the world outside.
    always: bool = False
    #: Slow "module:name" imports that its code makes only when it runs. Workers load them ahead.
    late_imports: tuple[str, ...] = ()

    @property
    def functions(self) -> tuple[str, ...]:
        return (self.action, *self.calls)

    @property
    def tables(self) -> tuple[str, ...]:
        return (*self.writes, *self.shares, *self.rewrites)

    @property
    def is_aggregate(self) -> bool:
        """Whether `--until daily` runs it."""
        return self.group in ("ingest", "warehouse")


@dataclass(frozen=True)
class Check:
    """The result of an asset check. A failure never stops a refresh."""

    name: str
    passed: bool
    summary: str
    #: What is at fault, shown as a table. Values are text, numbers, booleans or None.
    rows: Sequence[Mapping[str, Any]] = ()
    #: Its failure is news, and shows as an error where others show as warnings.
    is_urgent: bool = False
    #: A page of `irradia ui` that has the details.
    page: str = ""


@dataclass(frozen=True)
class Outcome:
    """What a stage did."""

    #: A line for the terminal's summary; empty for none.
    summary: str = ""
    #: Shown as the asset's metadata.
    figures: Mapping[str, int | float | str] = field(default_factory=dict)
    checks: Sequence[Check] = ()
    #: Things the user should read, a line each.
    notes: Sequence[str] = ()
    #: A fingerprint of whatever in its result does not follow from its code, settings and earlier stages.
    version: str = ""
    #: Shown with the figures, by title.
    tables: Mapping[str, Sequence[Mapping[str, Any]]] = field(default_factory=dict)

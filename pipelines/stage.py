"""A stage: one arrow of the pipeline. Each becomes a Dagster asset."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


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
    #: Glob patterns, from the project's root, of the Python and SQL that decide its results, its tables'
    #: definitions included. A release that changes one of them redoes the stage.
    code: tuple[str, ...] = ()
    #: What it reads of `irradia.toml`: whole tables, or single keys as "table.key".
    settings: tuple[str, ...] = ()
    #: The view whose row count, columns and first rows Dagster shows.
    view: str | None = None
    #: Name and description of each asset check in its outcome.
    checks: Mapping[str, str] = field(default_factory=dict)
    #: It runs on every refresh, because it depends on the clock or on the world outside.
    always: bool = False


@dataclass(frozen=True)
class Check:
    """The result of an asset check. A failure warns; it never stops a refresh."""

    name: str
    passed: bool
    summary: str
    #: What is at fault, shown as a table. Values are text, numbers, booleans or None.
    rows: Sequence[Mapping[str, Any]] = ()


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
    #: From a stage that always runs: a fingerprint of its result, by which later stages see a change.
    version: str = ""

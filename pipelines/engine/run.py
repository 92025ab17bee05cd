"""What a stage is handed: the open warehouse, the settings, and the record of what is up to date."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import MAXYEAR, date
from pathlib import Path
from typing import Any

from pipelines.database import Database
from pipelines.engine.stage import Stage
from pipelines.engine.workers import Workers
from pipelines.home import Home
from pipelines.settings import Settings
from pipelines.settings.corrections import Correction

FINGERPRINT_LENGTH = 24


def fingerprint(*parts: object) -> str:
    """A short hash of values whose `repr` is stable: text, numbers, dates, settings, tuples and lists."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:FINGERPRINT_LENGTH]


@dataclass(frozen=True)
class Request:
    """What the user asked of this refresh."""

    paths: tuple[Path, ...] = ()
    full: bool = False
    #: The day on which health is judged; None for the day on which it is read.
    as_of: date | None = None
    until_daily: bool = False
    #: Drop the readings whose stored rows are lost, and whose files cannot be read again.
    forget_lost: bool = False
    #: With no `as_of`, health is judged on the day that the last refresh was given.
    keeps_as_of: bool = False


@dataclass(frozen=True)
class Run:
    """One stage's view of a refresh."""

    home: Home
    db: Database
    settings: Settings
    corrections: tuple[Correction, ...]
    request: Request
    stage: Stage
    #: The fingerprint of the stage's code and settings.
    recipe: str
    #: Takes (done, total) and moves the stage's progress bar.
    progress: Callable[[int, int], None]
    workers: Workers = field(default_factory=Workers)

    def version(self, stage: str) -> str:
        """Of an earlier stage. It changes with that stage's result."""
        return self.db.value("select version from internal.stage_runs where stage = ?", [stage]) or ""

    def fingerprints(self, stage: str) -> dict[Any, str]:
        """The fingerprint of each part that a stage has produced, to build the next stage's from."""
        rows = self.db.rows("select part, fingerprint from internal.stage_parts where stage = ?", [stage])
        keys = json.loads(f"[{','.join(part for part, _ in rows)}]")
        return {tuple(k) if isinstance(k, list) else k: row[1] for k, row in zip(keys, rows, strict=True)}

    def station_fingerprints(self, *stages: str, until_year: int = MAXYEAR) -> dict[str, list[str]]:
        """By station, the fingerprints of its years in these stages, whose parts are station-years."""
        found: dict[str, list[str]] = {}
        for stage in stages:
            for (code, year), made in sorted(self.fingerprints(stage).items()):
                if year <= until_year:
                    found.setdefault(code, []).append(made)
        return found

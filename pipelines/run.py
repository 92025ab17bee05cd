"""What a stage is handed: the open warehouse, the settings, and the record of what is up to date."""

import hashlib
import json
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Generic, TypeVar

from pipelines.database import Database
from pipelines.home import Home
from pipelines.settings import Settings
from pipelines.settings.corrections import Correction

Key = TypeVar("Key", bound=Hashable)


def fingerprint(*parts: object) -> str:
    """A short hash of values whose `repr` is stable: text, numbers, dates, settings, tuples and lists."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


@dataclass(frozen=True)
class Request:
    """What the user asked of this refresh."""

    paths: tuple[Path, ...] = ()
    full: bool = False
    #: The day on which health is judged; None for the day on which it is read.
    as_of: date | None = None


@dataclass(frozen=True)
class Work(Generic[Key]):
    """The parts of a stage's result that are out of date."""

    changed: list[Key]
    #: Parts that no longer exist, whose rows must go.
    gone: list[Key]
    _db: Database
    _stage: str
    _wanted: Mapping[Key, str]

    def done(self, keys: Iterable[Key]) -> None:
        """Record changed or gone parts as dealt with. Call it in the transaction that writes their rows."""
        keys = list(keys)
        self._drop(keys)
        made = [key for key in keys if key in self._wanted]
        if made:
            self._db.execute(
                "insert into internal.stage_parts select ?, unnest(?), unnest(?)",
                [self._stage, [json.dumps(key) for key in made], [self._wanted[key] for key in made]],
            )

    def discard(self) -> None:
        """Record every changed and gone part as absent, in a transaction that deletes all their rows."""
        self._drop([*self.changed, *self.gone])

    def _drop(self, keys: list[Key]) -> None:
        if keys:
            self._db.execute(
                "delete from internal.stage_parts where stage = ? and part in (select unnest(?))",
                [self._stage, [json.dumps(key) for key in keys]],
            )


@dataclass(frozen=True)
class Run:
    """One stage's view of a refresh."""

    home: Home
    db: Database
    settings: Settings
    corrections: tuple[Correction, ...]
    request: Request
    stage: str
    #: The fingerprint of the stage's code and settings.
    recipe: str
    #: Takes (done, total) and moves the stage's progress bar.
    progress: Callable[[int, int], None]

    def fingerprints(self, stage: str) -> dict[Any, str]:
        """The fingerprint of each part that a stage has produced, to build the next stage's from."""
        rows = self.db.rows("select part, fingerprint from internal.stage_parts where stage = ?", [stage])
        keys = json.loads(f"[{','.join(part for part, _ in rows)}]")
        return {
            tuple(key) if isinstance(key, list) else key: row[1] for key, row in zip(keys, rows, strict=True)
        }

    def outdated(self, inputs: Mapping[Key, object]) -> Work[Key]:
        """Compare what each part should be made from with what it was made from.

        A key is a station, or a tuple such as (station, year). Its value is anything that `fingerprint`
        takes; the stage's code and settings count too, and `--full` makes every part outdated.
        """
        wanted = {key: fingerprint(self.recipe, value) for key, value in inputs.items()}
        made = self.fingerprints(self.stage)
        changed = [key for key in wanted if self.request.full or made.get(key) != wanted[key]]
        gone = [key for key in made if key not in wanted]
        return Work(sorted(changed, key=repr), sorted(gone, key=repr), self.db, self.stage, wanted)

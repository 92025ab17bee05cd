"""What each stage was made from, and so which stages are out of date."""

import json
from collections.abc import Collection, Mapping
from dataclasses import asdict
from functools import cache
from operator import attrgetter
from typing import NamedTuple

from pipelines.database import Database
from pipelines.engine.recipe import stored_code_version
from pipelines.engine.run import fingerprint
from pipelines.engine.stage import Check, Outcome, Stage
from pipelines.settings import Settings
from pipelines.settings.corrections import Correction


class Record(NamedTuple):
    """A row of `internal.stage_runs`."""

    #: Empty while the stage is unfinished.
    made_from: str = ""
    #: Changes with the stage's result.
    version: str = ""


class Versions:
    """`stages` come in an order in which they can run."""

    def __init__(
        self,
        db: Database,
        stages: Mapping[str, Stage],
        settings: Settings,
        corrections: tuple[Correction, ...],
    ) -> None:
        self.db, self.stages, self._settings, self._corrections = db, stages, settings, corrections
        rows = db.rows("select stage, made_from, version from internal.stage_runs")
        self._records = {name: Record(*record) for name, *record in rows if name in stages}
        # Each only when first asked for, since in a new home that means parsing the stage's code.
        self.recipe, self._inherited = cache(self._recipe), cache(self._code_so_far)

    def code(self, name: str) -> str:
        return stored_code_version(self.db, self.stages[name].functions, self.stages[name].tables)

    def _recipe(self, name: str) -> str:
        """The code and settings behind every part of a stage."""
        values = [attrgetter(setting)(self._settings) for setting in self.stages[name].settings]
        return fingerprint(self._inherited(name), values)

    def _code_so_far(self, name: str) -> str:
        # Changed code may change any row, so it redoes all that follows. Files and stations are the
        # exception: the next stages compare what those give them, value by value.
        stage = self.stages[name]
        earlier = [self._inherited(other) for other in stage.after if self.stages[other].group != "ingest"]
        return fingerprint(self.code(name), stage.part, earlier)

    def records(self) -> dict[str, Record]:
        """Of the stages that have ever begun."""
        return dict(sorted(self._records.items()))

    def outdated(self) -> list[str]:
        """The stages that are unfinished or were made from something else, and all that follow them."""
        records, found = self.records(), list[str]()
        for name, stage in self.stages.items():
            made_from = records.get(name, Record()).made_from
            if not made_from or set(found) & set(stage.after) or made_from != self._inputs(stage, records):
                found.append(name)
        return found

    def begin(self, stage: Stage) -> None:
        """From here until `finish`, the stage's tables may be in any state."""
        self._record(stage, Record(), "[]")

    def finish(self, stage: Stage, outcome: Outcome) -> None:
        made_from = self._inputs(stage, self.records())
        checks = json.dumps([asdict(check) for check in outcome.checks], default=str)
        with self.db.transaction():
            self.db.set_note(f"outcome:{stage.name}", json.dumps([outcome.summary, outcome.figures]))
            self._record(stage, Record(made_from, fingerprint(made_from, outcome.version)), checks)

    def last_outcome(self, stage: Stage) -> Outcome:
        """The summary, figures and checks of the stage's last run."""
        checks = self.db.value("select checks from internal.stage_runs where stage = ?", [stage.name])
        summary, figures = json.loads(self.db.note(f"outcome:{stage.name}") or '["", {}]')
        return Outcome(summary, figures, [Check(**check) for check in json.loads(checks)])

    def _inputs(self, stage: Stage, records: Mapping[str, Record]) -> str:
        earlier = [records[name].version for name in stage.after]
        return fingerprint(self.recipe(stage.name), self._corrections, earlier)

    def _record(self, stage: Stage, record: Record, checks: str) -> None:
        # An `insert or replace` takes several times as long as either.
        statement = "insert into internal.stage_runs values ($1, $2, $3, $4, $5)"
        if stage.name in self._records:
            columns = "made_from = $2, version = $3, checks = $4, tables = $5"
            statement = f"update internal.stage_runs set {columns} where stage = $1"
        self.db.execute(statement, [stage.name, *record, checks, list(stage.tables)])
        self._records[stage.name] = record


def invalidate(db: Database, stages: Collection[str] = (), tables: Collection[str] = ()) -> None:
    """Have these stages, and those that fill these tables, redo every part."""
    chosen = "list_contains($stages::varchar[], stage) or list_has_any($tables::varchar[], tables)"
    names = {"stages": list(stages), "tables": list(tables)}
    db.execute(f"update internal.stage_runs set made_from = '' where {chosen}", names)
    runs = f"select stage from internal.stage_runs where {chosen}"
    db.execute(f"update internal.stage_parts set fingerprint = '' where stage in ({runs})", names)

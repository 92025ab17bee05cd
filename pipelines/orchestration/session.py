"""One refresh of one home: holds its lock, runs the stages that are out of date, and publishes."""

import json
import pkgutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from operator import attrgetter

from pipelines.database import Database
from pipelines.home import Home
from pipelines.orchestration.plan import STAGES
from pipelines.release import code_fingerprint
from pipelines.run import Request, Run, fingerprint
from pipelines.settings import Settings, load_settings
from pipelines.settings.corrections import Correction, load_corrections
from pipelines.stage import Check, Outcome, Stage
from pipelines.warehouse import ledger, schema
from pipelines.warehouse.publishing import stamp
from pipelines.warehouse.scanning import check_paths, scan
from pipelines.warehouse.workspace import open_workspace, publish_workspace


class Listener:
    """Hears how a refresh is going."""

    def waiting(self) -> None:
        """Another refresh holds the lock."""

    def progress(self, stage: str, done: int, total: int) -> None:
        """A stage started, advanced or, with `done == total`, ended."""


@dataclass
class Session:
    home: Home
    db: Database
    settings: Settings
    corrections: tuple[Correction, ...]
    request: Request
    listener: Listener
    #: Of the stages that ran, by name.
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    is_published: bool = False

    def run(self, stage: Stage) -> Outcome:
        """Bring a stage up to date. If it already is, the outcome holds its last checks and nothing else."""
        version = self._version(stage)
        recorded = self.db.rows(
            "select version, checks from internal.stage_runs where stage = ?", [stage.name]
        )
        if recorded and recorded[0][0] == version and not (stage.always or self.request.full):
            return Outcome(checks=[Check(**check) for check in json.loads(recorded[0][1])])
        # A stage that is killed half-way must not pass for done, even if its inputs change back.
        self.db.execute("delete from internal.stage_runs where stage = ?", [stage.name])
        self.listener.progress(stage.name, 0, 1)
        run = Run(
            *(
                self.home,
                self.db,
                self.settings,
                self.corrections,
                self.request,
                stage.name,
                self._recipe(stage),
            ),
            lambda done, total: self.listener.progress(stage.name, done, total + 1),
        )
        outcome: Outcome = pkgutil.resolve_name(stage.action)(run)
        version = fingerprint(version, outcome.version) if stage.always else version
        checks = json.dumps([asdict(check) for check in outcome.checks], default=str)
        self.db.execute("insert into internal.stage_runs values (?, ?, ?)", [stage.name, version, checks])
        self.listener.progress(stage.name, 1, 1)
        self.outcomes[stage.name] = outcome
        return outcome

    def publish(self) -> None:
        """Replace the published file, unless it already holds all that the warehouse does."""
        versions = self.db.rows("select stage, version from internal.stage_runs order by stage")
        content = fingerprint(
            versions, schema.note(self.db, "definitions"), schema.VERSION, self.request.as_of
        )
        if schema.note(self.db, "published") != fingerprint(content, stamp(self.home.published)):
            self.listener.progress("publish", 0, 1)
            publish_workspace(self.home, self.db)
            schema.set_note(self.db, "published", fingerprint(content, stamp(self.home.published)))
            self.listener.progress("publish", 1, 1)
            self.is_published = True

    def is_current(self, names: Sequence[str]) -> bool:
        """Whether these stages would find nothing new, on disk or in the settings or the code."""
        found = scan(self.home, self.db, self.request, self.settings.limits)
        if self.request.full or found.to_read or found.vanished:
            return False
        recorded = dict(self.db.rows("select stage, version from internal.stage_runs"))
        files = fingerprint(self._version(STAGES["files"]), ledger.version(self.db))
        others = (STAGES[name] for name in names if not STAGES[name].always)
        return recorded.get("files") == files and all(
            recorded.get(s.name) == self._version(s) for s in others
        )

    def _recipe(self, stage: Stage) -> str:
        return fingerprint(
            code_fingerprint(stage.code), [attrgetter(name)(self.settings) for name in stage.settings]
        )

    def _version(self, stage: Stage) -> str:
        query = (
            "select version from internal.stage_runs where list_contains(?::varchar[], stage) order by stage"
        )
        return fingerprint(self._recipe(stage), self.corrections, self.db.rows(query, [list(stage.after)]))


@contextmanager
def open_session(
    home: Home,
    request: Request,
    listener: Listener | None = None,
    prepare: Callable[[Database], object] | None = None,
) -> Iterator[Session]:
    """Wait for the home's lock and open it. `prepare` may change the warehouse before any stage runs."""
    listener = listener or Listener()
    check_paths(request.paths)
    settings, corrections = load_settings(home), load_corrections(home)
    with open_workspace(home, listener.waiting) as db:
        if request.full:
            # So that a full refresh that is killed goes on in the next one.
            db.execute("delete from internal.stage_runs")
        if prepare or request.full:
            # Neither shows in the stages' versions.
            schema.set_note(db, "published", "")
        if prepare:
            prepare(db)
        yield Session(home, db, settings, corrections, request, listener)

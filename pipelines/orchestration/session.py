"""One refresh of one home: holds its lock, runs the stages that are out of date, and publishes."""

import json
import pkgutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial

from pipelines.concurrency import release_memory
from pipelines.database import Database
from pipelines.engine import publish
from pipelines.engine.failures import explained
from pipelines.engine.run import Request, Run
from pipelines.engine.stage import Outcome, Stage
from pipelines.engine.versions import Versions, invalidate
from pipelines.engine.workers import Workers
from pipelines.errors import IrradiaError
from pipelines.home import Home
from pipelines.orchestration.plan import STAGES
from pipelines.settings import Settings, load_settings
from pipelines.settings.corrections import Correction, load_corrections
from pipelines.warehouse.publishing import Draft, published_stamp
from pipelines.warehouse.scanning import check_paths, files_under, scan
from pipelines.warehouse.workspace import open_workspace, publish_workspace

#: Changes the warehouse, under its lock.
Edit = Callable[[Database], object]
#: From this size of warehouse and files, even one station's news repays starting the workers.
_LARGE_BYTES = 100_000_000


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
    versions: Versions
    workers: Workers
    draft: Draft
    #: Adds to the warehouse once it is whole, just before it is published.
    amend: Edit | None = None
    #: Of the stages that ran, by name.
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    is_published: bool = False

    def run(self, stage: Stage) -> Outcome:
        """Bring a stage up to date. If it already is, the outcome is that of its last run."""
        outdated = self.versions.outdated()
        if behind := [name for name in stage.after if name in outdated]:
            raise IrradiaError(
                f"'{stage.name}' was not run, because these are unfinished or out of date: "
                f"{', '.join(behind)}. Launch the job 'refresh', or run 'irradia refresh'."
            )
        if stage.name not in outdated and not stage.always:
            return self.versions.last_outcome(stage)
        if stage.name in outdated and self._is_large:
            self._use_idle_core(stage, outdated)
        progress = partial(self.listener.progress, stage.name)
        shared = self.home, self.db, self.settings, self.corrections, self.request
        recipe = self.versions.recipe(stage.name)
        run = Run(*shared, stage, recipe, lambda done, total: progress(done, total + 1), self.workers)
        with explained(self.home, f"The stage '{stage.name}'"):
            self.versions.begin(stage)
            progress(0, 1)
            outcome = self.outcomes[stage.name] = pkgutil.resolve_name(stage.action)(run)
            self.versions.finish(stage, outcome)
        release_memory()
        progress(1, 1)
        return outcome

    def publish(self) -> None:
        """Replace the published file, unless it already holds all that the warehouse does."""
        self.workers.close()
        with explained(self.home, "Publishing"):
            if self.amend:
                publish.require_whole(self.versions)
                self.db.set_note("published", "")
                self.amend(self.db)
            copy = partial(publish_workspace, self.home, self.db, self.draft)
            self.listener.progress("publish", 0, 1)
            self.is_published = publish.publish(self.versions, copy, partial(published_stamp, self.home))
            self.listener.progress("publish", 1, 1)

    def is_current(self, names: Sequence[str]) -> bool:
        """Whether these stages would find nothing new, on disk or in the settings or the code."""
        if set(names) & set(self.versions.outdated()):
            return False
        found = scan(self.home, self.db, self.request, self.settings.limits)
        return not (found.to_read or found.vanished) and json.dumps(found.deleted) == self.db.note(
            "deleted_files"
        )

    def start_workers(self, names: Sequence[str]) -> None:
        """In a large home. They load these stages' code while this process loads its own."""
        if self._is_large:
            self.workers.start(_imports(names))

    def _use_idle_core(self, stage: Stage, outdated: Sequence[str]) -> None:
        """First to load the workers, and later to copy the published file. Both at once slow the stages."""
        wanted = [name for name in outdated if STAGES[name].is_aggregate or not self.request.until_daily]
        self.start_workers(wanted)
        if stage.group == "models":
            self.draft.begin()

    @cached_property
    def _is_large(self) -> bool:
        return _is_large(self.home, self.request)


def _is_large(home: Home, request: Request) -> bool:
    named = (file for top in (home.inbox, *request.paths) for file in files_under(top, home))
    return sum(file.stat().st_size for file in (home.warehouse, *named) if file.exists()) > _LARGE_BYTES


def _imports(names: Sequence[str]) -> list[str]:
    return [each for name in names for each in (*STAGES[name].functions, *STAGES[name].late_imports)]


@contextmanager
def open_session(
    home: Home,
    request: Request,
    listener: Listener | None = None,
    prepare: Edit | None = None,
    amend: Edit | None = None,
) -> Iterator[Session]:
    """Wait for the home's lock and open it. `prepare` may change the ledger before any stage runs."""
    listener = listener or Listener()
    check_paths(request.paths)
    settings, corrections = load_settings(home), load_corrections(home)
    with explained(home, "The refresh"), open_workspace(home, listener.waiting) as db:
        if request.full:
            with db.transaction():
                invalidate(db, [s.name for s in STAGES.values() if s.is_aggregate or not request.until_daily])
                db.set_note("published", "")
        if prepare or request.forget_lost:
            invalidate(db, ["files"])
        if prepare:
            prepare(db)
        with closing(Workers(home.state / "workers")) as workers, closing(Draft(home.published)) as draft:
            if (request.full or not home.published.exists()) and _is_large(home, request):
                # All is to do, and the next seconds would leave the other cores idle.
                workers.start(_imports(["files"]))
                workers.start_extra("pipelines.quality.expectations:batches")
            versions = Versions(db, STAGES, settings, corrections)
            yield Session(home, db, settings, corrections, request, listener, versions, workers, draft, amend)

"""A refresh in this process: a Dagster run of the same assets that the schedule runs."""

import sqlite3
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import duckdb

from pipelines.database import Database
from pipelines.errors import IrradiaError
from pipelines.home import Home
from pipelines.orchestration.plan import AGGREGATES, STAGES
from pipelines.orchestration.session import Listener, Session, open_session
from pipelines.run import Request
from pipelines.stage import Outcome

#: Marks the runs of the command line.
TRIGGER = {"irradia/trigger": "command line"}
_STORAGE_ERRORS = (
    OSError,
    sqlite3.OperationalError,
    duckdb.IOException,
    duckdb.FatalException,
    duckdb.TransactionException,
)


@dataclass(frozen=True)
class Refreshed:
    #: Of the stages that ran, by name.
    outcomes: dict[str, Outcome]
    #: False when the published file was already up to date.
    is_published: bool

    @property
    def newly_refused(self) -> int:
        return int(self.outcomes.get("stations", Outcome()).figures.get("newly_refused", 0))


def refresh(
    home: Home,
    request: Request | None = None,
    *,
    until_daily: bool = False,
    prepare: Callable[[Database], object] | None = None,
    listener: Listener | None = None,
) -> Refreshed:
    """Bring the home up to date and publish. `prepare` runs under the lock, before the assets."""
    names: Sequence[str] = AGGREGATES if until_daily else tuple(STAGES)
    try:
        with open_session(home, request or Request(), listener, prepare) as session:
            if session.is_current(names):
                # Only the clock has moved, so leave out the assets that would find nothing to do.
                names = [name for name in names if STAGES[name].always and name != "files"]
            _materialize(session, names)
            return Refreshed(session.outcomes, session.is_published)
    except Exception as error:
        if cause := _storage_failure(error):
            raise IrradiaError(
                f"The refresh failed, and the published file is as it was: {cause}. "
                f"Check that {home.root} has free space and can be written."
            ) from error
        raise


def _storage_failure(error: BaseException | None) -> BaseException | None:
    """A full or read-only disk, under whatever Dagster or DuckDB wrapped it in."""
    while error and not isinstance(error, (*_STORAGE_ERRORS, IrradiaError)):
        error = error.__cause__ or error.__context__
    return None if isinstance(error, IrradiaError) else error


def _materialize(session: Session, names: Sequence[str]) -> None:
    import dagster as dg

    from pipelines.orchestration.assets import published, stage_asset
    from pipelines.orchestration.instance import open_instance

    definitions = dg.Definitions(
        assets=[*(stage_asset(STAGES[name]) for name in names), published],
        jobs=[dg.define_asset_job("refresh")],
        resources={"warehouse": dg.ResourceDefinition.hardcoded_resource(session)},
    )
    with open_instance(session.home) as instance:
        _close_killed_runs(instance)
        definitions.resolve_job_def("refresh").execute_in_process(
            run_config={"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
            instance=instance,
            tags=TRIGGER,
        )


def _close_killed_runs(instance: Any) -> None:
    """We hold the lock, so a command-line run that is still open was killed. It would block the queue."""
    from dagster import DagsterRunStatus, RunsFilter

    for run in instance.get_runs(RunsFilter(statuses=[DagsterRunStatus.STARTED], tags=TRIGGER)):
        instance.report_run_failed(run, "The process was killed. The next refresh took over its work.")

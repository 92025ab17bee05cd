"""A refresh in this process: a Dagster run of the same assets that the schedule runs."""

from collections.abc import Sequence
from dataclasses import dataclass

from pipelines.engine.publish import required
from pipelines.engine.run import Request
from pipelines.engine.stage import Outcome
from pipelines.home import Home
from pipelines.orchestration.plan import STAGES
from pipelines.orchestration.session import Edit, Listener, Session, open_session

#: Marks the runs of the command line.
TRIGGER = {"irradia/trigger": "command line"}


@dataclass(frozen=True)
class Refreshed:
    #: Of the stages that ran, by name.
    outcomes: dict[str, Outcome]
    #: False when the published file was already up to date.
    is_published: bool
    #: The stages beyond the aggregates were left as they were.
    is_until_daily: bool

    @property
    def newly_refused(self) -> int:
        return int(self.outcomes.get("stations", Outcome()).figures.get("newly_refused", 0))


def refresh(
    home: Home,
    request: Request | None = None,
    *,
    prepare: Edit | None = None,
    amend: Edit | None = None,
    listener: Listener | None = None,
) -> Refreshed:
    """Bring the home up to date and publish. `prepare` runs before the stages, and `amend` after them."""
    with open_session(home, request or Request(), listener, prepare, amend) as session:
        names = required(session.versions) if session.request.until_daily else list(STAGES)
        is_until_daily = len(names) < len(STAGES)
        if session.is_current(names):
            # Only the clock has moved, so leave out the assets that would find nothing to do.
            names = [name for name in names if STAGES[name].always and name != "files"]
        else:
            session.start_workers(names)
        _materialize(session, names)
        return Refreshed(session.outcomes, session.is_published, is_until_daily)


def _materialize(session: Session, names: Sequence[str]) -> None:
    import dagster as dg

    from pipelines.orchestration.assets import published, stage_asset
    from pipelines.orchestration.instance import fail_open_runs, open_instance
    from pipelines.orchestration.runs import Explained, tracebacks_restored

    definitions = dg.Definitions(
        assets=[*(stage_asset(STAGES[name], session.versions.code(name)) for name in names), published],
        jobs=[dg.define_asset_job("refresh")],
        resources={"warehouse": dg.ResourceDefinition.hardcoded_resource(lambda: session)},
    )
    with tracebacks_restored(), open_instance(session.home) as instance:
        # We hold the lock, so a command-line run that is still open was killed.
        fail_open_runs(instance, tags=TRIGGER)
        try:
            definitions.resolve_job_def("refresh").execute_in_process(
                run_config={"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
                instance=instance,
                tags=TRIGGER,
            )
        except Explained as failure:
            raise failure.error from failure.error.__cause__
        except dg.DagsterExecutionInterruptedError:
            raise KeyboardInterrupt from None

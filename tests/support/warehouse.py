"""Quick ways into the warehouse, for tests that are not about Dagster."""

import duckdb

from pipelines.database import Database
from pipelines.orchestration.plan import AGGREGATES, STAGES
from pipelines.orchestration.session import open_session
from pipelines.run import Request
from pipelines.warehouse import schema


def run_stages(home, *paths, stages=None, until_daily=False, prepare=None, **request):
    """Refresh and publish with no Dagster run; returns the outcomes of the stages that had work."""
    names = stages or (AGGREGATES if until_daily else STAGES)
    with open_session(home, Request(paths=paths, **request), prepare=prepare) as session:
        for name in names:
            session.run(STAGES[name])
        session.publish()
        return session.outcomes


def empty_database():
    """The whole schema in memory, with no rows."""
    db = Database(duckdb.connect())
    schema.prepare(db)
    return db

"""Quick ways into the warehouse, for tests that are not about Dagster."""

import os
import pkgutil
import weakref
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from pipelines.database import Database
from pipelines.engine.publish import required
from pipelines.engine.run import Request, Run
from pipelines.home import Home
from pipelines.orchestration.plan import STAGES
from pipelines.orchestration.session import open_session
from pipelines.warehouse import ledger
from pipelines.warehouse.workspace import publish_workspace


def with_earlier(names):
    """These stages and all that they read, in order."""
    wanted = set(names)
    for name in reversed(STAGES):
        wanted |= set(STAGES[name].after if name in wanted else ())
    return [name for name in STAGES if name in wanted]


@cache
def new_warehouse():
    """The working database as a first refresh opens it. To make it takes longer than most tests."""
    with TemporaryDirectory() as folder:
        home = Home(Path(folder))
        home.state.mkdir()
        # With the usual blocks, a few rows make a file of 15 MB, which each refresh then copies.
        duckdb.connect(home.warehouse, config={"default_block_size": 16384}).close()
        with open_session(home, Request()) as session:
            ledger.reader_versions(session.db)
        return home.warehouse.read_bytes()


def run_stages(home, *paths, stages=None, prepare=None, **request):
    """Refresh and publish with no Dagster run; returns the outcomes of the stages that had work.

    With `stages`, the unfinished warehouse is put where a test can read it, as the product never does.
    """
    if not (home.state.exists() or home.published.exists()):
        home.state.mkdir(parents=True)
        home.warehouse.write_bytes(new_warehouse())
    with open_session(home, Request(paths=paths, **request), prepare=prepare) as session:
        for name in with_earlier(
            stages or (required(session.versions) if request.get("until_daily") else STAGES)
        ):
            session.run(STAGES[name])
        publish_workspace(home, session.db, session.draft) if stages else session.publish()
        return session.outcomes


def run_alone(name, db, settings):
    """One stage, on rows that a test has put in place."""
    run = Run(None, db, settings, (), Request(), STAGES[name], repr(settings), lambda *_: None)
    return pkgutil.resolve_name(STAGES[name].action)(run)


def empty_database():
    """The whole schema, with no rows, in a file that lasts as long as the result does."""
    folder = TemporaryDirectory()
    path = Path(folder.name, "empty.duckdb")
    path.write_bytes(new_warehouse())
    db = Database(duckdb.connect(path))
    weakref.finalize(db, folder.cleanup)
    return db


def sampled_stages():
    """Every third stage, since one engine runs them all; with IRRADIA_EVERY_STAGE set, all of them."""
    return list(STAGES)[:: 1 if os.environ.get("IRRADIA_EVERY_STAGE") else 3]

"""Refreshes in processes of their own, forked from a server that has already done the slow imports."""

import gc
import importlib
import multiprocessing
import os
import resource
import signal

from pipelines.database import Database
from pipelines.errors import IrradiaError
from pipelines.orchestration.plan import STAGES
from pipelines.orchestration.refresh import refresh
from pipelines.orchestration.session import Listener
from tests.support.quick import without_dagster, without_great_expectations

_CONTEXT = multiprocessing.get_context("forkserver")
# Not the stages' own modules: some start threads of Polars, which a fork would lose.
_CONTEXT.set_forkserver_preload(["scipy.stats", "scipy.optimize", "pvlib", "pipelines.orchestration.assets"])


class _Killer(Listener):
    """Kills at a stage's worst moment: its old rows are deleted, and no new one is committed."""

    def __init__(self, stage):
        self.stage = stage

    def progress(self, stage, done, total):
        if stage == self.stage:
            execute = Database.execute

            def deadly(db, statement, *arguments, **frames):
                if "insert " in statement:
                    os.kill(os.getpid(), signal.SIGKILL)
                execute(db, statement, *arguments, **frames)

            Database.execute = deadly


def _refresh(home, file_size_limit, killed_in, started):
    if file_size_limit:
        # Writes past the limit then fail as they do on a full disk.
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_size_limit, file_size_limit))
    gc.set_threshold(100_000)
    without_great_expectations()
    if killed_in:
        without_dagster()
    else:
        # Now, so that a kill at a chosen time falls in the work.
        for stage in STAGES.values():
            importlib.import_module(stage.action.partition(":")[0])
    started.set()
    try:
        refresh(home, listener=_Killer(killed_in))
    except IrradiaError as error:
        os._exit(11 if "has free space" in str(error) else 1)


def start_refresh(home, file_size_limit=None, killed_in=None):
    """The process, once it is about to refresh. It ends with 11 if it blames the disk."""
    started = _CONTEXT.Event()
    process = _CONTEXT.Process(target=_refresh, args=(home, file_size_limit, killed_in, started))
    process.start()
    assert started.wait(300)
    return process

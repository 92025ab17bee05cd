"""Refreshes in processes of their own, forked from a server that has already done the slow imports."""

import importlib
import multiprocessing
import os
import resource
import signal

from pipelines.errors import IrradiaError
from pipelines.orchestration.plan import STAGES
from pipelines.orchestration.refresh import refresh

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    ["great_expectations", "dagster", "scipy.stats", "pvlib", "pipelines.orchestration.assets"]
)


def _refresh(home, file_size_limit, started):
    if file_size_limit:
        # Writes past the limit then fail as they do on a full disk.
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_size_limit, file_size_limit))
    for stage in STAGES.values():
        importlib.import_module(stage.action.partition(":")[0])
    started.set()
    try:
        refresh(home)
    except IrradiaError as error:
        os._exit(error.exit_status + 10)


def start_refresh(home, file_size_limit=None):
    """The process, once it is about to refresh. It ends with 11 after an explained failure."""
    started = _CONTEXT.Event()
    process = _CONTEXT.Process(target=_refresh, args=(home, file_size_limit, started))
    process.start()
    assert started.wait(300)
    return process

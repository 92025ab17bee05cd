"""`python -m pipelines.orchestration.supervised MODULE ARG...` runs a module until its input closes.

The pipe closes however the parent ends, SIGKILL included, so no service outlives `irradia ui`.
"""

import os
import runpy
import signal
import sys
import threading
import time

PATIENCE_S = 10


def _stop_with_parent(pipe: int) -> None:
    os.read(pipe, 1)
    if sys.platform == "win32":
        os._exit(0)
    # The parent made this process a group's leader, so the runs that it started stop too.
    os.killpg(os.getpid(), signal.SIGTERM)
    time.sleep(PATIENCE_S)
    os.killpg(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    # On Windows, a thread that waits on standard input deadlocks the import of numpy. So it waits on a copy.
    watcher = threading.Thread(target=_stop_with_parent, args=(os.dup(0),), daemon=True)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    watcher.start()
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)

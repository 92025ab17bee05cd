"""Runs Dagster's code server, webserver and daemon for one home, and stops them together."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from typing import IO

import dagster as dg
from filelock import FileLock, Timeout

from pipelines.errors import IrradiaError
from pipelines.home import Home
from pipelines.orchestration import supervised
from pipelines.orchestration.instance import instance_folder, open_instance
from pipelines.orchestration.runs import cause, close_killed_runs

_LOOPBACK = "127.0.0.1"
#: A run that is starting, or that draws a card, may be silent for this long without a lock.
SILENCE_S = 120


def serve(home: Home, host: str, port: int, ready: Callable[[], None]) -> None:
    """Serves until SIGINT or SIGTERM, and calls `ready` once the page answers."""
    home.inbox.mkdir(parents=True, exist_ok=True)
    folder = instance_folder(home)
    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(home.state / "ui.lock", timeout=0))
        except Timeout:
            raise IrradiaError(f"'irradia ui' is already running for {home.root}.") from None
        _free_port(host, port)
        stop = stack.enter_context(_stop_signal())
        instance = stack.enter_context(open_instance(home))
        close_killed_runs(home, instance, silence_s=0)

        code_port, workspace = _free_port(_LOOPBACK, 0), folder / "workspace.yaml"
        location = {"host": _LOOPBACK, "port": code_port, "location_name": "irradia"}
        workspace.write_text(json.dumps({"load_from": [{"grpc_server": location}]}))
        services: dict[str, subprocess.Popen[bytes]] = {}
        # Dagster's tracebacks would bury what the operator needs to read.
        log = stack.enter_context((folder / "services.log").open("wb"))
        stack.callback(_stop, services)
        started, told = datetime.now(UTC), set[str]()

        def start(name: str, *arguments: object) -> None:
            services[name] = _start(home, log, *arguments, "--log-level", "warning")

        def running(pause_s: float) -> bool:
            """After a pause, whether to go on."""
            for name, process in services.items():
                if process.poll() is not None:
                    raise IrradiaError(
                        f"Dagster's {name} stopped, with status {process.returncode}. See {log.name}."
                    )
            return not stop.wait(pause_s)

        def comes_up(host: str, port: int) -> bool:
            while running(0.2):
                with suppress(OSError), socket.create_connection((host, port), timeout=1):
                    return True
            return False

        address = "--host", _LOOPBACK, "--port", code_port
        module = "--module-name", "pipelines.orchestration.definitions", "--empty-working-directory"
        start("code server", "dagster", "api", "grpc", *address, *module)
        if not comes_up(_LOOPBACK, code_port):
            return
        start("daemon", "dagster._daemon", "run", "--workspace", workspace)
        page = "--workspace", workspace, "--host", host, "--port", port
        quiet = "--dagster-log-level", "warning", "--suppress-warnings"
        start("webserver", "pipelines.orchestration.webserver", *page, *quiet)
        if comes_up(host, port):
            ready()
        while running(5):
            close_killed_runs(home, instance, SILENCE_S)
            _tell_failures(instance, started, told)


def _tell_failures(instance: dg.DagsterInstance, since: datetime, told: set[str]) -> None:
    failures = dg.RunsFilter(statuses=[dg.DagsterRunStatus.FAILURE], updated_after=since)
    for run in instance.get_runs(failures, ascending=True):
        if run.run_id not in told:
            told.add(run.run_id)
            print(f"A run of '{run.job_name}' failed: {cause(instance, run)}", file=sys.stderr, flush=True)


def _start(home: Home, log: IO[bytes], *arguments: object) -> subprocess.Popen[bytes]:
    environment = os.environ | {
        "IRRADIA_HOME": str(home.root),
        "DAGSTER_HOME": str(instance_folder(home)),
        # A proxy that is set for downloads must not come between the services.
        "no_grpc_proxy": _LOOPBACK,
    }
    return subprocess.Popen(
        [sys.executable, "-m", supervised.__name__, *map(str, arguments)],
        stdin=subprocess.PIPE,
        stdout=log,
        stderr=log,
        env=environment,
        # Not the user's folder, where a "pipelines" would be imported as ours.
        cwd=instance_folder(home),
        # Out of reach of the terminal's Ctrl-C.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _stop(services: dict[str, subprocess.Popen[bytes]]) -> None:
    """Last started, first stopped: the others complain if the code server goes before them."""
    for process in reversed(services.values()):
        with suppress(subprocess.TimeoutExpired):
            process.communicate(timeout=supervised.PATIENCE_S)  # Closing its pipe stops it.
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@contextmanager
def _stop_signal() -> Iterator[threading.Event]:
    stop = threading.Event()
    signals = (signal.SIGINT, signal.SIGTERM)
    before = {number: signal.signal(number, lambda *_: stop.set()) for number in signals}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _free_port(host: str, port: int) -> int:
    """`port` if it can be listened on; any free one for 0."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        with socket.create_server((host, port), family=family) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (while")[0]
        raise IrradiaError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another --port or --host."
        ) from error

"""Work that is shared among processes gives the same warehouse, and leaves no process or file behind."""

import multiprocessing
import operator
import os
import subprocess
import sys
from concurrent.futures import wait
from contextlib import closing

import psutil
import pytest

from pipelines.engine import workers
from pipelines.engine.failures import explained
from pipelines.engine.workers import Workers
from pipelines.errors import IrradiaError
from pipelines.orchestration import session
from tests.support.homes import copied
from tests.support.measurements import differing, snapshot
from tests.support.warehouse import run_stages

ORPHANING = """
import os, sys, time
from pathlib import Path
from pipelines.engine.workers import Workers
pool = Workers(Path(sys.argv[1]))
pool.start()
print(*pool.map(os.path.realpath, [".", "."], 2), flush=True)
time.sleep(100)
"""
UNGUARDED = """
from pathlib import Path
from pipelines.engine.workers import Workers
pool = Workers(Path("workers"))
pool.start()
print(*pool.map(abs, [-1, -2, -3], 3))
pool.close()
"""


@pytest.fixture
def pool(tmp_path):
    with closing(Workers(tmp_path / "workers")) as started:
        started.start()
        yield started


def test_every_stage_gives_the_same_rows_in_workers(demo_home, tmp_path, monkeypatch):
    home, shared = copied(demo_home, tmp_path), []

    def always_shared(self, function, items, count):
        if not self._pool:
            self.start()
        shared.append(function)
        return self._shared(self._pool, function, items)

    monkeypatch.setattr(Workers, "map", always_shared)
    run_stages(home, full=True)
    assert len(shared) >= 10
    ignored = ("station_health", "health_changes")
    assert differing(snapshot(demo_home, ignored), snapshot(home, ignored)) == []
    assert not (home.state / "workers").exists()


@pytest.mark.great_expectations
def test_a_large_home_gives_the_same_rows_with_all_started_early(demo_home, tmp_path, monkeypatch):
    home, asked, call = copied(demo_home, tmp_path), [], Workers.call

    def noting(self, function, item):
        asked.append(self._extra is not None)
        return call(self, function, item)

    monkeypatch.setattr(session, "_LARGE_BYTES", 0)
    monkeypatch.setattr(workers, "cores", lambda: 2)
    monkeypatch.setattr(Workers, "call", noting)
    run_stages(home, full=True)
    assert asked and all(asked)
    ignored = ("station_health", "health_changes")
    assert differing(snapshot(demo_home, ignored), snapshot(home, ignored)) == []
    assert not [*home.root.glob(".*.part")] and not multiprocessing.active_children()


def test_a_single_batch_goes_only_to_workers_that_have_loaded(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "cores", lambda: 2)
    gate = tmp_path / "gate"
    (tmp_path / "slow_to_load.py").write_text(
        f"import os, time\nwhile not os.path.exists({str(gate)!r}):\n    time.sleep(0.01)\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    with closing(Workers(tmp_path / "workers")) as pool:
        pool.start(["slow_to_load:os"])
        try:
            assert list(pool.map(operator.call, [os.getpid], 1)) == [os.getpid()]
        finally:
            gate.touch()
        wait(pool._loading)
        assert list(pool.map(operator.call, [os.getpid], 1)) != [os.getpid()]


def test_workers_start_only_for_work_that_repays_them(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "cores", lambda: 2)
    with closing(Workers(tmp_path / "workers")) as pool:
        assert list(pool.map(abs, range(-5, 0), 5)) == [5, 4, 3, 2, 1]
        assert not (tmp_path / "workers").exists()
        monkeypatch.setattr(workers, "_WORTH_S", -1)
        assert list(pool.map(abs, range(-9, 0), 9)) == [*range(9, 0, -1)]
        assert list((tmp_path / "workers").iterdir()) == []


def test_an_error_in_a_worker_reaches_the_caller(pool):
    with pytest.raises(ValueError, match="'x'"):
        list(pool.map(int, ["1", "x", "3"], 3))


def test_a_worker_that_dies_fails_the_stage_with_a_cause(pool, home):
    with pytest.raises(IrradiaError, match="worker process was ended"), explained(home, "The stage"):
        list(pool.map(os._exit, [1, 1], 2))


def test_workers_do_not_run_the_script_that_started_them(tmp_path):
    (tmp_path / "night.py").write_text(UNGUARDED)
    printed = subprocess.check_output([sys.executable, "night.py"], cwd=tmp_path, timeout=120)
    assert printed.split() == [b"1", b"2", b"3"]


def test_workers_end_when_their_refresh_is_killed(tmp_path):
    with subprocess.Popen(
        [sys.executable, "-c", ORPHANING, tmp_path / "w"], stdout=subprocess.PIPE
    ) as parent:
        parent.stdout.readline()
        children = psutil.Process(parent.pid).children()
        parent.kill()
        # The children share this pipe, which ends only when the last of them has.
        assert children and parent.communicate(timeout=60)[0] == b""

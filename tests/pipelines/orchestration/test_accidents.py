"""Whatever happens to a refresh, the published file is whole, and the next refresh makes good."""

import os
import shutil
import time

import duckdb
import pytest

from pipelines.errors import IrradiaError
from pipelines.home import Home
from pipelines.orchestration.refresh import refresh
from pipelines.quality import rules, validation
from pipelines.warehouse.publishing import open_published
from tests.conftest import built_once
from tests.support.measurements import BRASILIA, differing, hours, portal, put, snapshot, value, zipped
from tests.support.warehouse import run_stages

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs fork and SIGKILL")
MOMENTS = 20


def start_refresh(*arguments):
    from tests.support import child

    return child.start_refresh(*arguments)


def finish(process):
    process.join(300)
    return process.exitcode


@pytest.fixture(scope="module")
def waiting_home(tmp_path_factory):
    """Published once, with new files in its inbox."""

    def build(home):
        put(home, "first.csv", portal(hours("2020-12-01T04", 40)))
        refresh(home)
        other = BRASILIA | {"code": "A002", "latitude": -15.5}
        members = {
            "revised.csv": portal(hours("2020-12-20T04", 60, 0.6)),
            "other.csv": portal(hours("2021-01-01T04", 60, 0.4, other), other),
        }
        put(home, "news.zip", zipped(members))

    return built_once(tmp_path_factory, "waiting", build)


@pytest.fixture(scope="module")
def undisturbed(waiting_home, tmp_path_factory):
    """The tables before and after a refresh, and how long it takes."""
    home = Home(shutil.copytree(waiting_home.root, tmp_path_factory.mktemp("undisturbed") / "home"))
    before = snapshot(home)
    process, start = start_refresh(home), time.monotonic()
    assert finish(process) == 0
    seconds = time.monotonic() - start
    assert "daily" in differing(before, snapshot(home))
    return before, snapshot(home), seconds


@pytest.fixture
def home(waiting_home, tmp_path):
    return Home(shutil.copytree(waiting_home.root, tmp_path / "home"))


@pytest.mark.parametrize("moment", range(MOMENTS))
def test_sigkill(home, undisturbed, moment):
    before, after, seconds = undisturbed
    process = start_refresh(home)
    time.sleep(seconds * (moment + 0.5) / MOMENTS)
    process.kill()
    finish(process)
    left = snapshot(home)
    assert not differing(left, before) or not differing(left, after)
    # Dagster's own records must survive too, but a run of it in every trial would double their time.
    (refresh if moment % 4 == 1 else run_stages)(home)
    assert differing(snapshot(home), after) == []


@pytest.mark.parametrize("limit", [2_000, 300_000, 3_000_000])
def test_a_full_disk(home, undisturbed, limit):
    before, after, _ = undisturbed
    assert finish(start_refresh(home, limit)) == 11
    assert differing(snapshot(home), before) == []
    refresh(home)
    assert differing(snapshot(home), after) == []


def test_two_refreshes_at_once_while_an_analyst_has_the_file_open(home, undisturbed):
    before, after, _ = undisturbed
    with duckdb.connect(home.published, read_only=True) as analyst:
        processes = [start_refresh(home), start_refresh(home)]
        assert [finish(process) for process in processes] == [0, 0]
        assert analyst.sql("select count(*) from daily").fetchall() == [(len(before["daily"]),)]
    assert differing(snapshot(home), after) == []


def test_a_rule_that_crashes_stops_the_publishing(home, monkeypatch):
    published = home.published.read_bytes()
    broken = rules.Rule("broken", "day", "It names no column.", (rules.Test("nothing", ("tmax_c",), high=1),))
    with monkeypatch.context() as patch:
        patch.setattr(validation, "RULES", (*rules.RULES, broken))
        with pytest.raises(IrradiaError, match="rule 'broken' crashed"):
            refresh(home)
    assert home.published.read_bytes() == published
    refresh(home)
    assert value(home, "select count(*) from stations") == 2


def test_a_deleted_published_file_comes_back(home):
    shutil.rmtree(home.inbox)
    home.published.unlink()
    refresh(home)
    with open_published(home) as db:
        assert db.value("select count(*) from stations") == 1

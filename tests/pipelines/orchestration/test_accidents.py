"""Whatever happens to a refresh, the published file is whole, and the next refresh makes good."""

import os
import shutil
import time

import dagster as dg
import duckdb
import pytest

from pipelines.engine.run import Request
from pipelines.errors import IrradiaError
from pipelines.orchestration.assets import published, stage_asset, warehouse
from pipelines.orchestration.plan import STAGES
from pipelines.orchestration.refresh import refresh
from pipelines.quality import rules, validation
from pipelines.warehouse.publishing import open_published
from tests.support.homes import built_once, copied
from tests.support.measurements import BRASILIA, differing, hours, portal, put, snapshot, value
from tests.support.quick import without_dagster
from tests.support.warehouse import run_stages, sampled_stages
from tests.support.zips import zipped

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs fork and SIGKILL")
MOMENTS = 4


def start_refresh(*arguments, **options):
    from tests.support import child

    return child.start_refresh(*arguments, **options)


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
    home = copied(waiting_home, tmp_path_factory.mktemp("undisturbed"))
    before = snapshot(home)
    process, start = start_refresh(home), time.monotonic()
    assert finish(process) == 0
    seconds = time.monotonic() - start
    assert "daily" in differing(before, snapshot(home))
    return before, snapshot(home), seconds


@pytest.fixture
def home(waiting_home, tmp_path):
    return copied(waiting_home, tmp_path)


@pytest.mark.parametrize("moment", range(MOMENTS))
def test_sigkill(home, undisturbed, moment):
    before, after, seconds = undisturbed
    process = start_refresh(home)
    time.sleep(seconds * (moment + 0.5) / MOMENTS)
    process.kill()
    finish(process)
    left = snapshot(home)
    assert not differing(left, before) or not differing(left, after)
    refresh(home)
    assert differing(snapshot(home), after) == []


def materialize(asset):
    """As the button in Dagster does."""
    return dg.materialize([asset], resources={"warehouse": warehouse}, raise_on_error=False).success


@pytest.fixture(scope="module")
def until_daily(waiting_home, tmp_path_factory):
    """The tables after an undisturbed `--until daily`."""
    home = copied(waiting_home, tmp_path_factory.mktemp("until_daily"))
    run_stages(home, until_daily=True)
    return snapshot(home)


@pytest.mark.parametrize("stage", sampled_stages())
def test_a_kill_inside_a_stage_and_then_each_way_to_publish(
    home, undisturbed, until_daily, stage, monkeypatch
):
    before, after, _ = undisturbed
    stamp = home.published.stat().st_mtime_ns
    monkeypatch.setenv("IRRADIA_HOME", str(home.root))
    without_dagster(monkeypatch.setattr)
    assert finish(start_refresh(home, killed_in=stage)) == -9
    assert not materialize(published)
    assert home.published.stat().st_mtime_ns == stamp

    # A study reads the warehouse when it is whole, and never before.
    seen, count = [], "select count(*) from daily"
    refreshed = refresh(home, Request(until_daily=True), amend=lambda db: seen.append(db.value(count)))
    assert seen == [len(after["daily"])] != [len(before["daily"])]
    assert differing(snapshot(home), until_daily if refreshed.is_until_daily else after) == []
    assert STAGES[stage].is_aggregate or not refreshed.is_until_daily
    if refreshed.is_until_daily:
        run_stages(home)
        assert differing(snapshot(home), after) == []


def test_a_stage_does_not_run_on_an_unfinished_one(home, monkeypatch):
    monkeypatch.setenv("IRRADIA_HOME", str(home.root))
    assert finish(start_refresh(home, killed_in="daily")) == -9
    assets = {name: stage_asset(STAGES[name], "any") for name in ("daily", "monthly")}
    assert [materialize(assets[name]) for name in ("monthly", "daily", "monthly")] == [False, True, True]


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


@pytest.mark.great_expectations
def test_a_rule_that_crashes_stops_the_publishing(home, monkeypatch):
    before = home.published.read_bytes()
    broken = rules.Rule("broken", "day", "It names no column.", (rules.Test("nothing", ("tmax_c",), high=1),))
    with monkeypatch.context() as patch:
        patch.setattr(validation, "RULES", (*rules.RULES, broken))
        with pytest.raises(IrradiaError, match="rule 'broken' crashed"):
            refresh(home)
    assert home.published.read_bytes() == before
    run_stages(home)
    assert value(home, "select count(*) from stations") == 2


def test_a_deleted_published_file_comes_back(home):
    shutil.rmtree(home.inbox)
    home.published.unlink()
    refresh(home)
    with open_published(home) as db:
        assert db.value("select count(*) from stations") == 1

"""Whatever stops a refresh is explained, and what the message advises works."""

import gc
import io
import pkgutil
import shutil
import signal
import threading
import time

import duckdb
import polars as pl
import pytest
from dagster._core.errors import DagsterExecutionInterruptedError

from pipelines.engine.failures import explained
from pipelines.engine.versions import invalidate
from pipelines.errors import IrradiaError
from pipelines.orchestration.plan import STAGES
from pipelines.settings.limits import LimitsSettings
from pipelines.sources.parsing import workbook
from pipelines.warehouse.publishing import open_published
from pipelines.warehouse.workspace import open_workspace
from tests.support.homes import built_once, copied
from tests.support.measurements import differing, hours, portal, put, query, snapshot, value
from tests.support.quick import without_dagster
from tests.support.servers import serving, write_settings
from tests.support.warehouse import run_stages, sampled_stages


@pytest.mark.parametrize("in_dagster", [True, False])
def test_an_exception_in_any_stage_ends_with_its_message_and_the_webhook(cli, used, monkeypatch, in_dagster):
    def broken(run):
        # Several stages share a function.
        if run.stage.name != name:
            return sound(run)
        raise KeyError(f"planted in {name}")

    home, stamp = used, used.published.stat().st_mtime_ns
    if not in_dagster:
        without_dagster(monkeypatch.setattr)
    with serving(monkeypatch) as server:
        write_settings(home, nightly={"webhook_url": f"{server.url}/hook"})
        # To Dagster, the stages differ only in whether they have checks.
        for name in ("stations", "files") if in_dagster else reversed(sampled_stages()):
            stage = STAGES[name]
            with open_workspace(home) as db:
                invalidate(db, [name])
            module, function = stage.action.split(":")
            sound = pkgutil.resolve_name(stage.action)
            with monkeypatch.context() as patch:
                patch.setattr(pkgutil.resolve_name(module), function, broken)
                result = cli("refresh", "--home", home.root)
            message = f"'{name}' failed, and the published file is as it was: KeyError: 'planted in {name}'"
            assert (result.exit_code, message in result.output) == (1, True), result.output
            post = server.posts.pop()
            assert (post["event"], message in post["text"], server.posts) == ("refresh_failed", True, [])
    assert home.published.stat().st_mtime_ns == stamp


def test_a_panic_and_exceptions_that_cause_each_other_are_explained(home):
    first, second = ValueError("first"), ValueError("second")
    first.__context__, second.__context__ = second, first
    for error in (first, pl.exceptions.PanicException("first")):
        with pytest.raises(IrradiaError, match=": first"), explained(home, "It"):
            raise error
    for error in (KeyboardInterrupt(), RuntimeError("Query interrupted")):
        with pytest.raises(KeyboardInterrupt), explained(home, "It"):
            raise error


# It takes seconds. DuckDB does not always notice a signal before a query ends.
SLOW = "select sum(hash(i)) from range(1_000_000_000) as t(i)"


@pytest.fixture
def ctrl_c():
    """Pressed a moment after it is called."""
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    # Python drops an interruption that arrives in a finaliser.
    gc.disable()
    yield timer.start
    gc.enable()
    timer.cancel()
    signal.signal(signal.SIGINT, earlier)


@pytest.mark.parametrize("in_a_query", [True, False])
def test_ctrl_c_ends_a_refresh_quietly_and_the_next_goes_on(
    cli, used, before, monkeypatch, ctrl_c, in_a_query
):
    def slow(run):
        ctrl_c()
        for _ in range(600):
            run.db.execute(SLOW) if in_a_query else time.sleep(0.05)

    with open_workspace(used) as db:
        invalidate(db, ["day_sums"])
    with monkeypatch.context() as patch:
        patch.setattr("pipelines.warehouse.days.update_day_sums", slow)
        result = cli("refresh", "--home", used.root)
    assert (result.exit_code, result.output) == (130, "")
    run_stages(used)
    assert not differing(snapshot(used), before)


def test_ctrl_c_ends_a_query_quietly(cli, used, monkeypatch, ctrl_c):
    def opened(home):
        ctrl_c()
        return open_published(home)

    monkeypatch.setattr("pipelines.warehouse.publishing.open_published", opened)
    result = cli("sql", SLOW, "--home", used.root)
    assert (result.exit_code, result.output) == (130, "")


def test_an_interruption_does_not_refuse_a_spreadsheet(monkeypatch):
    def interrupted(data):
        raise DagsterExecutionInterruptedError

    monkeypatch.setattr("fastexcel.read_excel", interrupted)
    pl.DataFrame({"date": ["2021-01-01"]}).write_excel(book := io.BytesIO())
    with pytest.raises(DagsterExecutionInterruptedError):
        workbook.pages(book.getvalue(), LimitsSettings(), None)


@pytest.mark.parametrize("text", ["x = " + "[" * 600 + "]" * 600, "x = " + "{a = " * 600])
def test_a_sidecar_of_endless_brackets_is_refused(home, text):
    put(home, "a.csv", portal(hours("2021-01-01T04", 1)))
    put(home, "a.csv.toml", text)
    run_stages(home, stages=["stations"])
    assert "nested too deeply" in value(home, "select message from files where status = 'refused'")


@pytest.fixture(scope="module")
def published_home(tmp_path_factory):
    def build(home):
        put(home, "kept.csv", portal(hours("2021-01-01T04", 2)))
        deleted = put(home, "deleted.csv", portal(hours("2021-02-01T04", 1)))
        run_stages(home)
        deleted.unlink()

    return built_once(tmp_path_factory, "published", build)


@pytest.fixture(scope="module")
def before(published_home):
    return snapshot(published_home)


@pytest.fixture
def used(published_home, tmp_path):
    return copied(published_home, tmp_path)


def test_a_log_left_beside_the_published_file_is_removed(used):
    log = used.root / "irradia.duckdb.wal"
    log.write_bytes(b"left by a client that crashed" * 10)
    run_stages(used)
    assert not log.exists()
    assert value(used, "select count(*) from hourly") == 72


@pytest.mark.parametrize("make", [lambda path: path.touch(), lambda path: duckdb.connect(path).close()])
def test_an_empty_published_file_is_explained_and_replaced(cli, home, used, make):
    for each in (home, used):
        each.published.unlink(missing_ok=True)
        make(each.published)
        for command in (["sql", "from daily"], ["status"]):
            result = cli(*command, "--home", each.root)
            assert (result.exit_code, "Run 'irradia refresh'" in result.output) == (1, True)
        run_stages(each)
    assert [value(each, "select count(*) from hourly") for each in (home, used)] == [0, 72]


def test_a_database_of_the_users_own_is_not_overwritten(home):
    with duckdb.connect(home.published) as mine:
        mine.execute("create table mine as select 1")
    with pytest.raises(IrradiaError, match="move the published file away"):
        run_stages(home)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:20_000] + bytes(len(data) - 20_000),
    ],
    ids=["empty", "cut", "zeroed"],
)
def test_a_damaged_working_database_comes_back_from_the_published_file(used, before, damage):
    used.warehouse.write_bytes(damage(used.warehouse.read_bytes()))
    with pytest.raises(IrradiaError, match=r"is damaged\. Move it away") as failure:
        run_stages(used, full=True)
    assert "free space" not in str(failure.value)
    used.warehouse.unlink()
    run_stages(used)
    assert differing(before, snapshot(used)) == []


def test_lost_rows_are_read_again_from_the_files_at_hand(used, before):
    put(used, "another name.csv", portal(hours("2021-02-01T04", 1)))
    shutil.rmtree(used.readings)
    assert run_stages(used)["files"].figures == {"files_read": 2}
    (used.inbox / "another name.csv").unlink()
    run_stages(used, full=True)
    assert differing(before, snapshot(used)) == ["files"]


@pytest.mark.parametrize("lose", [lambda path: path.unlink(), lambda path: path.write_bytes(b"damaged")])
def test_rows_that_are_lost_for_good_go_only_when_the_user_says_so(cli, used, lose, monkeypatch):
    without_dagster(monkeypatch.setattr)
    for path in list(used.readings.iterdir()):
        lose(path)
    failed = cli("refresh", "--full", "--home", used.root)
    assert failed.exit_code == 1
    assert "inbox/deleted.csv" in failed.output and "'irradia forget --lost'" in failed.output
    assert value(used, "select count(*) from hourly") == 72
    mended = cli("forget", "--lost", "--home", used.root)
    assert (mended.exit_code, "inbox/deleted.csv: forgotten" in mended.output) == (0, True)
    assert query(used, "select path, row_count from files") == [("inbox/kept.csv", 48)]

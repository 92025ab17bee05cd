import json
import os
import shutil
import subprocess
import sys

import pytest
from dagster import AssetKey, DagsterEventType

from pipelines.engine.recipe import code_version
from pipelines.home import Home
from pipelines.orchestration.instance import open_instance
from pipelines.orchestration.plan import STAGES
from pipelines.quality.rules import RULE_NAMES
from tests.support.measurements import BRASILIA, at, differing, hours, portal, put, snapshot, value


def test_refresh_sql_and_forget_as_a_user_meets_them(cli, home, tmp_path):
    rows = hours("2021-01-01T04", 3)
    for day in (1, 2, 3):
        rows |= {at(f"2021-01-0{day}T{hour:02}"): {"kj": 900} for hour in (4, 5)}
    outside = tmp_path / "d'água [1].csv"
    outside.write_bytes(portal(rows, BRASILIA | {"name": "O'[red]X"}))
    put(home, "empty.csv", b"")

    first = cli("refresh", outside, "--home", home.root, "--until", "daily")
    assert first.exit_code == 3
    assert "inbox/empty.csv: refused: the file is empty" in first.output
    assert value(home, "select count(*) from coefficients") == 0
    assert cli("refresh", "--home", home.root).exit_code == 0
    assert value(home, "select count(*) from coefficients") > 0

    names = cli("--home", home.root, "sql", "--format", "json", "select name from stations")
    assert json.loads(names.output) == [{"name": "O'[red]X"}]

    with open_instance(home) as instance:
        assert [run.is_success for run in instance.get_runs()] == [True, True]
        events = instance.all_logs(instance.get_runs()[-1].run_id, DagsterEventType.ASSET_CHECK_EVALUATION)
        evaluations = [event.dagster_event.event_specific_data for event in events]
    checks = {evaluation.check_name: evaluation.passed for evaluation in evaluations}
    assert set(RULE_NAMES) < checks.keys()
    assert (checks["light_at_night"], checks["new_files_load"], checks["stuck_temperature"]) == (
        False,
        False,
        True,
    )

    assert cli("forget", outside, "--home", home.root).exit_code == 0
    assert value(home, "select count(*) from hourly") == 0


def test_a_second_refresh_reads_no_file_and_changes_no_value(cli, real_home, shared_data, tmp_path):
    home = Home(shutil.copytree(real_home.root, tmp_path / "copy"))
    cli("refresh", "--home", home.root)
    stamp = home.published.stat().st_mtime_ns
    result = cli("refresh", shared_data / "stations", "--home", home.root)
    assert (result.exit_code, home.published.stat().st_mtime_ns) == (0, stamp)
    assert "no file was read" in result.output
    large = ("minutely", "hourly", "estimates_daily")
    assert differing(snapshot(home, large), snapshot(real_home, large)) == []


def test_wrong_usage_exits_with_2_and_says_what_is_wrong(cli, home):
    missing = cli("refresh", "nowhere.zip", "--home", home.root)
    assert (missing.exit_code, "nowhere.zip" in missing.output) == (2, True)
    home.settings_file.write_text("[quality]\n\nexces_kj_m2 = 5\n")
    typo = cli("refresh", "--home", home.root)
    assert typo.exit_code == 2
    assert (
        "irradia.toml, line 3: unknown key 'quality.exces_kj_m2'. Did you mean 'excess_kj_m2'?" in typo.output
    )
    assert not home.published.exists()


def test_sql_only_reads(cli, demo_home, tmp_path):
    copy = f"copy (select 'é') to '{tmp_path / 'out.csv'}'"
    for statement in (
        *("drop view daily", "select 1; select 2", copy, f"explain analyze {copy}"),
        f"/* é */ EXPLAIN (analyze, format json) -- select\n{copy}",
        "explain analyze create temporary table mine as select 1",
        f"from enable_logging(storage = 'file', storage_path = '{tmp_path / 'out.csv'}')",
    ):
        assert cli("sql", statement, "--home", demo_home.root).exit_code == 2, statement
    assert not (tmp_path / "out.csv").exists()
    for statement in ("/* é */ explain analyze from stations", "explain (format json) (select 1)"):
        assert cli("sql", statement, "--home", demo_home.root).exit_code == 0, statement
    wrong = cli("sql", "from dialy", "--home", demo_home.root)
    assert (wrong.exit_code, "daily" in wrong.output) == (1, True)
    table = cli("sql", "select count(*) as stations from stations", "--home", demo_home.root)
    assert "stations" in table.stdout
    assert "simulated" in table.stderr


def test_sql_as_csv_keeps_text_from_becoming_a_formula(cli, demo_home):
    result = cli("sql", "select '=1+1' as name, -2 as n", "--format", "csv", "--home", demo_home.root)
    assert result.stdout == "name,n\n'=1+1,-2\n"


@pytest.mark.parametrize("output", ["table", "csv", "json"])
def test_redirected_streams_are_utf_8_whatever_the_code_page(demo_home, output):
    done = subprocess.run(
        [sys.executable, "-m", "pipelines", "sql", "-", "--format", output, "--home", demo_home.root],
        input="select 'Ångström ≥ ω' as text".encode("utf-8-sig"),
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
    )
    assert (done.returncode, "Ångström ≥ ω" in done.stdout.decode()) == (0, True)


def test_dagster_is_told_the_versions_and_shown_each_assets_own_view(cli, demo_home, tmp_path):
    def latest():
        with open_instance(home) as instance:
            events = {name: instance.get_latest_materialization_event(AssetKey(name)) for name in STAGES}
        return {name: event.asset_materialization for name, event in events.items()}

    home = Home(shutil.copytree(demo_home.root, tmp_path / "copy"))
    before = latest()
    home.settings_file.write_text("[outputs]\nalbedo = 0.3")
    cli("refresh", "--home", home.root)
    after, tag = latest(), "dagster/data_version"
    assert {name for name in STAGES if before[name].tags[tag] != after[name].tags[tag]} == {"tilted_planes"}
    for name, stage in STAGES.items():
        assert after[name].tags["dagster/code_version"] == code_version(stage.functions, stage.tables)
        if stage.has_view:
            shown = after[name].metadata
            assert shown["dagster/table_name"].value == name
            assert shown["dagster/row_count"].value == value(home, f"select count(*) from {name}")


def test_sql_before_any_refresh_says_what_to_do(cli, home):
    result = cli("sql", "select 1", "--home", home.root)
    assert (result.exit_code, "irradia refresh" in result.output) == (1, True)


def test_help_loads_nothing_heavy():
    heavy = "{'dagster', 'duckdb', 'polars', 'numpy', 'pydantic', 'great_expectations'}"
    probe = f"import sys, pipelines.cli; print(sorted({heavy} & sys.modules.keys()))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "[]"

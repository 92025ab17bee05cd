"""A stage's version covers all that it really runs, and a real edit to the source redoes what it affects."""

import importlib
import json
import shutil
import subprocess
import sys
import threading
from collections import defaultdict
from pathlib import Path

import pytest

from pipelines import release, sql
from pipelines.database import Database
from pipelines.engine.recipe import NOT_FOLLOWED, reachable
from pipelines.engine.run import Request
from pipelines.orchestration.plan import STAGES
from pipelines.orchestration.session import open_session
from pipelines.quality.expectations import great_expectations
from pipelines.warehouse.stations import NOT_READ_AGAIN
from tests.support.homes import built_once, copied
from tests.support.measurements import bdmep, differing, hours, portal, put, query, snapshot, value
from tests.support.quick import with_great_expectations
from tests.support.warehouse import run_stages, with_earlier

PLUMBING = (*NOT_FOLLOWED, "pipelines.orchestration")
IMPORTED_LATE = ("pipelines.warehouse.ingest", "solar_models.tilt")
REFRESH = """
import gc, json, sys
gc.set_threshold(100_000)
from pipelines.home import Home
from tests.support.quick import without_great_expectations
from tests.support.warehouse import run_stages
without_great_expectations()
outcomes = run_stages(Home.locate(sys.argv[1]), until_daily=len(sys.argv) > 2)
print(json.dumps({name: outcome.figures for name, outcome in outcomes.items()}))
"""


@pytest.fixture(scope="module")
def traced(demo_home, tmp_path_factory):
    """By stage: the definitions that ran, the statements, and the settings read, in a full refresh."""
    home = copied(demo_home, tmp_path_factory.mktemp("traced"))
    modules = {str(path): name for name, path in release.modules().items() if not name.startswith(PLUMBING)}
    ran, statements, current = defaultdict(set), defaultdict(set), [None]

    def trace(frame, *_):
        code = frame.f_code
        if code.co_filename in modules and code.co_qualname[0] != "<" and code.co_flags & 1:
            ran[current[0]].add((modules[code.co_filename], code.co_qualname.partition(".")[0]))
        elif id(code) in senders:
            statements[current[0]].add(frame.f_locals.get("statement") or frame.f_locals["query"])

    # What runs on import, or to render SQL, is in a version by its text. It must not fall inside a stage.
    for module in (*(s.action.partition(":")[0] for s in STAGES.values()), *IMPORTED_LATE):
        importlib.import_module(module)
    sql.files("steps")
    sql.definitions()
    great_expectations()
    # By identity, since to hash the code of every call would double the time.
    senders = {id(method.__code__) for method in (Database.execute, Database.frame, Database.rows)}
    with open_session(home, Request(full=True)) as session, pytest.MonkeyPatch.context() as patch:
        with_great_expectations(patch.setattr)
        for name, stage in STAGES.items():
            current[0] = name
            sys.settrace(trace), threading.settrace(trace)
            try:
                session.run(stage)
            finally:
                sys.settrace(None), threading.settrace(None)
    return ran, statements


def test_a_version_covers_every_function_and_every_statement_that_ran(traced):
    ran, statements = traced
    for name, stage in STAGES.items():
        covered = reachable(stage.functions, stage.tables)
        assert ran[name] and ran[name] - covered.keys() == set(), name
        steps = {step for step in sql.step_names() if sql.step(step) in statements[name]}
        assert {("SQL step", step) for step in steps} <= covered.keys(), name
        run = [text for text in statements[name] if not sql.bare(text).startswith("create")]
        words = {word for text in run for word in sql.relations(text)}
        views = {word for word in words if "create view" in sql.definitions().get(word, "")}
        assert {("SQL relation", view) for view in views} <= covered.keys(), name


def test_a_stage_declares_the_tables_that_it_writes(traced):
    for name, stage in STAGES.items():
        texts = [sql.bare(text).replace('"', "").replace(". ", ".") for text in traced[1][name]]
        words = [text.split() for text in texts if text.startswith(("insert into", "delete from", "update"))]
        written = {each[1 if each[0] == "update" else 2].removeprefix("internal.") for each in words}
        assert written - {"stage_parts", "stage_runs", "notes"} <= set(stage.tables), name
    assert sql.files("tables").keys() <= {table for stage in STAGES.values() for table in stage.tables}


@pytest.mark.parametrize("name", [name for name in STAGES if name != "files"])
def test_a_stage_declares_the_stages_and_settings_that_it_reads(name):
    stage = STAGES[name]
    covered = reachable(stage.functions, stage.tables)
    filled = {f"internal.{table}" for earlier in with_earlier([name]) for table in STAGES[earlier].tables}
    read = {
        table for kind, table in covered if kind == "SQL relation" and "create table" in covered[kind, table]
    }
    # One function merges every grain, and the view `sites` serves two stages.
    unused = {"internal.hours_from_minutes"} if name.startswith("raw_") else {"internal.anemometers"}
    assert read - filled <= unused
    sections = {text.partition(".")[0] for text in stage.settings}
    for text in covered.values():
        for used in text.split("run.settings.")[1:]:
            assert used.startswith(tuple(sections)), used[:40]


@pytest.fixture(scope="module")
def small_home(tmp_path_factory):
    def build(home):
        put(home, "hours.csv", portal(hours("2021-01-01T04", 3)))
        for name, day in (("kept.csv", "2021-01-01"), ("deleted.csv", "2021-01-02")):
            path = put(home, name, bdmep(["INSOLACAO TOTAL, DIARIO(h)"], {day: [8]}))
        run_stages(home)
        path.unlink()

    return built_once(tmp_path_factory, "small", build)


@pytest.fixture
def home(small_home, tmp_path):
    return copied(small_home, tmp_path)


@pytest.fixture
def upgrade(home, tmp_path):
    """Edits a copy of the source, refreshes with it, and gives the figures of the stages that had work."""
    source = tmp_path / "source"
    for folder in ("pipelines", "solar_models", "sql", "tests/support"):
        shutil.copytree(release.ROOT / folder, source / folder)

    def refresh(*edits, until_daily=False):
        for path, old, new in edits:
            text = Path(source, path).read_text(encoding="utf-8")
            assert old in text
            Path(source, path).write_text(text.replace(old, new, 1), encoding="utf-8")
        command = [sys.executable, "-c", REFRESH, home.root, *["daily"] * until_daily]
        figures = json.loads(subprocess.check_output(command, cwd=source))
        return {
            name: each for name, each in figures.items() if name not in ("station_health", "quality_results")
        }

    return refresh


def test_an_edit_to_comments_redoes_nothing(home, upgrade):
    before = home.published.stat().st_mtime_ns
    assert upgrade(
        ("sql/tables/best_days.sql", "-- One row", "/* A note. */\n--  A row"),
        ("sql/steps/sum_hours.sql", "-- The two readings by daylight.", "\n"),
        ("sql/views/sound_days.sql", "-- One row", "-- A row"),
        ("pipelines/sources/readers/bdmep.py", "def read(", "# A note.\ndef read("),
        ("solar_models/sun.py", '"""', '"""The sun. '),
        ("pipelines/warehouse/raw.py", '"""The rows of these years', '"""Rows of these years'),
    ) == {"files": {"files_read": 0}}
    assert home.published.stat().st_mtime_ns == before


def test_an_edit_to_a_reader_reaches_its_files_on_disk_and_marks_the_others(home, upgrade):
    halved = (
        "def read(sheet: Sheet, layout: str) -> Reading:\n"
        "    import polars as pl\n"
        "    reading = _read(sheet, layout)\n"
        "    reading.tables['day'] = reading.tables['day'].with_columns(pl.col('sunshine_h') / 2)\n"
        "    return reading\n\n\ndef _read("
    )
    redone = upgrade(("pipelines/sources/readers/bdmep.py", "def read(", halved))
    assert redone["files"] == {"files_read": 1}
    assert [redone[name]["station_years_redone"] for name in ("raw_hours", "raw_days")] == [0, 1]
    assert query(home, "select sunshine_h from daily where station_id = '83377' order by date") == [
        (4,),
        (8,),
    ]
    assert query(home, "select path, message from files where message is not null") == [
        ("inbox/deleted.csv", NOT_READ_AGAIN)
    ]


def test_an_edit_to_a_view_redoes_the_stages_that_read_it(upgrade):
    redone = upgrade(
        ("sql/views/sound_days.sql", "extraterrestrial_mj_m2 >= 1", "extraterrestrial_mj_m2 >= 2")
    )
    assert redone.keys() == {
        "files",
        "hourly_model",
        "network_model",
        "best_daily",
        "best_hourly",
        "best_weather",
    }
    assert redone["best_daily"]["stations redone"] == 2


def test_an_edit_to_a_model_redoes_the_fits_and_the_estimates(home, upgrade):
    before = snapshot(home)
    redone = upgrade(("solar_models/catalogue.py", "textbook=(0.25, 0.50)", "textbook=(0.2, 0.50)"))
    assert redone.keys() == {"files", "coefficients", "trends", "network_model", "best_daily", "best_hourly"}
    assert "coefficients" in differing(before, snapshot(home))


def test_a_changed_table_is_filled_again_even_by_a_refresh_that_stops_at_the_aggregates(home, upgrade):
    before = snapshot(home)
    edit = ("sql/tables/best_days.sql", "estimator varchar,", "estimator varchar, spare double,")
    assert upgrade(edit, until_daily=True).keys() == {"files", "best_daily", "best_hourly"}
    assert before["best_daily"] and differing(before, snapshot(home)) == []


def test_a_variable_is_one_entry(home, upgrade):
    rows = [
        f"2021-01-{d:02} {h:02}:00,{99 if (d, h) == (2, 9) else 20 + d}"
        for d in range(1, 32)
        for h in range(24)
    ]
    put(home, "soil.csv", "\n".join(["timestamp,soil_temperature_c", *rows]))
    put(
        home,
        "soil.csv.toml",
        'station = "FARM"\nlatitude = -16\nlongitude = -48\nstamp = "start"\nclock = "local"',
    )
    entry = 'Variable("soil_temperature_c", "°C", _ALL, "mean", (-10, 70), meaning="Of the soil"),'
    upgrade(("pipelines/variables.py", ")\n# fmt: on", f"    {entry}\n)"))
    assert value(home, "select count(soil_temperature_c) from hourly") == 31 * 24 - 1
    assert query(home, "select variable, value, rule from rejections where station_id = 'FARM'") == [
        ("soil_temperature_c", 99, "hour_out_of_range")
    ]
    assert (
        value(home, "select soil_temperature_c from daily where station_id = 'FARM' and day(date) = 2") == 22
    )
    assert value(home, "select soil_temperature_c from monthly where station_id = 'FARM'") == 36
    described = (
        "select list(distinct comment) from duckdb_columns() where column_name = ? and schema_name = 'main'"
    )
    assert value(home, described, "soil_temperature_c") == ["Of the soil [°C]"]

"""The manual's commands, queries and code, run as they are printed."""

import json
import os
import re
import shlex
import subprocess
from datetime import date

import pytest

from pipelines.demo.weather import SimulatedStation
from pipelines.home import Home
from pipelines.outputs.dictionary import dictionary
from pipelines.settings import Settings
from pipelines.settings.loading import parse_toml
from pipelines.warehouse.publishing import open_published
from tests.support import servers
from tests.support.manual import DOCS, blocks
from tests.support.stations import station_file
from tests.support.warehouse import empty_database
from tests.support.zips import zipped

NAMES = ("tutorial", "exports", "reports", "hours", "derived-views", "connecting", "cookbook")
PAGES = [DOCS / f"{name}.md" for name in NAMES]
#: Run by a client that has DuckDB and nothing else.
OLD_CLIENT = """
import duckdb, json, sys
bare = {"autoload_known_extensions": False, "enable_external_access": False}
db = duckdb.connect(sys.argv[1], read_only=True, config=bare)
views = [view for (view,) in db.execute("show tables").fetchall()]
rows = {view: db.execute(f'select count(*), count(columns(*)) from "{view}"').fetchone() for view in views}
answers = [len(db.execute(query).fetchall()) for query in json.load(sys.stdin)]
print(json.dumps([duckdb.__version__, rows, answers]))
"""
R_CLIENT = r"""
bare <- list(autoload_known_extensions = "false", autoinstall_known_extensions = "false")
db <- DBI::dbConnect(duckdb::duckdb(commandArgs(TRUE)[1], read_only = TRUE, config = bare))
loaded <- DBI::dbGetQuery(db, "select extension_name from duckdb_extensions() where loaded")[[1]]
stopifnot(!any(c("icu", "json") %in% loaded))
for (view in DBI::dbGetQuery(db, "show tables")[[1]])
  writeLines(paste(view, nrow(DBI::dbReadTable(db, view))))
"""


def test_the_commands_and_code_run_from_an_empty_folder(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("IRRADIA_HOME")
    home, site = Home.locate(), SimulatedStation("A001", "SIMULATED BRASILIA", -15.79, -47.93, 1160.0, "DF")
    with servers.serving(monkeypatch) as server:
        # A little brighter than simulated, as the sky is at this height.
        for year in (2022, 2023, 2024):
            server.files[f"/inmet/{year}.zip"] = zipped(dict([station_file(site, date(year, 12, 31), 1.08)]))
        listed = {
            "CD_ESTACAO": "A001",
            "DC_NOME": site.name,
            "SG_ESTADO": "DF",
            "VL_LATITUDE": "-15.79",
            "VL_LONGITUDE": "-47.93",
        }
        server.files["/lists/T"] = json.dumps([listed]).encode()
        server.files["/lists/M"] = json.dumps([listed | {"CD_ESTACAO": "83377"}]).encode()
        servers.write_settings(home, download=servers.addresses(server.url))
        for line in "".join(blocks("sh", PAGES)).splitlines():
            program, *args = shlex.split(line)
            result = cli(*args)
            assert (program, result.exit_code) == ("irradia", 0), f"{line}\n{result.output}"
            assert not re.search(r"\b0 rows|No station matches", result.output), line
    for made in (
        "brasilia.xlsx",
        "evapotranspiration.csv",
        "weather/A0012203.WTH",
        "data/reports/pt/figures/A001-clearness.png",
    ):
        assert (tmp_path / made).stat().st_size > 1000
    study = (home.reports / "study-macapa-en" / "stations" / "A001.html").read_text(encoding="utf-8")
    assert "A001-estimated-monthly" in study and "A001-estimated-daily" not in study
    for code in blocks("python", PAGES):
        exec(code, {})
    with open_published(home) as db:
        for query in blocks("sql", PAGES):
            db.rows(query)


def test_every_query_has_an_answer_in_the_real_files(real_db):
    assert len(blocks("sql", [DOCS / "cookbook.md"])) >= 15
    for query in blocks("sql", PAGES):
        assert real_db.rows(query), query


def test_the_settings_shown_are_valid():
    (example,) = blocks("toml", PAGES)
    assert parse_toml(example.encode(), Settings, "the example").outputs.wind_height_m == {"FARM": 2}


def test_the_data_dictionary_is_current():
    assert (DOCS / "data-dictionary.md").read_text(encoding="utf-8") == dictionary(empty_database()), (
        "run: python -m pipelines.outputs.dictionary docs/data-dictionary.md"
    )


def test_a_bare_duckdb_1_4_client_gets_the_same_answers(demo_home, demo_db):
    python = os.environ.get("IRRADIA_OLD_DUCKDB_PYTHON")
    if not python:
        pytest.skip("set IRRADIA_OLD_DUCKDB_PYTHON to an interpreter that has DuckDB 1.4")
    queries = [
        query.replace("A001", "Z001").replace("2024", "2020").replace("2023", "2019")
        for query in blocks("sql", PAGES)
    ]
    done = subprocess.run(
        [python, "-I", "-c", OLD_CLIENT, demo_home.published],
        input=json.dumps(queries),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    version, counts, answers = json.loads(done.stdout)
    assert version.startswith("1.4.")
    assert counts == {
        view: list(demo_db.rows(f'select count(*), count(columns(*)) from "{view}"')[0])
        for (view,) in demo_db.rows("show tables")
    }
    assert answers == [len(demo_db.rows(query)) for query in queries]


def test_r_reads_every_view_with_no_extension(demo_home, demo_db):
    """R's DuckDB has neither ICU nor JSON, which Python's has built in."""
    rscript = os.environ.get("IRRADIA_RSCRIPT")
    if not rscript:
        pytest.skip("set IRRADIA_RSCRIPT to an Rscript that has the package duckdb")
    done = subprocess.run([rscript, "-e", R_CLIENT, demo_home.published], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert dict(line.split() for line in done.stdout.splitlines()) == {
        view: str(demo_db.value(f'select count(*) from "{view}"')) for (view,) in demo_db.rows("show tables")
    }

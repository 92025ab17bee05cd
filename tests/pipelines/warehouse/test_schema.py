import shutil
from dataclasses import replace

import duckdb
import polars as pl
import pytest

from pipelines import sql
from pipelines.errors import IrradiaError
from pipelines.warehouse import migrations, schema
from pipelines.warehouse.publishing import open_published
from tests.support.measurements import BRASILIA, hours, portal, put, query, value
from tests.support.warehouse import empty_database, run_stages

INGEST = ["files", "stations", "raw_hours"]


@pytest.fixture(scope="module")
def db():
    return empty_database()


def test_every_published_view_and_column_has_a_comment_and_every_quantity_a_unit(db):
    published = "where schema_name = 'main' and not internal and "
    assert db.rows(f"select view_name from duckdb_views() {published} coalesce(comment, '') = ''") == []
    columns = f"select table_name, column_name from duckdb_columns() {published}"
    assert db.rows(columns + "coalesce(comment, '') = ''") == []
    assert (
        db.rows(
            columns
            + "regexp_matches(column_name, '_(m2|c|h|mm|pct|hpa|m_s|km|deg)$') and comment not like '%]'"
        )
        == []
    )


def test_a_home_from_a_newer_release_is_refused_untouched(home, monkeypatch):
    run_stages(home, stages=INGEST)
    with monkeypatch.context() as newer:
        upgrade(newer, "select 1")
        run_stages(home, stages=INGEST)
    before = home.published.read_bytes()
    with pytest.raises(IrradiaError, match="newer release"):
        run_stages(home, stages=INGEST)
    with pytest.raises(IrradiaError, match="newer release"), open_published(home):
        pass
    assert home.published.read_bytes() == before


def upgrade(monkeypatch, migration):
    files = sql.files
    added = {f"{schema.VERSION + 1}_test": migration}
    monkeypatch.setattr(
        sql, "files", lambda folder: files(folder) | (added if folder == "migrations" else {})
    )
    monkeypatch.setattr(schema, "VERSION", schema.VERSION + 1)


def test_a_migration_runs_once_keeps_the_data_and_is_published(home, monkeypatch):
    put(home, "a.csv", portal(hours("2021-01-01T04", 1)))
    run_stages(home, stages=INGEST)
    upgrade(monkeypatch, "insert into internal.notes values ('migrated', 'yes')")
    for _ in range(2):
        run_stages(home, stages=INGEST)
    assert value(home, "select value from internal.notes where key = 'migrated'") == "yes"
    assert value(home, "select count(*) from hourly") == 24


def test_a_migration_that_fails_leaves_the_home_usable_by_the_old_release(home, monkeypatch):
    put(home, "a.csv", portal(hours("2021-01-01T04", 1)))
    run_stages(home, stages=INGEST)
    with monkeypatch.context() as newer:
        upgrade(newer, "delete from internal.ledger; select error('broken')")
        with pytest.raises(IrradiaError, match="broken"):
            run_stages(home, stages=INGEST)
    (home.inbox / "a.csv").unlink()
    run_stages(home, stages=INGEST, full=True)
    assert value(home, "select count(*) from hourly") == 24


def test_a_migration_rewrites_the_stored_readings_and_the_ledger_or_nothing(home, monkeypatch):
    def warmer(reading):
        if reading.station.station_id in broken:
            raise ValueError("broken")
        table = reading.tables["hour"].head(12).with_columns(temperature_c=pl.lit(30.0))
        return replace(reading, tables={"hour": table}, station=replace(reading.station, name="RENAMED"))

    paths = [
        put(home, f"{code}.csv", portal(hours("2021-01-01T04", 1), BRASILIA | {"code": code}))
        for code in ("A001", "A002")
    ]
    run_stages(home, stages=INGEST)
    for path in paths:
        path.unlink()
    result = "select name, count(*), count_if(temperature_c = 30) from hourly, stations "
    result += "where hourly.station_id = stations.station_id group by 1"
    monkeypatch.setitem(migrations.REWRITES, schema.VERSION + 1, warmer)
    with monkeypatch.context() as newer, pytest.raises(IrradiaError, match="broken"):
        upgrade(newer, "select 1")
        broken = ["A002"]
        run_stages(home, stages=INGEST)
    run_stages(home, stages=INGEST, full=True)
    assert query(home, result) == [("TESTE", 48, 0)]
    upgrade(monkeypatch, "select 1")
    broken = []
    run_stages(home, stages=INGEST)
    assert query(home, result) == [("RENAMED", 24, 24)]


def test_every_view_can_be_read_from_another_database(demo_home, demo_db):
    with duckdb.connect() as mine:
        mine.execute(f"attach '{demo_home.published}' as irradia (read_only)")
        for (view,) in demo_db.rows("show tables"):
            assert mine.sql(f"from irradia.{view} limit 0").columns == demo_db.connection.table(view).columns


def test_a_published_file_whose_working_state_is_lost_is_not_overwritten(home):
    run_stages(home, stages=INGEST)
    shutil.rmtree(home.state)
    with pytest.raises(IrradiaError, match="Restore the 'state' folder"):
        run_stages(home, stages=INGEST)

import shutil

import duckdb
import pytest

import sql
from pipelines.errors import IrradiaError
from pipelines.orchestration.plan import STAGES
from pipelines.release import _ROOT
from pipelines.warehouse import schema
from pipelines.warehouse.publishing import open_published
from tests.support.measurements import hours, portal, put, value
from tests.support.warehouse import empty_database, run_stages

INGEST = ["files", "stations", "raw_hours"]
PROMISED = {
    "stations": "station_id network name state latitude longitude altitude_m utc_offset_h",
    "files": "path layout status row_count message",
    "hourly": "station_id end_utc global_mj_m2",
    "daily": "station_id date global_mj_m2 diffuse_mj_m2 extraterrestrial_mj_m2 clearness_index sunshine_h "
    "day_length_h tmax_c tmin_c cloud_tenths rain_mm missing_reason is_suspect",
    "monthly": "station_id month global_mj_m2 diffuse_mj_m2 extraterrestrial_mj_m2 clearness_index "
    "sunshine_h day_length_h tmax_c tmin_c cloud_tenths rain_mm days_valid",
    "rejections": "station_id level date end_utc variable value rule",
    "sensor_periods": "station_id start_date end_date kind ratio evidence",
    "coefficients": "study station_id reference_station_id model source scale grouping period name "
    "value std_error",
    "metrics": "study station_id model source scale grouping period split sample n rmse mbe",
    "estimates_daily": "station_id date model source scale grouping diffuse_model global_mj_m2 diffuse_mj_m2 "
    "direct_horizontal_mj_m2",
    "estimates_monthly": "station_id month model source scale grouping diffuse_model global_mj_m2",
    "best_daily": "station_id date global_mj_m2 low_mj_m2 high_mj_m2 method",
    "best_monthly": "station_id month global_mj_m2 low_mj_m2 high_mj_m2 method",
}


@pytest.fixture(scope="module")
def db():
    return empty_database()


@pytest.mark.parametrize("view", PROMISED)
def test_the_promised_columns_exist(db, view):
    assert set(PROMISED[view].split()) <= set(db.connection.table(view).columns)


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


def test_a_changed_table_is_filled_again_because_some_stage_lists_it():
    listed = {
        path.stem
        for stage in STAGES.values()
        for pattern in stage.code
        for path in _ROOT.glob(pattern)
        if path.parent.name == "tables"
    }
    assert listed == sql.files("tables").keys()


def test_a_home_from_a_newer_release_is_refused_untouched(home, monkeypatch):
    with monkeypatch.context() as newer:
        newer.setattr(schema, "VERSION", schema.VERSION + 1)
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
        with pytest.raises(duckdb.Error, match="broken"):
            run_stages(home, stages=INGEST)
    (home.inbox / "a.csv").unlink()
    run_stages(home, stages=INGEST, full=True)
    assert value(home, "select count(*) from hourly") == 24


def test_a_published_file_whose_working_state_is_lost_is_not_overwritten(home):
    run_stages(home, stages=INGEST)
    shutil.rmtree(home.state)
    with pytest.raises(IrradiaError, match="Restore the 'state' folder"):
        run_stages(home, stages=INGEST)

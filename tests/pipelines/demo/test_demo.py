"""The real pipeline recovers the simulation's truth."""

import shutil
from functools import partial
from pathlib import Path

import polars as pl
import pytest

from pipelines.demo.network import SITES, write_network
from pipelines.home import Home
from pipelines.orchestration.demo_home import claim
from pipelines.outputs import report


@pytest.fixture(scope="module")
def truth(tmp_path_factory):
    return write_network(tmp_path_factory.mktemp("truth"))


def planted(truth, kind):
    return next(fault for fault in truth.faults if fault.kind == kind)


def test_every_station_loads_and_is_labelled(demo_db):
    assert dict(demo_db.rows("select station_id, is_simulated from stations")) == {
        s.station_id: True for s in SITES
    }
    assert demo_db.rows("select distinct status from files") == [("loaded",)]


def test_sound_days_are_the_true_days(demo_db, truth):
    query = """
        select count(*), max(abs(daily.global_mj_m2 - truth.global_mj_m2)),
            max(abs(daily.diffuse_mj_m2 - truth.diffuse_mj_m2))
        from daily join truth using (station_id, date)
        where station_id in ('Z001', 'ZZZ') and measured_share > 0.9999
    """
    days, worst, worst_diffuse = demo_db.frame(query, truth=truth.daily).row(0)
    assert days > 1100
    assert max(worst, worst_diffuse) < 0.02


@pytest.mark.parametrize(
    ("station", "model", "tolerance"),
    [
        ("99901", "angstrom_prescott", 0.01),
        ("99902", "angstrom_prescott", 0.01),
        ("Z001", "hargreaves", 0.005),
        # Their faults would spoil these two, were they not left out.
        ("Z003", "hargreaves", 0.005),
        ("Z004", "hargreaves", 0.005),
        ("ZZZ", "diffuse_linear", 0.05),
    ],
)
def test_coefficients(demo_db, truth, station, model, tolerance):
    query = """
        select name, value from coefficients where station_id = ? and model = ?
        and study = 'default' and source = 'local' and scale = 'daily' and grouping = 'all'
    """
    assert dict(demo_db.rows(query, [station, model])) == pytest.approx(
        truth.coefficients[model], abs=tolerance
    )


def test_pairs(demo_db, truth):
    assert dict(demo_db.rows("select station_id, reference_station_id from station_pairs")) == truth.pairs


def test_bad_hours_are_rejected_and_no_others(demo_db, truth):
    faulty = [planted(truth, kind).station_id for kind in ("times_ten", "clock")]
    query = """
        select station_id, end_utc, variable, value from rejections
        where level in ('minute', 'hour') and not list_contains(?, station_id)
    """
    rejected = set(demo_db.rows(query, [faulty]))
    assert rejected >= set(truth.bad_hours)
    assert {row[:2] for row in rejected} == {hour[:2] for hour in truth.bad_hours}


def test_no_day_of_the_times_ten_spell_survives(demo_db, truth):
    fault = planted(truth, "times_ten")
    query = "select count(*), count(global_mj_m2) from daily where station_id = ? and date between ? and ?"
    assert demo_db.rows(query, [fault.station_id, fault.start, fault.end]) == [(40, 0)]


def test_sensor_periods(demo_db, truth):
    periods = demo_db.frame("from sensor_periods where is_suspect")
    for kind, found_as, size in (("low", "low", "ratio"), ("clock", "clock_shifted", "shift_h")):
        fault = planted(truth, kind)
        (period,) = periods.filter(station_id=fault.station_id, kind=found_as).to_dicts()
        assert abs((period["start_date"] - fault.start).days) <= 14
        assert abs((period["end_date"] - fault.end).days) <= 14
        assert period[size] == pytest.approx(fault.size, rel=0.1)
    faulty = {planted(truth, kind).station_id for kind in ("low", "clock", "times_ten")}
    assert set(periods["station_id"]) <= faulty


def test_the_cut_off_file_is_named_and_keeps_its_whole_rows(demo_db, truth):
    fault = planted(truth, "cut_off")
    ((station, message, last),) = demo_db.rows(
        "select station_id, message, last_date from files where message <> ''"
    )
    assert (station, last) == (fault.station_id, fault.start)
    assert "line " in message


@pytest.mark.parametrize("kind", ["times_ten", "low", "no_radiation", "dead"])
def test_the_best_series_mends_each_fault(demo_db, truth, kind):
    fault = planted(truth, kind)
    query = """
        select best.*, truth.global_mj_m2 as true_mj_m2
        from best_daily as best join truth using (station_id, date)
        where station_id = ? and date between ? and ?
    """
    days = demo_db.frame(query, [fault.station_id, fault.start, fault.end], truth=truth.daily)
    error = days["global_mj_m2"] - days["true_mj_m2"]
    assert days.height == (fault.end - fault.start).days + 1
    assert abs(error.mean()) < 1
    assert (error**2).mean() ** 0.5 < 0.6 * days["true_mj_m2"].std()
    assert days.select(pl.col("true_mj_m2").is_between("low_mj_m2", "high_mj_m2").mean()).item() > 0.75


def test_the_command_uses_its_own_home_and_ends_with_the_report(cli, demo_home, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    own = Home(tmp_path / "irradia-demo")
    claim(own)
    shutil.copytree(demo_home.root, own.root, dirs_exist_ok=True)  # As a first run left it.
    # One station's page shows as much as eleven would.
    monkeypatch.setattr(report, "write_report", partial(report.write_report, stations=["Z004"]))
    result = cli("demo")
    assert result.exit_code == 0
    assert "5 rejected" in result.output
    assert not any(word in result.output for word in ("missed", "no fit", "not filled"))
    assert Path(result.output.splitlines()[-1].removeprefix("Report: ")).is_relative_to(own.root)
    assert [path.name for path in tmp_path.iterdir()] == ["irradia-demo"]


def test_the_command_refuses_a_home_with_other_data(cli, home):
    (home.inbox / "mine.csv").write_text("real")
    for arguments in (("demo", "--home", home.root), ("--home", home.root, "demo")):
        assert cli(*arguments).exit_code == 2
    assert [path.name for path in home.root.rglob("*.*")] == ["mine.csv"]

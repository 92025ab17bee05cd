import shutil
from datetime import date

import polars as pl
import pytest

from pipelines.home import Home
from pipelines.warehouse.forgetting import forget
from pipelines.warehouse.publishing import open_published
from tests.support.best import UNPHYSICAL, skies, weather, write_table
from tests.support.measurements import frame
from tests.support.warehouse import run_stages

PLACES = {"ONE": (-16.0, -48.0), "TWO": (-16.4, -48.0), "FAR": (-3.0, -60.0)}
TABLES = {
    name: weather(PLACES[name][0], kt) for name, kt in zip(PLACES, skies(list(PLACES.values())), strict=True)
}
IN_JUNE = pl.col("date").dt.strftime("%Y-%m") == "2021-06"
VIEWS = ("best_daily", "best_monthly", "best_scores", "network_coefficients")


def write(home, name, table=None):
    return write_table(home, name, TABLES[name] if table is None else table, *PLACES[name])


def assert_whole_and_physical(db):
    assert [db.value(UNPHYSICAL.format(view)) for view in VIEWS[:2]] == [0, 0]
    gaps = """
        select station_id from stations left join best_daily using (station_id)
        group by station_id, first_date, last_date
        having not coalesce(min(date) <= first_date and max(date) >= last_date
            and count(*) = max(date) - min(date) + 1 and count(*) = count(distinct date), false)
    """
    assert db.rows(gaps) == []


@pytest.mark.parametrize("name", ["demo_db", "real_db"])
def test_every_day_has_a_physical_value_and_only_sound_ones_are_called_measured(name, request):
    db = request.getfixturevalue(name)
    assert_whole_and_physical(db)
    mislabelled = """
        select count(*) from best_daily best left join daily using (station_id, date)
        where (method = 'measured') <> coalesce(daily.global_mj_m2 is not null and not is_suspect, false)
            or method = 'measured' and best.global_mj_m2 <> daily.global_mj_m2
    """
    unlike_its_days = """
        select max(abs(mean - global_mj_m2)) from best_monthly join (
            select station_id, date_trunc('month', date) as month, avg(global_mj_m2) as mean
            from best_daily group by all
        ) using (station_id, month)
    """
    assert db.value(mislabelled) == 0
    assert db.value(unlike_its_days) < 1e-4


def test_the_demos_faults_are_filled_with_the_truth(demo_db, tmp_path):
    from pipelines.demo.network import write_network

    truth = write_network(tmp_path).daily.select("station_id", "date", truth="global_mj_m2")
    query = """
        select mode(method), avg(global_mj_m2) / avg(truth),
            avg((truth between low_mj_m2 and high_mj_m2)::int), bool_and(is_simulated)
        from best_daily join truth using (station_id, date) where station_id = ? and date between ? and ?
    """
    for station, start, end, methods in (
        ("Z004", "2020-01-01", "2020-12-31", ("hourly_weather", "daily_weather")),
        ("Z006", "2020-02-01", "2020-05-31", ("neighbours",)),
        ("Z005", "2019-04-01", "2019-06-30", ("daily_weather",)),
        ("99901", "2006-01-01", "2017-12-31", ("sunshine",)),
    ):
        method, ratio, covered, is_simulated = demo_db.frame(query, [station, start, end], truth=truth).row(0)
        assert method in methods
        days = (date.fromisoformat(end) - date.fromisoformat(start)).days + 1
        assert (ratio, covered, is_simulated) == (
            pytest.approx(1, abs=0.04),
            pytest.approx(0.9, abs=max(0.08, 3 * (0.9 * 0.1 / days) ** 0.5)),
            True,
        )


def test_brasilia(real_db):
    scores = "from best_scores where (station_id, method, held_out, scale) = (?, ?, ?, ?)"
    (score,) = real_db.frame(scores, ["A001", "sunshine", "year", "daily"]).to_dicts()
    assert score["rmse_mj_m2"] < 1.3
    assert 87 <= score["coverage_pct"] <= 93
    assert real_db.value("select year(min(date)) from best_daily where station_id = '83377'") == 1961


def test_a_home_with_no_pyranometer_in_the_tropics_the_polar_night_or_by_months(home):
    write(home, "ONE", TABLES["ONE"].drop("global_mj_m2").filter(~IN_JUNE))
    write_table(home, "POLE", TABLES["ONE"].select("date", "tmax_c", "tmin_c"), latitude=-75)
    months = (
        TABLES["FAR"]
        .group_by(month=pl.col("date").dt.strftime("%Y-%m"))
        .agg(pl.mean("sunshine_h"))
        .sort("month")
    )
    write(home, "FAR", months)
    run_stages(home)
    with open_published(home) as db:
        assert_whole_and_physical(db)
        assert dict(
            db.rows("select station_id, list(distinct method order by method) from best_daily group by 1")
        ) == {
            "ONE": ["climatology", "sunshine"],
            "POLE": ["daily_weather"],
            "FAR": ["monthly_mean"],
        }
        assert (
            db.value("select high_mj_m2 from best_monthly where station_id = 'POLE' and month = '2020-06-01'")
            == 0
        )
        days = db.frame("from best_daily where station_id = 'ONE'").join(
            TABLES["ONE"], "date", suffix="_true"
        )
    assert days.select(pl.col("global_mj_m2_true").is_between("low_mj_m2", "high_mj_m2").mean()).item() > 0.87


def test_a_station_with_no_pyranometer_gets_coefficients_from_its_neighbour(home):
    write(home, "ONE")
    write(home, "TWO", TABLES["TWO"].drop("global_mj_m2"))
    run_stages(home)
    fitted = {row[:3]: row[3] for row in frame(home, "from network_coefficients").rows()}
    assert fitted == {
        ("TWO", "angstrom_prescott", "a"): pytest.approx(0.25, abs=0.04),
        ("TWO", "angstrom_prescott", "b"): pytest.approx(0.50, abs=0.08),
        ("TWO", "hargreaves", "a"): pytest.approx(0.16, abs=0.005),
    }


def test_a_suspect_sensor_counts_for_nothing_whatever_it_reads(home, tmp_path):
    results = []
    for place, gain in ((home, 1.0), (Home(tmp_path / "other"), 0.8)):
        write(place, "ONE", TABLES["ONE"].filter(~IN_JUNE))
        write(place, "TWO", TABLES["TWO"].with_columns(pl.col("global_mj_m2") * gain))
        place.corrections_file.write_text(
            '[[correction]]\nstation = "TWO"\naction = "confirm"\nreason = "dirty"\n'
        )
        run_stages(place)
        results.append(frame(place, "from best_daily order by all"))
    assert results[0].equals(results[1])
    assert results[0].filter(station_id="ONE")["neighbour_km"].is_null().all()


def test_arrivals_revisions_and_a_forget_end_as_a_refresh_from_scratch(home, tmp_path):
    write(home, "ONE", TABLES["ONE"].head(400))
    doomed = write(home, "FAR")
    run_stages(home)
    write(home, "ONE", TABLES["ONE"].with_columns(pl.col("global_mj_m2") * 1.01).filter(~IN_JUNE))
    write(home, "TWO", TABLES["TWO"].drop("global_mj_m2"))
    run_stages(home, prepare=lambda db: forget(home, db, [str(doomed)]))
    fresh = Home(tmp_path / "fresh")
    shutil.copytree(home.inbox, fresh.inbox, ignore=shutil.ignore_patterns("FAR*"))
    run_stages(fresh)
    for view in VIEWS:
        assert frame(home, f"from {view} order by all").equals(frame(fresh, f"from {view} order by all"))


def test_a_large_home_redoes_only_what_a_change_touches_and_mends_a_damaged_model(home):
    home.settings_file.write_text("[best]\nalways_retrain_below_days = 0\n")
    write(home, "ONE", TABLES["ONE"].drop("global_mj_m2").head(700))
    write(home, "TWO")
    write(home, "FAR")
    run_stages(home)
    write(home, "ONE", TABLES["ONE"].drop("global_mj_m2"))
    outcomes = run_stages(home)
    assert outcomes["network_model"].figures["trained"] != "yes"
    assert outcomes["best_daily"].figures["stations redone"] == 2

    write(home, "ONE", TABLES["ONE"].drop("global_mj_m2").with_columns(pl.col("tmax_c") + 1))
    damage = "update internal.trained_models set content = replace(content, '1', '2')"
    assert (
        run_stages(home, prepare=lambda db: db.execute(damage))["network_model"].figures["trained"] == "yes"
    )
    assert run_stages(home, full=True)["network_model"].figures["trained"] == "yes"

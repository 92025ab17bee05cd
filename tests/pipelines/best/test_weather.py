"""The weather's checks and filling, from files to views and exports."""

import io
import shutil

import numpy as np
import polars as pl
import pytest

from pipelines.engine.run import Request
from pipelines.errors import UsageError
from pipelines.home import Home
from pipelines.orchestration.plan import STAGES
from pipelines.orchestration.session import open_session
from pipelines.settings.corrections import load_corrections
from pipelines.warehouse.publishing import open_published
from tests.support.best import write_table
from tests.support.homes import built_once, copied
from tests.support.measurements import differing, query, snapshot, value
from tests.support.outputs import read_met, read_wth
from tests.support.warehouse import run_stages, with_earlier
from tests.support.weather import DATES, grid, span

SITES, TABLES = grid()
BLOCKED, DEAD = span("2022-10-01", "2022-12-31"), span("2020-03-01", "2020-08-31")
COLUMNS = ("tmax_c", "tmin_c", "humidity_pct", "wind_speed_m_s", "rain_mm")


def write(home, number, table):
    frame = pl.DataFrame({"date": DATES, **{name: table[name] for name in COLUMNS}}, nan_to_null=True)
    write_table(home, f"S{number}", frame, SITES[number].latitude, SITES[number].longitude)


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    def build(home):
        own = {name: np.where(DEAD, np.nan, values) for name, values in TABLES[0].items()}
        own["rain_mm"][BLOCKED], own["tmin_c"][100] = 0, -5
        for number, table in enumerate([own, *TABLES[1:5]]):
            write(home, number, table)
        run_stages(home)

    return built_once(tmp_path_factory, "weather", build)


@pytest.fixture
def copy(network, tmp_path):
    return copied(network, tmp_path)


def test_faults_are_listed_and_stay_out_of_what_follows(network):
    assert query(network, "select station_id, variable, kind from weather_periods order by all") == [
        ("S0", "rain_mm", "blocked"),
        ("S0", "tmin_c", "impossible"),
    ]
    that_day = f"where station_id = 'S0' and date = '{DATES[100]}'"
    assert query(network, f"select tmin_c, suspect_variables from daily {that_day}") == [(-5, "tmin_c")]
    assert value(network, f"select count(*) from estimates_daily {that_day} and model = 'hargreaves'") == 0
    for view in ("best_weather", "evapotranspiration"):
        assert value(network, f"select tmin_c from {view} {that_day}") == pytest.approx(
            TABLES[0]["tmin_c"][100], abs=2
        )
    rain = value(
        network, "select sum(rain_mm) from best_weather where station_id = 'S0' and date >= '2022-10-01'"
    )
    assert rain == pytest.approx(TABLES[0]["rain_mm"][BLOCKED].sum(), rel=0.3)


def test_health_counts_every_sensor(network, cli):
    output = cli("status", "S0", "--as-of", "2023-01-10", "--home", network.root).output
    assert all(
        text in " ".join(output.split())
        for text in ("faulty", "The rain gauge is blocked", "tmin_c impossible")
    )


@pytest.mark.parametrize("name", ["network", "demo_home", "real_home"])
def test_every_day_of_the_best_series_has_its_weather_and_its_et0(name, request):
    with open_published(request.getfixturevalue(name)) as db:
        [(days, weather, et0, wrong)] = db.rows("""
            select
                count(*), count(w.tmax_c), count(et0_mm) filter (et0_mm between 0 and 16),
                count(*) filter (
                    w.tmin_c > w.tmax_c or dew_point_c > w.tmax_c or w.tmax_c > 46 or w.tmin_c < -12
                    or rain_mm not between rain_low_mm and rain_high_mm or humidity_pct not between 5 and 100
                )
            from best_daily full join best_weather w using (station_id, date)
            full join evapotranspiration using (station_id, date)""")
        assert (weather, et0, wrong) == (days, days, 0)
        assert db.value("select count(*) from weather_scores where held_out = 'year'")


def test_the_user_can_clear_or_confirm_a_sensor_and_a_change_reaches_the_neighbours(copy, tmp_path):
    entries = [("clear", "rain_mm", ""), ("confirm", "temperature_c", "start = 2021-01-01\nend = 2021-01-31")]
    text = "".join(
        f'[[correction]]\nstation="S0"\naction="{action}"\nvariable="{name}"\nreason="seen"\n{dates}\n'
        for action, name, dates in entries
    )
    copy.corrections_file.write_text(text)
    write(copy, 1, TABLES[1] | {"tmax_c": TABLES[1]["tmax_c"] + DEAD})
    run_stages(copy)
    assert query(
        copy, "select variable, review, is_suspect from weather_periods where review is not null order by 1"
    ) == [
        ("dew_point_c", "confirmed", True),
        ("rain_mm", "cleared", False),
        *((name, "confirmed", True) for name in ("temperature_c", "tmax_c", "tmin_c")),
    ]
    assert value(copy, "select count(*) from sensor_periods") == 0
    methods = (
        "select count(*) filter (tmax_method <> 'measured'), count(*) filter (rain_method <> 'measured')"
    )
    assert query(copy, f"{methods} from best_weather") == [(DEAD.sum() + 31, DEAD.sum())]

    scratch = Home(tmp_path / "scratch")
    shutil.copytree(copy.inbox, scratch.inbox)
    scratch.corrections_file.write_text(text)
    run_stages(scratch)
    assert differing(*(snapshot(home, ["files", "disagreements"]) for home in (copy, scratch))) == []

    copy.corrections_file.write_text(text.replace("rain_mm", "rain"))
    with pytest.raises(UsageError, match="Did you mean 'rain_mm'"):
        load_corrections(copy)


def test_a_place_has_weather_et0_and_crop_files_that_agree(network, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    place = [
        "--lat",
        "-15.7",
        "--lon",
        "-47.7",
        "--altitude",
        "900",
        "--start",
        "2021-02-10",
        "--home",
        network.root,
    ]
    days = pl.read_csv(io.StringIO(cli("estimate", *place, "--format", "csv").stdout))
    assert set(days["tmax_method"]) == set(days["rain_method"]) == {"neighbours"}
    for name in ("a.wth", "a.met", "a.cli"):
        assert cli("export", *place, "-o", name).exit_code == 0
    for view in ("best_weather", "evapotranspiration", "best_daily"):
        assert cli("export", view, *place, "--end", "2021-03-05").exit_code == 0
    assert pl.read_csv("best_weather.csv")["rain_mm"].to_list() == days["rain_mm"][:24].to_list()
    assert [row["TMAX"] for row in read_wth(tmp_path / "a.wth")[1].values()] == days["tmax_c"].to_list()
    assert [row["rain"] for row in read_met(tmp_path / "a.met")[1].values()] == days["rain_mm"].to_list()
    table = pl.read_csv("a.txt", separator="\t")
    assert table.row(0)[:3] == (10, 2, 2021) and table["Tmin(C)"].to_list() == days["tmin_c"].to_list()
    assert table[:24, 6].to_list() == pytest.approx(
        pl.read_csv("evapotranspiration.csv")["et0_mm"].to_list(), abs=0.006
    )
    assert (tmp_path / "a.cli").read_text().splitlines()[2:5] == ["a.Tnx", "a.ETo", "a.PLU"]
    rain = (tmp_path / "a.PLU").read_text().splitlines()
    assert [line.split()[0] for line in rain[1:5]] == ["1", "10", "2", "2021"]
    assert [*map(float, rain[8:])] == days["rain_mm"].to_list()
    for name in ("a.txt", "a.wth", "best_weather.csv", "evapotranspiration.csv"):
        assert "output of Irradia" in cli("inspect", name).output, name


def test_at_brasilia_a_site_is_one_record(real_home, real_db, cli, tmp_path):
    options = ["--station", "A001", "--start", "1995-01-01", "--end", "2001-12-31", "--home", real_home.root]
    assert "Tmax estimated (same_site)" in cli("export", *options, "-o", tmp_path / "a.wth").output
    days = read_wth(tmp_path / "a.wth")[1]
    old = dict(
        real_db.rows("select date, tmax_c from daily where station_id = '83377' and year(date) = 1996")
    )
    assert len(days) == 2557 and np.mean([abs(days[day]["TMAX"] - x) for day, x in old.items() if x]) < 0.6

    [(count, wrong)] = real_db.rows("""
        with mornings as (
            select (end_utc + interval 11 hour)::date as date, sum(rain_mm) as total
            from hourly where station_id = 'A001' group by 1 having count(rain_mm) = 24
        )
        select count(*), count(*) filter (abs(rain_mm - total) > 0.01)
        from best_weather join mornings using (date)
        where station_id = '83377' and rain_method = 'same_site'""")
    assert count > 5000 and wrong < count / 100


def test_no_false_step_of_cloud_is_left_in_the_best_series(home, shared_data):
    with open_session(home, Request((shared_data / "long" / "cloud.zip",))) as session:
        for name in with_earlier(["best_daily"]):
            session.run(STAGES[name])
        years = session.db.frame("""
            select station_id, year(date) as year, avg(global_mj_m2) as h,
                avg((method = 'neighbours')::int) as near
            from best_daily group by all having count(*) > 360 order by all""")
        false = (
            "select distinct station_id from weather_periods where kind = 'low' and variable = 'cloud_tenths'"
        )
        assert {"82191", "82098", "82331"} <= {
            code for (code,) in session.db.rows(f"{false} and start_date < '1980-01-01'")
        }
    five = pl.col("h").rolling_mean(5)
    assert years.select((five / five.shift(5) - 1).abs().over("station_id").max()).item() < 0.1
    assert years["near"].mean() > 0.1


def test_a_suspect_pyranometers_hours_are_marked(real_db):
    marked = "select distinct station_id, date from {} where is_suspect and station_id like 'A%' order by all"
    assert real_db.rows(marked.format("hourly")) == real_db.rows(marked.format("daily")) != []

from datetime import date
from statistics import NormalDist, mean, stdev

import numpy as np
import polars as pl
import pvlib
import pytest

from pipelines.settings import Settings
from solar_models import sun
from solar_models.evapotranspiration import reference_evapotranspiration, wind_at_2m
from solar_models.tilt import tilted_daily
from tests.support.outputs import add_station
from tests.support.warehouse import empty_database, run_alone

YEAR, MONTH = pl.col("date").dt.year(), pl.col("date").dt.month()
HALF_CLEAR = {
    "global_mj_m2": 0.55 * pl.col("extraterrestrial_mj_m2"),
    "diffuse_mj_m2": 0.2 * pl.col("extraterrestrial_mj_m2"),
}


@pytest.fixture
def db():
    return empty_database()


def run(stage, db, **outputs):
    return run_alone(stage, db, Settings(outputs=outputs))


def test_normals_take_whole_months_and_state_the_share_estimated(db):
    method = pl.when(YEAR == 2022).then(pl.lit("sunshine")).otherwise(pl.lit("measured"))
    best = {"global_mj_m2": (YEAR - 2020) * 10.0 + (MONTH == 2) * 3.0, "method": method}
    add_station(db, "A", date(2020, 12, 31), date(2023, 1, 30), best=best)
    add_station(db, "SHORT", date(2021, 1, 1), date(2021, 12, 30))
    assert db.rows(
        "select year_count, global_mj_m2, global_kwh_m2, total_mj_m2, estimated_share from normals_monthly "
        "where station_id = 'A' and calendar_month in (1, 2, 12) order by calendar_month"
    ) == [(2, 15, 4.1667, 465, 0.5), (2, 18, 5, 508.5, 0.5), (2, 15, 4.1667, 465, 0.5)]
    total = 15 * 365.25 + 3 * 28.25
    assert db.rows("select station_id, total_mj_m2, total_kwh_m2, estimated_share from normals_annual") == [
        ("A", total, round(total / 3.6, 2), 0.5)
    ]


def test_p90_comes_from_whole_years_that_are_not_climatology(db):
    level = YEAR.replace_strict({2016: 30.0, 2017: 17.0, 2018: 18.0, 2019: 20.0, 2020: 5.0})
    method = pl.when(YEAR == 2020, MONTH < 3).then(pl.lit("climatology")).otherwise(pl.lit("measured"))
    add_station(db, "A", date(2016, 1, 2), date(2020, 12, 31), best={"global_mj_m2": level, "method": method})
    add_station(db, "TWO", date(2018, 1, 1), date(2019, 12, 31))
    totals = [365 * value / 3.6 for value in (17, 18, 20)]
    p90 = NormalDist(mean(totals), stdev(totals)).inv_cdf(0.1)
    assert db.rows(
        "select station_id, year_count, p50_kwh_m2, p90_kwh_m2, is_short_record from variability"
    ) == [("A", 3, pytest.approx(mean(totals), abs=0.06), pytest.approx(p90, abs=0.06), True)]


def test_tilted_views_equal_the_library_and_the_best_plane_faces_the_equator(db):
    for code, latitude in (("SOUTH", -30.0), ("NORTH", 4.5), ("POLE", -80.0)):
        add_station(db, code, date(2021, 1, 1), date(2021, 12, 31), best=HALF_CLEAR, latitude=latitude)
    run("tilted_planes", db, albedo=0.3)
    found = db.frame("from tilted_monthly where station_id = 'SOUTH' and tilt_deg % 30 = 0")
    days = db.frame("from best_daily where station_id = 'SOUTH'")
    for plane in found.rows(named=True):
        month = days.filter(plane["calendar_month"] == MONTH)
        day = sun.KLEIN_MEAN_DAYS[plane["calendar_month"] - 1]
        # The same shares of H0 on the month's mean day.
        h0 = sun.extraterrestrial_daily(-30, day)
        expected = tilted_daily(0.55 * h0, 0.2 * h0, -30, day, plane["tilt_deg"], plane["azimuth_deg"], 0.3)
        assert plane["tilted_mj_m2"] == pytest.approx(
            expected * month["extraterrestrial_mj_m2"].mean() / h0, abs=1e-3
        )
    assert found.height == 12 * 4 * 2
    best = {
        code: plane for code, *plane in db.rows("select station_id, azimuth_deg, tilt_deg from best_tilt")
    }
    assert best["SOUTH"] == [0, pytest.approx(30, abs=3)] and best["NORTH"] == [
        180,
        pytest.approx(4.5, abs=1.5),
    ]
    assert db.rows("select distinct gain_pct from tilted_annual where tilt_deg = 0") == [(0,)]


def test_long_term_figures_do_not_depend_on_the_order_in_which_rows_are_summed(db):
    rng, first, last = np.random.default_rng(0), date(2020, 1, 1), date(2023, 12, 31)
    for number in range(20):
        best = {"global_mj_m2": pl.Series(rng.uniform(10, 25, (last - first).days + 1).round(2))}
        add_station(db, f"S{number}", first, last, best=best)
    db.execute("update internal.best_months set global_mj_m2 = round(global_mj_m2, 4)")
    run("tilted_planes", db)
    views = [
        "normals_monthly",
        "normals_annual",
        "annual_totals",
        "variability",
        "tilted_monthly",
        "tilted_annual",
    ]
    before = {view: db.frame(f"from {view} order by all") for view in views}
    for table in ("best_days", "best_months"):
        db.replace(table, db.frame(f"from internal.{table}").sample(fraction=1, shuffle=True, seed=0))
    assert all(frame.height for frame in before.values())
    assert [view for view in views if not db.frame(f"from {view} order by all").equals(before[view])] == []


def test_planes_are_computed_only_for_new_latitudes_and_go_with_their_stations(db):
    def add(code, latitude):
        add_station(db, code, date(2021, 1, 1), date(2021, 1, 1), latitude=latitude)
        return run("tilted_planes", db).figures["latitudes_computed"]

    assert [add("A", -16.1), add("B", -15.9), add("C", -20.0)] == [1, 0, 1]
    db.execute("delete from internal.stations where station_id = 'C'")
    run("tilted_planes", db)
    assert db.rows("select latitude_band, count(*) from internal.tilt_gains group by 1") == [
        (-16, 12 * 2 * 91)
    ]


def test_daily_transposition_against_pvlib_on_real_minutes(real_db):
    """Run with -s for the table of docs/derived-views.md."""
    minutes = real_db.frame(
        "select end_utc, date, m.global_w_m2, m.diffuse_w_m2, global_mj_m2, diffuse_mj_m2 from minutely m "
        "join daily using (station_id, date) "
        "where station_id = 'CPA' and global_mj_m2 + diffuse_mj_m2 > 0 order by 1"
    )
    hours = (
        minutes.group_by_dynamic("end_utc", every="1h", closed="right")
        .agg(pl.col("date").first(), pl.col(pl.Float64).mean().fill_null(0))
        .to_pandas()
    )
    times = (hours["end_utc"] + np.timedelta64(30, "m")).dt.tz_localize("UTC")
    position = pvlib.solarposition.get_solarposition(times, -22.69, -45.006)
    zenith, bearing, ghi, dhi = (
        x.to_numpy()
        for x in (position["zenith"], position["azimuth"], hours["global_w_m2"], hours["diffuse_w_m2"])
    )
    dni = np.where(zenith < 87, (ghi - dhi).clip(0) / np.cos(np.radians(zenith)), 0)
    days = hours.groupby("date")[["global_mj_m2", "diffuse_mj_m2"]].first()
    assert len(days) > 200
    for tilt, most_pct in ((10, 1), (23, 2), (45, 3), (90, 6)):
        ours = tilted_daily(*days.to_numpy().T, -22.69, days.index.day_of_year, tilt, 0)
        for sky in ("haydavies", "perez"):
            hours["plane"] = pvlib.irradiance.get_total_irradiance(
                tilt,
                0,
                zenith,
                bearing,
                dni,
                ghi,
                dhi,
                sun.normal_irradiance(times.dt.day_of_year),
                albedo=0.2,
                model=sky,
            )["poa_global"]
            theirs = hours.groupby("date")["plane"].sum().to_numpy() * 0.0036
            bias, rmse = (
                100
                * np.array([np.mean(ours - theirs), np.sqrt(np.mean((ours - theirs) ** 2))])
                / theirs.mean()
            )
            print(f"{len(days)} days, {tilt}° north, {sky}: total {bias:+.1f}%, daily RMSE {rmse:.1f}%")
            assert abs(bias) < most_pct and rmse < 2 * most_pct


def test_evapotranspiration_equals_the_library_with_every_mix_of_gaps(db):
    rng, count = np.random.default_rng(0), 731
    ranges = {"tmax_c": (24, 38), "tmin_c": (8, 23), "dew_point_c": (5, 30), "humidity_max_pct": (70, 100)}
    ranges |= {
        "humidity_min_pct": (15, 60),
        "humidity_pct": (40, 90),
        "pressure_hpa": (880, 900),
        "wind_speed_m_s": (0, 5),
    }
    weather = {
        name: np.where(
            rng.random(count) < (0.05 if name[0] == "t" else 0.5), np.nan, rng.uniform(*ends, count)
        )
        for name, ends in ranges.items()
    }
    h = rng.uniform(1, 30, count)
    columns = {name: pl.Series(values).fill_nan(None) for name, values in weather.items()}
    for code, altitude in (("TOWER", 1000.0), ("FARM", None)):
        add_station(
            db,
            code,
            date(2020, 1, 1),
            date(2021, 12, 31),
            best={"global_mj_m2": pl.Series(h)},
            weather=columns,
            altitude_m=altitude,
        )
    assert "'FRAM'" in run("anemometers", db, wind_height_m={"FARM": 2, "FRAM": 3}).notes[0]

    run("best_weather", db)
    del weather["wind_speed_m_s"]
    has_humidity = np.isfinite([weather[x] for x in ("dew_point_c", "humidity_max_pct", "humidity_pct")]).any(
        axis=0
    )
    for code, altitude, height in (("TOWER", 1000, 10), ("FARM", 0, 2)):
        rows, best = (
            db.frame(f"from {view} where station_id = ? order by date", [code])
            for view in ("evapotranspiration", "best_weather")
        )
        inputs = weather | {name: best[name] for name in ("tmax_c", "tmin_c")}
        inputs["dew_point_c"] = np.where(has_humidity, weather["dew_point_c"], best["dew_point_c"])
        place = {"latitude": -16, "day": sun.day_of_year(rows["date"].to_numpy()), "altitude_m": altitude}
        wind = wind_at_2m(best["wind_speed_m_s"], height)
        expected = reference_evapotranspiration(h, **inputs, **place, wind_2m_m_s=wind)
        np.testing.assert_allclose(rows["et0_mm"].to_numpy(), expected, atol=6e-4, equal_nan=False)


@pytest.mark.parametrize(
    ("weather", "labels"),
    [
        ({}, ("daily_weather", "climatology", "altitude")),
        ({"humidity_pct": 60.0, "wind_speed_m_s": 0.0}, ("humidity_mean", "calm", "altitude")),
        (
            {"humidity_pct": 60.0, "humidity_max_pct": 90.0, "wind_speed_m_s": 3.0},
            ("humidity_max", "measured", "altitude"),
        ),
        (
            {"humidity_min_pct": 30.0, "humidity_max_pct": 90.0},
            ("humidity_extremes", "climatology", "altitude"),
        ),
        (
            {"humidity_pct": 60.0, "dew_point_c": 12.0, "pressure_hpa": 890.0},
            ("dew_point", "daily_weather", "measured"),
        ),
    ],
)
def test_each_fallback_is_labelled(db, weather, labels):
    add_station(db, "A", date(2021, 1, 1), date(2021, 1, 1), weather=weather)
    run("best_weather", db)
    assert db.rows("select humidity_source, wind_source, pressure_source from evapotranspiration") == [labels]


@pytest.mark.parametrize("view", ["hourly", "daily", "monthly", "best_daily", "evapotranspiration"])
def test_a_limit_holds_where_a_filter_leaves_one_side_of_a_join_empty(real_db, view):
    """DuckDB 2.0 drops the limit when its statistics show that."""
    time = "month" if view == "monthly" else "date"
    stations = (f"station_id = '{code}'" for code in ("83033", "A001", "A203", "CPA"))
    for condition in ("true", f"{time} < '1965-01-01'", f"{time} > '2023-12-20'", *stations):
        assert real_db.frame(f"from {view} where {condition} limit 1").height <= 1, condition

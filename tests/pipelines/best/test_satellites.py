"""Satellites as evidence in the warehouse."""

import shutil

import numpy as np
import polars as pl
import pytest

from pipelines.home import Home
from pipelines.warehouse.forgetting import forget
from tests.support import satellites
from tests.support.best import DATES, UNPHYSICAL, skies, weather, write_table
from tests.support.homes import copied
from tests.support.measurements import differing, frame, put, snapshot
from tests.support.warehouse import run_stages

SKY = skies([(-16, -48)])[0]
SEEN = (1.08 * SKY + np.random.default_rng(5).normal(0, 0.04, len(SKY))).clip(0.05, 0.84)
IS_DEAD, IS_DIM = (
    np.isin(DATES, np.arange(a, b, dtype="M8[D]"))
    for a, b in (("2021-02", "2021-05"), ("2020-03", "2020-06"))
)
POWER = satellites.power(DATES, satellites.weather(DATES, -16, SEEN)).encode()


@pytest.fixture(scope="module")
def homes(tmp_path_factory):
    """A station that is dead for three months: before a satellite's file arrives, and after."""
    before = Home(tmp_path_factory.mktemp("satellites").resolve() / "before")
    write_table(before, "FARM", weather(-16, SKY).filter(~IS_DEAD))
    run_stages(before)
    after = Home(shutil.copytree(before.root, before.root.with_name("after")))
    put(after, "power.csv", POWER)
    run_stages(after)
    return before, after


def test_it_fills_a_dead_station_without_its_bias(homes):
    errors = []
    for home in homes:
        days = frame(home, "from best_daily order by date").filter(IS_DEAD)
        errors.append(days["clearness_index"].to_numpy() - SKY[IS_DEAD])
    truth = SKY[IS_DEAD] * days["extraterrestrial_mj_m2"]
    assert set(days["method"]) == {"satellite"}
    assert errors[1].std() < 0.5 * errors[0].std() and abs(errors[1].mean()) < 0.015
    assert ((days["low_mj_m2"] <= truth) & (truth <= days["high_mj_m2"])).mean() > 0.8
    assert frame(homes[1], UNPHYSICAL.format("best_daily")).item() == 0
    assert set(frame(homes[1], "from best_weather order by date").filter(IS_DEAD)["tmax_method"]) == {
        "satellite"
    }


def test_it_is_no_measurement_and_trains_nothing(homes):
    changed = set(differing(*map(snapshot, homes)))
    assert {"satellite_daily", "best_daily"} <= changed
    assert not changed & {
        "stations",
        "daily",
        "monthly",
        "coefficients",
        "metrics",
        "estimates_daily",
        "trends",
    }


def test_it_is_scored_beside_the_best_series_on_the_same_days(homes):
    scores = frame(
        homes[1], "from best_scores where scope = 'network' and scale = 'daily' and held_out = 'station'"
    )
    alone, ours, without = (
        scores.row(by_predicate=pl.col("method") == x, named=True)
        for x in ("POWER alone", "with POWER", "without POWER")
    )
    assert alone["n"] == ours["n"] == without["n"] == (~IS_DEAD).sum()
    error = ((SEEN - SKY) * weather(-16, SKY)["global_mj_m2"].to_numpy() / SKY)[~IS_DEAD]
    assert alone["mbe_mj_m2"] == pytest.approx(error.mean(), abs=0.05)
    assert alone["coverage_pct"] is None and ours["rmse_mj_m2"] < without["rmse_mj_m2"]


def test_forgetting_it_gives_back_the_home_as_it_was(homes, tmp_path):
    home = copied(homes[1], tmp_path)
    (home.inbox / "power.csv").unlink()
    run_stages(home, prepare=lambda db: forget(home, db, ["inbox/power.csv"]))
    assert differing(snapshot(home), snapshot(homes[0])) == []


def test_it_shows_a_dip_at_a_station_with_no_neighbour(home):
    write_table(home, "FARM", weather(-16, 1.1 * SKY * np.where(IS_DIM, 0.85, 1)).drop("sunshine_h"))
    put(home, "power.csv", POWER)
    run_stages(home, stages=["sensor_periods"])
    [period] = frame(home, "from sensor_periods where kind = 'low'").rows(named=True)
    assert "of what POWER implies" in period["evidence"]
    assert abs(np.datetime64(period["start_date"]) - DATES[IS_DIM][0]).astype(int) <= 10


def test_a_later_file_wins_and_another_places_file_under_the_same_name_erases_nothing(home):
    def days(amounts, **place):
        return satellites.power(DATES[: len(amounts)], {"ALLSKY_SFC_SW_DWN": amounts}, **place).encode()

    for name, data in [
        ("a.csv", days([20, 21, 22])),
        ("b.csv", days([15, -999])),
        ("b.csv", days([9], latitude=-5)),
    ]:
        put(home, name, data)
        run_stages(home, stages=["satellite_daily", "stations"])
    found = frame(home, "select latitude, global_mj_m2 from satellite_daily order by latitude, date")
    assert found.rows() == [(-16, 15), (-16, 21), (-16, 22), (-5, 9)]


def test_the_real_files_load(home, shared_data):
    folder = shared_data / "satellite"
    run_stages(
        home, folder / "power_points.zip", folder / "power_replies", stages=["satellite_daily", "stations"]
    )
    assert frame(home, "select parse_filename(path) from files where status <> 'loaded'").rows() == [
        ("climatology_ag_point.json",)
    ]
    means = frame(
        home, "select avg(global_mj_m2) from satellite_daily where latitude > -35 group by latitude"
    ).to_series()
    assert len(means) == 26 and means.is_between(16, 22).all()

import zipfile
from datetime import date

import numpy as np
import pytest

from pipelines.demo.network import AUTOMATIC, SITES, write_archives, write_network
from pipelines.demo.weather import simulate_days, simulate_hours


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_seed_decides_the_bytes(tmp_path, demo_home):
    write_network(tmp_path / "same")
    write_network(tmp_path / "other", seed=2)
    assert contents(tmp_path / "same") == contents(demo_home.inbox)
    assert contents(tmp_path / "same")["2019.zip"] != contents(tmp_path / "other")["2019.zip"]


def test_hours_add_up_to_their_days_and_warm_the_air():
    site = AUTOMATIC[0]
    days = simulate_days([site], date(2019, 1, 1), date(2019, 12, 31), 1)["Z001"]
    hours = simulate_hours(site, days, np.random.default_rng(1))
    radiation, temperature = (hours[name].to_numpy().reshape(-1, 24) for name in ("global_mj_m2", "tmax_c"))
    assert radiation.sum(axis=1) == pytest.approx(days["global_mj_m2"].to_numpy())
    assert 1 <= temperature.mean(axis=0).argmax() - radiation.mean(axis=0).argmax() <= 3
    assert hours["humidity_pct"].is_between(5, 100).all()


def test_near_stations_share_more_weather_than_far_ones():
    days = simulate_days(SITES, date(2019, 1, 1), date(2020, 12, 31), 1)

    def likeness(other):
        return np.corrcoef(days["Z003"]["global_mj_m2"], days[other]["global_mj_m2"])[0, 1]

    assert likeness("Z001") > likeness("Z007") > 0.4


def test_archives_of_any_size(tmp_path):
    paths = write_archives(tmp_path, stations=3, years=[2018, 2020])
    for path, hours in zip(paths, (8760, 8784), strict=True):
        with zipfile.ZipFile(path) as archive:
            assert [archive.read(name).count(b"\n") for name in archive.namelist()] == [9 + hours] * 3

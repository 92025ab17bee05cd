"""A station's last year of hours is redone only from where it changed, with the results of a new home."""

import random
from datetime import timedelta

import pytest

from pipelines.best import hourly_model, measured_hours
from pipelines.home import Home
from pipelines.warehouse import days
from pipelines.warehouse import hours as hour_checks
from pipelines.warehouse.raw import Merger
from tests.support.measurements import BRASILIA, at, differing, hours, portal, put, query, snapshot
from tests.support.sequences import sequences
from tests.support.warehouse import run_stages

EAST = BRASILIA | {"code": "A002", "latitude": -25.9, "longitude": 32.6}
INTERNAL = ("raw_hours", "flags", "days_from_hours", "sensor_days", "hourly_weather_days", "measured_hours")


def varied(site, rng):
    """From December to July, with gaps, and runs of equal values that end as a month begins."""
    rows = hours("2020-12-20T00", 220, kt=1, site=site)
    for end, row in rows.items():
        day = random.Random((end + timedelta(hours=site["longitude"] / 15)).toordinal())
        kt, warmer = 0.77 - 0.5 * day.random() ** 3 + rng.uniform(-0.02, 0.02), day.uniform(-2, 2)
        row |= {name: round(row[name] + warmer, 1) for name in ("t", "tmax", "tmin")}
        row |= {"humidity": round(130 - 3 * row["t"]), "pressure": round(890 + warmer, 1)}
        row["kj"] = row["kj"] and rng.choices([round(row["kj"] * kt, 1), None], [300, 1])[0]
        row["t"] = 21 if (end + timedelta(hours=8)).day == 1 and end.hour not in range(7, 16) else row["t"]
    return rows


def until(rows, end):
    return {stamp: row for stamp, row in rows.items() if stamp < end}


def assert_as_from_scratch(home, scratch):
    for path in home.inbox.iterdir():
        put(scratch, path.name, path.read_bytes())
    run_stages(scratch)
    assert differing(*(snapshot(each, ["files", "disagreements"]) for each in (home, scratch))) == []
    for table in INTERNAL:
        digest = f"select count(*), sum(hash(each)) from internal.{table} as each"
        [(count, rows)] = query(home, digest)
        assert count > 100 and [(count, rows)] == query(scratch, digest), table


@sequences(2)
def test_any_sequence_of_longer_and_revised_issues(home, tmp_path, seed):
    rng = random.Random(seed)
    site = (BRASILIA, EAST)[seed % 2]
    rows, end = varied(site, rng), at("2021-04-01")
    for step in range(4):
        put(home, "station.csv", portal(until(rows, end), site))
        run_stages(home, until_daily=0 < step < 3 and rng.random() < 0.4)
        if step < 3:
            revised = rng.choice([*until(rows, end)][-1500:])
            rows[revised] |= rng.choice([{}, {"kj": 30000}, {"t": 70}])
            end = rng.choice(
                [end + timedelta(hours=rng.randrange(900)), (end + timedelta(32)).replace(day=1, hour=0)]
            )
            print(revised, rows[revised], end)
    assert_as_from_scratch(home, Home(tmp_path / "scratch"))


@pytest.fixture
def may(home):
    rows = varied(BRASILIA, random.Random(0))
    put(home, "station.csv", portal(until(rows, at("2021-06-01"))))
    run_stages(home)
    return rows


def test_a_new_month_is_all_that_is_stored_and_the_month_before_is_redone(home, may, monkeypatch):
    asked = []

    def spy(module, name):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *x: asked.append((module, str(x[-1]))) or real(*x))

    (
        spy(hour_checks, "_hours"),
        spy(hourly_model, "_hours"),
        spy(days, "bounds"),
        spy(measured_hours, "bounds"),
    )
    put(home, "station.csv", portal(until(may, at("2021-07-01"))))
    written = run_stages(home)["raw_hours"].figures["rows_written"]
    # The file also has 12 days of 2020, which is not its last year.
    assert 30 * 24 < written - 12 * 24 < 31 * 24
    assert len({module for module, since in asked if since == "2021-05-01"}) == 4


def test_a_new_altitude_reaches_the_whole_year(home, may, tmp_path):
    put(home, "station.csv", portal(until(may, at("2021-07-01")), BRASILIA | {"altitude": 100}))
    run_stages(home)
    assert_as_from_scratch(home, Home(tmp_path / "scratch"))


def test_a_failure_while_the_new_month_is_stored_loses_nothing(home, may, tmp_path, monkeypatch):
    put(home, "station.csv", portal(until(may, at("2021-07-01"))))
    with monkeypatch.context() as patch, pytest.raises(Exception, match="ZeroDivisionError"):
        patch.setattr(Merger, "write", lambda *_: 1 / 0)
        run_stages(home)
    run_stages(home)
    assert_as_from_scratch(home, Home(tmp_path / "scratch"))

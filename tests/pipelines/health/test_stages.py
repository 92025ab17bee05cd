"""From portal files to periods, health and checks, on four simulated stations."""

import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import date, datetime

import polars as pl
import pytest

from pipelines.health.tables import suspect_dates
from pipelines.home import Home
from pipelines.warehouse.publishing import open_published
from tests.support.homes import copied
from tests.support.measurements import query
from tests.support.sensors import SITES, dimmed, write_station, year_of_hours
from tests.support.warehouse import run_stages

JULY = date(2021, 7, 1)
NIGHT = date(2022, 2, 20)


def refresh(home, **request):
    return run_stages(home, stages=["station_health"], **request)


def checks(outcomes):
    return {
        c.name: (c.passed, [row["station_id"] for row in c.rows]) for c in outcomes["station_health"].checks
    }


def correct(home, action, more=""):
    entry = f'[[correction]]\nstation = "A902"\naction = "{action}"\nreason = "visit"\n{more}'
    home.corrections_file.write_text(entry)
    return refresh(home, as_of=NIGHT)


@pytest.fixture(scope="module")
def hours():
    return year_of_hours()


@pytest.fixture(scope="module")
def built(tmp_path_factory, hours):
    """A902 reads 30% low from July."""
    home = Home(tmp_path_factory.mktemp("sensors").resolve())
    home.inbox.mkdir()
    for station, site in SITES.items():
        write_station(home, site, dimmed(hours[station], 0.7 if station == "A902" else 1.0, JULY))
    return home, refresh(home, as_of=NIGHT)


@pytest.fixture
def network(built, tmp_path):
    return copied(built[0], tmp_path)


def test_a_low_sensor_is_found_marked_and_reported(built):
    home, outcomes = built
    [(station, start, end, ratio)] = query(
        home, "select station_id, start_date, end_date, ratio from sensor_periods"
    )
    assert (station, end, ratio) == ("A902", date(2021, 12, 30), pytest.approx(0.7, abs=0.04))
    assert abs((start - JULY).days) <= 3
    assert query(home, "select station_id, min(date) from daily where is_suspect group by 1") == [
        ("A902", start)
    ]
    assert query(home, "select station_id, status from station_health where needs_attention") == [
        ("A902", "faulty")
    ]
    assert checks(outcomes) == {
        "freshness": (True, []),
        "completeness": (True, []),
        "rejections": (True, []),
        "sensors": (False, ["A902"]),
    }


def test_clear_confirm_and_scale(network):
    suspect = "select count(*) > 0 from daily where is_suspect"
    assert checks(correct(network, "clear"))["sensors"] == (True, [])
    assert query(network, "select kind, review from sensor_periods") == [("low", "cleared")]
    assert query(network, suspect) == [(False,)]

    assert checks(correct(network, "confirm", "start = 2021-06-01"))["sensors"] == (True, [])
    assert query(network, "select min(date) from daily where is_suspect") == [(date(2021, 6, 1),)]
    assert query(network, "select status from station_health where station_id = 'A902'") == [("faulty",)]

    correct(network, "scale", "start = 2021-07-01\nfactor = 1.4286")
    assert query(network, "from sensor_periods") == []


def test_a_revision_redoes_only_what_it_reaches_and_equals_a_fresh_start(network, home, hours):
    def suspect():
        with open_published(network) as db:
            return suspect_dates(db)

    before = suspect()
    write_station(network, SITES["A901"], dimmed(hours["A901"], 0.5, date(2021, 10, 1)))
    outcomes = refresh(network, as_of=NIGHT)
    assert [
        outcomes[stage].figures["stations judged"] for stage in ("sensor_screening", "sensor_comparison")
    ] == [1, 3]
    assert [station for station, dates in suspect().items() if dates != before.get(station)] == ["A901"]

    shutil.copytree(network.inbox, home.inbox, dirs_exist_ok=True)
    refresh(home, as_of=NIGHT)
    for view in ("sensor_periods", "station_health"):
        assert query(home, f"from {view} order by all") == query(network, f"from {view} order by all")


def test_a_move_is_reported_but_not_suspect(home, hours):
    site, first = SITES["A909"], pl.col("end_utc") < datetime(2021, 7, 1, 4)
    write_station(home, site, hours["A909"].filter(first), "old")
    write_station(home, replace(site, latitude=-5.2), hours["A909"].filter(~first), "new")
    refresh(home)
    assert query(home, "select start_date, kind, is_suspect from sensor_periods") == [(JULY, "moved", False)]


def test_the_as_of_date_is_kept_until_a_refresh_names_none(network):
    assert checks(refresh(network, as_of=date(2022, 6, 1)))["freshness"] == (False, sorted(SITES))
    assert query(network, "select distinct as_of_date from station_health") == [(date(2022, 6, 1),)]
    assert checks(refresh(network))["freshness"] == (True, [])
    assert query(network, "select distinct as_of_date = current_date, status from station_health") == [
        (True, "ended")
    ]


def test_the_nightly_check_imports_nothing_heavy():
    code = "import sys, pipelines.health.checks; print(*{'numpy', 'polars', 'scipy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""


def test_status_lists_the_worst_first_and_one_station_in_full(built, cli):
    output = cli("status", "--home", built[0].root).output
    assert "Station health on 2022-02-20: 1 faulty, 3 ok." in output
    assert output.index("A902") < output.index("A901")
    assert "4 ok" in cli("status", "--home", built[0].root, "--as-of", "2021-05-31").output
    assert "low: Reads about" in cli("status", "a902", "--home", built[0].root).output


def test_status_names_the_nearest_station(built, cli):
    result = cli("status", "A9022", "--home", built[0].root)
    assert result.exit_code == 2
    assert "Did you mean 'A902'?" in result.output


def test_status_keeps_a_name_as_text(home, hours, cli):
    write_station(home, replace(SITES["A901"], name="[/b]:sun:"), hours["A901"].head(72))
    refresh(home)
    assert "[/b]:sun:" in cli("status", "--home", home.root).output
    assert "[/b]:sun:" in cli("status", "A901", "--home", home.root).output

import csv
import io
import json
import shutil

import pytest

from tests.support.warehouse import run_stages

MARCH = ("--start", "2020-03-01", "--end", "2020-03-31")


@pytest.fixture
def estimate(cli, demo_home):
    return lambda *args: cli("estimate", "--home", demo_home.root, *args)


@pytest.fixture
def answer(estimate):
    return lambda lat, lon, *args: json.loads(
        estimate("--lat", lat, "--lon", lon, "--format", "json", *args).stdout
    )[0]


@pytest.fixture
def z006(demo_db):
    return demo_db.rows("select latitude, longitude from stations where station_id = 'Z006'")[0]


def test_between_stations(answer, z006):
    found = answer(z006[0] + 0.1, z006[1], *MARCH)
    assert len(found["series"]) == 31
    assert all(0 < d["low_mj_m2"] < d["global_mj_m2"] < d["high_mj_m2"] for d in found["series"])
    assert {day["method"] for day in found["series"]} == {"neighbours"}
    distances = [used["distance_km"] for used in found["stations"]]
    assert distances == sorted(distances)
    assert sum(used["weight"] for used in found["stations"]) == pytest.approx(1, abs=0.03)
    assert (found["is_far"], found["is_simulated"]) == (False, True)
    longer = answer(z006[0] + 0.1, z006[1], "--start", "2020-03-01", "--end", "2031-01-01")
    assert longer["series"][:31] == found["series"]
    (month,) = answer(z006[0] + 0.1, z006[1], *MARCH, "--monthly")["series"]
    assert month["global_mj_m2"] == pytest.approx(
        sum(d["global_mj_m2"] for d in found["series"]) / 31, abs=1e-3
    )


def test_at_a_station_it_is_the_best_series(answer, z006, demo_db):
    query = "select global_mj_m2 from best_daily where station_id = ? and date between ? and ? order by date"
    stored = demo_db.rows(query, ["Z006", "2020-01-30", "2020-02-20"])
    found = answer(*z006, "--start", "2020-01-30", "--end", "2020-02-20")["series"]
    assert [day["global_mj_m2"] for day in found] == pytest.approx([h for (h,) in stored], abs=0.002)


def test_it_says_when_it_is_far_or_outside_the_period(estimate):
    output = estimate("--lat", "-4,2", "--lon", "-69,9", "--start", "2040-01-01", "--monthly").output
    assert all(
        words in output for words in ("Far from any station", "Outside the data's period", "SIMULATED")
    )
    assert output.count("  climatology") == 12


def test_a_table_of_places_from_the_published_file_alone(cli, demo_home, z006, tmp_path):
    shutil.copy(demo_home.published, tmp_path)
    names = ["=1+1", "[red]<b>'; drop", "a\x1b[2J"]
    (tmp_path / "places.csv").write_text(
        "name|lat|lon\n" + "".join(f"{n}|{z006[0] + 0.2}|{z006[1]}\n" for n in names)
    )
    result = cli(
        "estimate", tmp_path / "places.csv", "--home", tmp_path, *MARCH, "--monthly", "--format", "csv"
    )
    rows = list(csv.DictReader(io.StringIO(result.stdout)))
    assert [row["place"] for row in rows] == ["'=1+1", names[1], "a\\x1b[2J"]
    assert " km" in rows[0]["stations"]
    assert "SIMULATED" in result.stderr


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        ((), "both --lat and --lon"),
        (("--lat", "-16"), "both --lat and --lon"),
        (("--lat", "-48", "--lon", "-16"), "swapped"),
        (("--lat", "-34.6", "--lon", "-58.4"), "not in Brazil"),
        (("--lat", "inf", "--lon", "-48"), "not a number"),
        (
            ("--lat", "-16", "--lon", "-48", "--start", "2020-02-01", "--end", "2020-01-01"),
            "before it starts",
        ),
        (("--lat", "-16", "--lon", "-48", "--end", "0001-01-05"), "from 1900 to 2100"),
        (("absent.csv",), "absent.csv"),
    ],
)
def test_wrong_usage(estimate, args, cause):
    result = estimate(*args)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def test_an_empty_home(cli, home):
    run_stages(home)
    result = cli("estimate", "--home", home.root, "--lat", "-16", "--lon", "-48")
    assert result.exit_code == 1
    assert "no best series yet" in result.stderr

from datetime import date

import pytest

from pipelines.home import Home
from pipelines.warehouse.registry import utc_offset_h
from tests.support.measurements import BRASILIA, at, bdmep, hours, portal, put, query, value
from tests.support.warehouse import run_stages

ACRE = {"code": "A104", "state": "AC", "latitude": -9.96, "longitude": -68.16}
SAO_PAULO = {"code": "A701", "state": "SP", "latitude": -23.5, "longitude": -46.62}
SOUTH = {"code": "A801", "state": "RS", "latitude": -30.05, "longitude": -51.17}
POLAR = {"code": "C891", "state": "SP", "latitude": -70.0, "longitude": -60.0}
THREE_A_DAY = """Estação           : TESTE - DF (OMM: 83377)
Latitude  (graus) : -15.79
Longitude (graus) : -47.93
Altitude  (metros): 1000
Estacao;Data;Hora;TempBulboSeco;TempMaxima;Nebulosidade;
83377;01/06/2021;0000;18;29.5;10;
83377;01/06/2021;1200;20;;2;
83377;01/06/2021;1800;27;;5;
83377;02/06/2021;0000;19;28;0;
83377;02/06/2021;1200;21;;2;
"""


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("aggregates"))
    rows = hours("2021-06-01T04", 61)
    rows[at("2021-06-02T04")]["kj"] = -3.54
    rows[at("2021-06-03T15")]["kj"] = -9999
    rows[at("2021-06-04T11")]["kj"] = None
    rows[at("2021-06-05T16")] |= {"tmax": 31.4, "rain": 2.2}
    rows[at("2021-06-06T03")]["rain"] = 0.4
    for day in ("06-07", "06-08", "07-01", "07-02", "07-03", "07-04"):
        rows[at(f"2021-{day}T15")]["kj"] = None
    put(home, "brasilia.csv", portal(rows))
    put(home, "acre 2020.csv", portal(hours("2020-12-30T00", 2, site=ACRE), ACRE))
    put(home, "acre 2021.csv", portal(hours("2021-01-01T00", 2, site=ACRE), ACRE))
    for site, first in ((SAO_PAULO, "2017-10-14T04"), (SOUTH, "2021-06-20T04"), (POLAR, "2021-06-20T05")):
        put(home, f"{site['code']}.csv", portal(hours(first, 3, site=site), site))
    put(home, "dead.csv", portal({end: {} for end in hours("2021-06-01T04", 2)}, BRASILIA | {"code": "A002"}))
    put(home, "cloud.txt", THREE_A_DAY)
    put(home, "months.csv", bdmep(["INSOLACAO TOTAL, MENSAL(h)"], {"2020-02-29": [145]}, period="Mensal"))
    put(
        home,
        "daily.csv",
        bdmep(["TEMPERATURA MAXIMA, DIARIA (AUT)(°C)"], {"2021-05-31": [25], "2021-06-05": [30]}, "A001"),
    )
    run_stages(home, until_daily=True)
    return home


def day(home, station, when, columns):
    return query(home, f"select {columns} from daily where station_id = ? and date = ?", station, when)[0]


def test_a_day_is_the_sum_of_its_hours(warehouse):
    h, h0, kt, share, sky = day(
        warehouse,
        "A001",
        "2021-06-01",
        "global_mj_m2, extraterrestrial_mj_m2, clearness_index, measured_share, sky_class",
    )
    assert (h, kt, share, sky) == (pytest.approx(h0 / 2, abs=0.002), 0.5, 1, "partly cloudy")


def test_a_negative_or_empty_night_is_zero(warehouse):
    night = "select global_mj_m2 from hourly where station_id = 'A001' and end_utc in (?, ?)"
    assert query(warehouse, night, at("2021-06-02T04"), at("2021-06-02T05")) == [(0,), (0,)]
    assert day(warehouse, "A001", "2021-06-02", "clearness_index") == (0.5,)


def test_a_gap_at_noon_is_no_zero_and_voids_the_day(warehouse):
    assert (
        value(
            warehouse,
            "select global_mj_m2 from hourly where end_utc = ? and station_id = 'A001'",
            at("2021-06-03T15"),
        )
        is None
    )
    assert day(warehouse, "A001", "2021-06-03", "global_mj_m2, missing_reason") == (None, "incomplete_day")


def test_a_small_gap_is_scaled_in_and_its_share_kept(warehouse):
    kt, share = day(warehouse, "A001", "2021-06-04", "clearness_index, measured_share")
    assert kt == 0.5
    assert 0.95 < share < 0.99


def test_extremes_and_rain_follow_the_local_day_and_hours_outrank_a_daily_file(warehouse):
    assert day(warehouse, "A001", "2021-06-05", "tmax_c, rain_mm") == (31.4, 2.6)
    assert day(warehouse, "A001", "2021-05-31", "tmax_c, missing_reason") == (25, "no_data")


def test_a_month_needs_nine_days_in_ten_and_takes_h0_from_the_same_days(warehouse):
    months = query(
        warehouse,
        "select days_valid, clearness_index, rain_mm from monthly "
        "where station_id = 'A001' and month > '2021-05-01' order by month",
    )
    assert months == [(27, 0.5, 2.6), (27, None, 0)]
    h0 = (
        "select avg(extraterrestrial_mj_m2) from daily "
        "where station_id = 'A001' and month(date) = 6 and global_mj_m2 > 0"
    )
    monthly = "select extraterrestrial_mj_m2 from monthly where station_id = 'A001' and month = '2021-06-01'"
    assert value(warehouse, monthly) == pytest.approx(value(warehouse, h0), abs=1e-4)


def test_the_last_day_of_a_year_takes_hours_from_the_next_years_file(warehouse):
    assert value(warehouse, "select date from hourly where end_utc = ?", at("2021-01-01T00")) == date(
        2020, 12, 31
    )
    assert day(warehouse, "A104", "2020-12-31", "clearness_index, measured_share, tmax_c is not null") == (
        0.5,
        1,
        True,
    )


def test_summer_time_does_not_shorten_a_day(warehouse):
    assert value(warehouse, "select count(*) from hourly where date = '2017-10-15'") == 24


def test_a_short_winter_day_is_valid(warehouse):
    assert day(warehouse, "A801", "2021-06-21", "round(day_length_h), clearness_index") == (10, 0.5)


def test_polar_night(warehouse):
    assert day(warehouse, "C891", "2021-06-21", "day_length_h, extraterrestrial_mj_m2, clearness_index") == (
        0,
        0,
        None,
    )


def test_a_file_of_empty_rows_loads_with_its_coverage(warehouse):
    assert query(
        warehouse, "select status, row_count, filled_share from files where station_id = 'A002'"
    ) == [("loaded", 48, 0)]
    assert day(warehouse, "A002", "2021-06-01", "global_mj_m2, missing_reason") == (None, "no_data")


def test_cloud_is_the_mean_of_both_daylight_readings_and_the_files_tmax_stands(warehouse):
    assert day(warehouse, "83377", "2021-06-01", "cloud_tenths, tmax_c") == (3.5, 29.5)
    assert day(warehouse, "83377", "2021-06-02", "cloud_tenths") == (None,)


def test_a_monthly_file_gives_a_month_with_no_days(warehouse):
    (row,) = query(
        warehouse, "select sunshine_h, origin, relative_sunshine from monthly where month = '2020-02-01'"
    )
    assert row == (5, "file", pytest.approx(5 / 12.5, abs=0.005))


@pytest.mark.parametrize(
    ("state", "latitude", "longitude", "offset"),
    [("MS", -20.4, -54.7, -4), ("AC", -9.9, -68.2, -5), ("PE", -8.1, -34.9, -3), (None, -8.1, -34.9, -3),
     (None, -15.6, -56.1, -4), ("SP", -84.0, -79.5, -5), ("RN", 0.9, -29.3, -2)],
)  # fmt: skip
def test_utc_offset(state, latitude, longitude, offset):
    assert utc_offset_h(state, latitude, longitude) == offset

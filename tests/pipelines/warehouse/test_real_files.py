"""The days and hours of the real stations, against values computed independently."""

import pytest


def test_days_agree_with_the_reference(real_db, shared_data):
    days = real_db.frame(
        "select r.*, d.global_mj_m2 as h, d.extraterrestrial_mj_m2 as h0, d.tmax_c as tmax, "
        "d.tmin_c as tmin, d.diffuse_mj_m2 as hd "
        "from read_csv(?) r left join daily d using (station_id, date)",
        [str(shared_data / "reference" / "daily.csv")],
    )
    pairs = {
        "h": "global_mj_m2",
        "h0": "extraterrestrial_mj_m2",
        "tmax": "tmax_c",
        "tmin": "tmin_c",
        "hd": "diffuse_mj_m2",
    }
    for ours, theirs in pairs.items():
        difference = (days[ours] - days[theirs]).abs()
        assert difference.max() < 0.05
        assert difference.count() >= 0.995 * days[theirs].count()


def test_known_bad_hours_are_rejected_with_their_raw_values(real_db, shared_data):
    missed = real_db.rows(
        "from read_csv(?) b anti join rejections r on (b.station_id, b.end_utc) = (r.station_id, r.end_utc) "
        "and abs(1000 * r.value - b.global_kj_m2) < 0.01",
        [str(shared_data / "reference" / "bad_hours.csv")],
    )
    assert missed == []


@pytest.mark.parametrize(
    ("station", "first", "last"),
    [
        ("A001", "2004-05-28", "2005-08-24"),
        ("A001", "2008-09-02", "2008-10-03"),
        ("A203", "2021-01-01", "2021-12-31"),
    ],
)
def test_no_day_of_a_broken_sensor_survives(real_db, station, first, last):
    query = "select count(*), count(global_mj_m2) from daily where station_id = ? and date between ? and ?"
    ((days, valid),) = real_db.rows(query, [station, first, last])
    assert (days > 30, valid) == (True, 0)


def test_how_much_of_brasilia_is_valid(real_db):
    assert real_db.value("select count(global_mj_m2) from daily where station_id = 'A001'") == pytest.approx(
        8100, rel=0.01
    )
    assert real_db.value(
        "select count(global_mj_m2) from monthly where station_id = 'A001'"
    ) == pytest.approx(246, abs=3)


def test_cachoeira_paulista(real_db):
    ((with_global, with_diffuse, a, b),) = real_db.rows(
        "select count(global_mj_m2), count(diffuse_mj_m2), "
        "regr_intercept(diffuse_mj_m2 / global_mj_m2, clearness_index), "
        "regr_slope(diffuse_mj_m2 / global_mj_m2, clearness_index) from daily where station_id = 'CPA'"
    )
    assert (with_global, with_diffuse) == pytest.approx((347, 228), abs=3)
    assert (a, b) == pytest.approx((1.309, -1.595), abs=0.01)
    stopped = (
        "date in ('2017-01-01', '2017-01-02', '2017-01-04') or date between '2017-02-18' and '2017-02-24'"
    )
    assert (
        real_db.value(f"select count(diffuse_mj_m2) from daily where station_id = 'CPA' and ({stopped})") == 0
    )


def test_every_file_loads(real_db):
    assert real_db.rows("select distinct status from files") == [("loaded",)]

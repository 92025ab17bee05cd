"""Closed years stay as they are, open ones are estimated from their fits, and both are as from scratch."""

import numpy as np
import polars as pl
import pytest

from pipelines.home import Home
from solar_models import sun
from tests.support import satellites
from tests.support.best import UNPHYSICAL, write_table
from tests.support.homes import built_once, copied
from tests.support.measurements import differing, frame, put, query, snapshot, value
from tests.support.warehouse import run_stages
from tests.support.weather import DATES, grid, span

SITES, TABLES = grid()
CLOSING = "[best]\nclose_above_days = 0\n"
GAP, DIM = span("2022-05-01", "2022-08-31"), span("2021-09-01", "2022-12-31")
WEATHER = ("tmax_c", "tmin_c", "humidity_pct", "wind_speed_m_s", "rain_mm")


def true_days(number):
    """S0 is 2 °C warmer and 5% brighter than its neighbours say. S1's pyranometer dims."""
    table, h0 = TABLES[number], sun.extraterrestrial_daily(SITES[number].latitude, sun.day_of_year(DATES))
    radiation = table["clearness_index"] * h0 * (1.05 if number == 0 else 1 - 0.3 * DIM * (number == 1))
    days = {"date": DATES, "global_mj_m2": radiation, **{name: table[name] for name in WEATHER}}
    return pl.DataFrame(days).with_columns(pl.col("tmax_c") + 2 * (number == 0))


def files(last):
    """S0 has a gap in 2022, S3 ends before that year, and S4 starts in it."""
    kept = {0: ~GAP, 3: span("2019", "2021-06-30"), 4: span("2022-02", "2023")}
    return [true_days(n).filter(span("2019", last) & kept.get(n, True)) for n in range(5)]


def refreshed(home, tables, settings=CLOSING):
    """2022 has files of its own, as in INMET's archive."""
    for place, table in zip(SITES, tables, strict=False):
        for (is_last,), days in table.group_by(pl.col("date").dt.year() == 2022):
            write_table(home, place.name, days, place.latitude, place.longitude, f"{place.name}_{is_last}")
    home.settings_file.write_text(settings)
    run_stages(home)
    return home


def closed_parts(home):
    parts = query(home, "select stage, part, fingerprint from internal.stage_parts")
    return {each for each in parts if each[1].endswith("true]")}


@pytest.fixture(scope="module")
def november(tmp_path_factory):
    return built_once(tmp_path_factory, "november", lambda home: refreshed(home, files("2022-11-30")))


@pytest.fixture(scope="module")
def december(tmp_path_factory):
    return built_once(tmp_path_factory, "december", lambda home: refreshed(home, files("2022-12-31")))


@pytest.fixture(scope="module")
def never_closed(tmp_path_factory):
    return built_once(tmp_path_factory, "unclosed", lambda home: refreshed(home, files("2022-12-31"), ""))


def assert_same(home, other):
    assert differing(*(snapshot(each, ["files", "disagreements"]) for each in (home, other))) == []


def test_a_new_month_gives_what_a_new_home_has(november, december, tmp_path):
    assert_same(refreshed(copied(november, tmp_path), files("2022-12-31")), december)


def test_a_new_month_leaves_the_closed_years_alone(november, tmp_path):
    """As in a large home, which does not train its models again for one month."""
    home, large = copied(november, tmp_path), CLOSING + "always_retrain_below_days = 0"
    before = closed_parts(refreshed(home, [], large))
    assert closed_parts(refreshed(home, files("2022-12-31"), large)) == before
    assert len({stage for stage, *_ in before}) == 5
    for view in ("best_daily", "best_weather"):
        past = f"from {view} where date < '2022-01-01' order by all"
        assert frame(home, past).equals(frame(november, past))


def test_a_revision_of_a_closed_year_reaches_it_and_the_open_one(december, tmp_path):
    tables = files("2022-12-31")
    tables[0] = tables[0].with_columns(pl.col("tmax_c") - 1.5 * (pl.col("date").dt.year() == 2020))
    home, gap = refreshed(copied(december, tmp_path), tables), "station_id = 'S0' and month(date) = 6"
    now, before = (
        value(each, f"select avg(tmax_c) from best_weather where {gap} and year(date) = 2022")
        for each in (home, december)
    )
    assert now - before < -0.1
    assert_same(home, refreshed(Home(tmp_path / "scratch"), tables))


def test_a_year_closes_when_the_data_reaches_april(november, home):
    last_closed = "select max(date)::text from internal.best_days where is_closed"
    assert value(refreshed(home, files("2022-03-31")), last_closed) == "2020-12-31"
    assert value(refreshed(home, files("2022-04-01")), last_closed) == "2021-12-31"
    assert_same(refreshed(home, files("2022-11-30")), november)


def test_a_refresh_says_which_years_are_closed(december, never_closed):
    outcome = "select value from internal.notes where key = 'outcome:best_daily'"
    assert "the years before 2022 are closed" in value(december, outcome)
    assert "closed" not in value(never_closed, outcome)


def test_the_setting_opens_the_years_again(december, never_closed, tmp_path):
    home = refreshed(copied(december, tmp_path), [], "")
    assert closed_parts(home) == set() and value(home, "select count(*) from internal.site_fits") == 0
    assert_same(home, never_closed)


def test_a_satellites_file_opens_them_too(december, tmp_path):
    home, dates = copied(december, tmp_path), DATES[-40:]
    put(home, "power.csv", satellites.power(dates, satellites.weather(dates, -16, np.full(40, 0.5))))
    run_stages(home)
    assert closed_parts(home) == set()


def test_every_day_is_there_once_and_a_fault_across_new_year_is_one_period(december, never_closed):
    for view in ("best_daily", "best_weather", "evapotranspiration"):
        days = f"select station_id, date from {view} order by all"
        assert frame(december, days).equals(frame(never_closed, days))
    assert value(december, UNPHYSICAL.format("best_daily")) == 0
    [(start, end)] = query(
        december, "select start_date, end_date from sensor_periods where station_id = 'S1'"
    )
    assert abs((start - DATES[DIM][0].item()).days) < 20 and end == DATES[-1].item()


@pytest.mark.parametrize(("view", "name"), [("best_daily", "global_mj_m2"), ("best_weather", "tmax_c")])
def test_a_gap_in_the_open_year_is_filled_as_well_as_from_the_whole_record(
    view, name, december, never_closed
):
    own, truth = f"select {name} from {view} where station_id = 'S0' order by date", true_days(0)[name]
    errors = [(frame(home, own)[name] - truth).to_numpy()[GAP] for home in (december, never_closed)]
    from_fits, from_all = (np.sqrt(np.mean(error**2)) for error in errors)
    assert from_fits < 1.1 * from_all and abs(errors[0].mean()) < 0.3


def test_open_years_are_scored_only_where_no_closed_fit_serves(december):
    radiation = "select station_id, n from best_scores where scale = 'daily'"
    tmax = "select station_id, n from weather_scores where variable = 'tmax_c'"
    for scores in (radiation, tmax):
        days = dict(query(december, f"{scores} and method = 'neighbours' and held_out = 'station'"))
        assert (days["S2"], days["S4"]) == (span("2019", "2021-12-31").sum(), span("2022-02", "2023").sum())

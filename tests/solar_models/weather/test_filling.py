"""On simulated weather, which shows that the parts work together and not how accurate they are."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solar_models.weather import climate
from solar_models.weather.days import Days
from solar_models.weather.filling import Filler
from solar_models.weather.hours import from_remaining_hours
from solar_models.weather.rain import pooled_amounts
from solar_models.weather.record import METHODS, MORNING_RAIN, record_of
from tests.support.weather import DATES, grid, site, span

SITES, TABLES = grid()
YEAR = span("2021-01-01", "2021-12-31")


def days(place, table, gaps=False, names=None):
    columns = {
        name: np.where(gaps, np.nan, table[name]) if name in (names or table) else table[name]
        for name in table
    }
    if "wind_speed_m_s" in columns:
        columns["wind_speed_m_s"] = np.sqrt(columns["wind_speed_m_s"])
    return Days(place, columns)


NEIGHBOURS = [
    record_of(place, [days(place, table)]) for place, table in zip(SITES[1:], TABLES[1:], strict=True)
]


def filled(*stations, neighbours=NEIGHBOURS, **options):
    return Filler(record_of(SITES[0], stations), neighbours, **options).series()


def rmse(series, name, chosen=YEAR):
    return np.sqrt(np.mean((series[name]["value"] - TABLES[0][name])[chosen] ** 2))


def methods(table, chosen=YEAR):
    return {METHODS[code] for code in table["method"][chosen]}


def test_a_dead_year_comes_from_the_neighbours_with_honest_intervals():
    dead = days(SITES[0], TABLES[0], YEAR)
    series, alone = filled(dead), filled(dead, neighbours=[])
    for name in climate.FILLED:
        table, truth = series[name], TABLES[0][name]
        assert (methods(table), methods(table, ~YEAR) <= {"measured", "derived"}) == ({"neighbours"}, True)
        assert rmse(series, name, ~YEAR) < 0.01 and rmse(series, name) < 0.65 * rmse(alone, name)
        assert 0.83 < np.mean(((table["low"] <= truth) & (truth <= table["high"]))[YEAR]) < 0.96
    assert methods(alone["tmax_c"]) == {"climatology"}


def test_a_held_out_year_does_not_see_its_own_values():
    def scored(table):
        held_out = Filler(record_of(SITES[0], [days(SITES[0], table)]), NEIGHBOURS).held_out()
        return [
            t["value"][YEAR]
            for name, left_out, t in held_out
            if name in ("tmax_c", "rain_mm")
            and len(t["value"]) == len(YEAR)
            and METHODS[t["method"][0]] != "daily_weather"
        ]

    hot = TABLES[0] | {name: TABLES[0][name] + 5 * YEAR for name in ("tmax_c", "rain_mm")}
    first, second = scored(TABLES[0]), scored(hot)
    assert len(first) == 5
    np.testing.assert_allclose(first, second, atol=0.011)


@pytest.mark.parametrize(("neighbours", "method"), [(NEIGHBOURS, "neighbours"), ([], "simulated")])
def test_filled_rain_has_dry_days_and_storms(neighbours, method):
    gaps = span("2021-01-01", "2022-12-31")
    table = filled(days(SITES[0], TABLES[0], gaps), neighbours=neighbours)["rain_mm"]
    rain, truth = table["value"][gaps], TABLES[0]["rain_mm"][gaps]
    assert methods(table, gaps) == {method}
    assert np.mean(rain >= 1) == pytest.approx(np.mean(truth >= 1), abs=0.07)
    assert (rain.sum(), np.quantile(rain, 0.95)) == pytest.approx(
        (truth.sum(), np.quantile(truth, 0.95)), rel=0.3
    )


def test_pooled_rain_keeps_each_months_total_and_its_dry_days():
    values, weights = np.array([[0, 0], [10, 0], [0, 10], [4, 2.0]]), np.full((4, 2), 0.5)
    assert pooled_amounts(values, weights, np.array([1, 1, 1, 2])).tolist() == [0, 0, 10, 3]


def test_a_place_is_colder_the_higher_it_is():
    low, high = (Filler(record_of(site("X", altitude_m=z), []), NEIGHBOURS).series() for z in (600, 1400))
    assert 3 < np.mean(low["temperature_c"]["value"] - high["temperature_c"]["value"]) < 7


def test_the_days_other_variables_narrow_the_interval():
    whole, part = (
        filled(days(SITES[0], TABLES[0], YEAR, names), neighbours=[]) for names in (None, ["tmax_c"])
    )
    assert methods(part["tmax_c"]) == {"daily_weather"} and rmse(part, "tmax_c") < 0.5 * rmse(whole, "tmax_c")


def test_another_station_of_the_site_stands_in_less_its_usual_difference():
    other = {"tmax_c": TABLES[0]["tmax_c"] + 0.8, MORNING_RAIN: np.roll(TABLES[0]["rain_mm"], 1)}
    series = filled(days(SITES[0], TABLES[0], YEAR), Days(SITES[0], other))
    assert methods(series["tmax_c"]) == methods(series["rain_mm"]) == {"same_site"}
    assert rmse(series, "tmax_c") < 0.05 and rmse(series, "rain_mm") < 0.01


@settings(max_examples=12)
@given(st.integers(0, 999), st.floats(0, 1), st.integers(0, 8), st.sampled_from([1, 2, 40, 800]))
def test_any_gaps_give_a_whole_day_that_agrees_with_itself(seed, share, count, length):
    random, here = np.random.default_rng(seed), site("S0", dates=DATES[:length])
    columns = {
        name: np.where(random.random(length) < share, np.nan, x[:length]) for name, x in TABLES[0].items()
    }
    columns["tmin_c"] = np.fmin(
        columns["tmin_c"] + 9 * (random.random(length) < 0.1), columns["tmax_c"] + 0 * columns["tmin_c"]
    )
    series = Filler(record_of(here, [days(here, columns)]), NEIGHBOURS[:count]).series()
    value = {name: table["value"] for name, table in series.items()}
    assert all(((t["low"] <= t["value"]) & (t["value"] <= t["high"])).all() for t in series.values())
    assert ((value["tmin_c"] <= value["temperature_c"]) & (value["temperature_c"] <= value["tmax_c"])).all()
    assert (value["dew_point_c"] <= value["tmax_c"]).all() and (series["rain_mm"]["low"] >= 0).all()
    for name in ("tmax_c", "tmin_c", "rain_mm"):
        known = np.isfinite(columns[name])
        np.testing.assert_allclose(value[name][known], columns[name][known], atol=0.006)


def test_remaining_hours_settle_what_they_cover():
    shape = (1 - np.cos(2 * np.pi * (np.arange(24) - 4) / 24)) / 2
    tmax, tmin = TABLES[0]["tmax_c"], TABLES[0]["tmin_c"]
    hours, day = tmin[:, None] + (tmax - tmin)[:, None] * shape, Days(SITES[0], {}).day_of_year
    hours[100, :10], hours[200, 10:] = np.nan, np.nan
    value, error = from_remaining_hours(
        hours, np.where(np.isnan(hours.sum(axis=1)), np.nan, tmax), day, "max"
    )
    assert value[100] == pytest.approx(tmax[100], abs=0.01) and error[100] < 0.01
    assert error[200] > 0.3 and abs(value[200] - tmax[200]) < 3 * error[200]
    assert np.isfinite(value).sum() == 4


@pytest.mark.parametrize(
    "place", [(-9.97, -67.8, 150), (2.8, -60.7, 90), (-3.85, -32.4, 50), (-33.7, -53.4, 10)]
)
def test_the_usual_weather_is_believable_at_the_countrys_edges(place):
    tmax, tmin, dew, humidity = (climate.usual(site("X", *place), climate.FILLED[at]) for at in (0, 1, 3, 4))
    assert (tmin[0] + 2 < tmax[0]).all() and (dew[0] < tmax[0]).all() and (humidity[0] < 100).all()
    assert tmax[1].min() > 0.5 and tmax[1].max() < 7

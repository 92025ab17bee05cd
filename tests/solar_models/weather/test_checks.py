"""Faults planted in simulated weather."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solar_models.places import distance_km
from solar_models.weather.checks import Station, check, levels
from solar_models.weather.checks.station import high_scoring_runs
from tests.support.weather import DATES, grid, site, span

SITES, TABLES = grid()
TEMPERATURES = ("tmax_c", "tmin_c", "temperature_c")
HUMIDITIES = ("humidity_pct", "humidity_max_pct", "humidity_min_pct")


def changed(table, names, days, change):
    columns = {name: values.copy() for name, values in table.items()}
    for name in names:
        columns[name][days] = change(columns[name][days])
    return columns


def found(own, others=TABLES[1:], **options):
    here = SITES[0]
    around = [
        (float(distance_km(here.latitude, here.longitude, s.latitude, s.longitude)), Station(s, table))
        for s, table in zip(SITES[1:], others, strict=False)
    ]
    return check(Station(here, own, **options), around)


def covered(periods, dates=DATES):
    spans = [
        (np.datetime64(p.start) <= dates) & (dates <= np.datetime64(p.end)) for p in periods if p.is_suspect
    ]
    return np.any(spans, axis=0)


@pytest.mark.parametrize("others", [TABLES[1:], []], ids=["with neighbours", "alone"])
def test_sound_weather_has_no_finding(others):
    assert found(TABLES[0], others) == {}


@pytest.mark.parametrize(
    ("names", "change", "kind", "needs_neighbours"),
    [
        (["rain_mm"], lambda x: np.minimum(x, 0.2), "blocked", False),
        (["wind_speed_m_s"], lambda x: 0 * x, "stalled", False),
        (["wind_speed_m_s"], lambda x: x / 4, "low", True),
        (TEMPERATURES[::-1], lambda x: x + 3, "high", True),
        (TEMPERATURES[::-1], lambda x: x - np.linspace(3.5, 8, len(x)), "drifting", True),
        (HUMIDITIES, lambda x: x - 20, "low", True),
        (HUMIDITIES, lambda x: 0 * x + 70, "stuck", False),
        (HUMIDITIES, lambda x: x / 4, "low", False),
    ],
)
def test_a_planted_fault_is_found_where_it_is(names, change, kind, needs_neighbours):
    days = span("2020-10-01", "2021-04-30")
    periods = found(changed(TABLES[0], names, days, change), TABLES[1:] if needs_neighbours else [])[names[0]]
    assert kind in {period.kind for period in periods}
    assert covered(periods)[days].mean() > 0.85 and covered(periods)[~days].mean() < 0.02


def test_a_faulty_neighbour_or_a_regions_drought_is_no_fault_of_the_station():
    days = span("2020-10-01", "2021-04-30")
    assert found(TABLES[0], [changed(TABLES[1], TEMPERATURES, days, lambda x: x + 8), *TABLES[2:]]) == {}
    own, *others = (changed(table, ["rain_mm"], days, lambda x: 0 * x) for table in TABLES)
    assert found(own, others) == {}


@pytest.mark.parametrize("others", [TABLES[1:], []], ids=["with neighbours", "alone"])
def test_an_impossible_day_goes_and_a_cold_surge_or_a_cloudburst_stays(others):
    day = span("2021-03-10", "2021-03-10")
    [period] = found(changed(TABLES[0], ["tmin_c"], day, lambda _: -5), others)["tmin_c"]
    assert (period.kind, str(period.start), str(period.end)) == ("impossible", "2021-03-10", "2021-03-10")

    surge = span("2021-06-28", "2021-06-30")
    own, *around = (
        changed(t, (*TEMPERATURES, "dew_point_c"), surge, lambda x: x - 13) for t in (TABLES[0], *others)
    )
    own = changed(changed(own, ["rain_mm"], day, lambda _: 240), ["humidity_max_pct"], day, lambda _: 99)
    assert found(own, around) == {}


def test_a_dark_day_is_false_only_if_it_was_dry_and_bright_nearby():
    dull, bright = (np.argsort(TABLES[0]["clearness_index"])[at] for at in (0, -20))
    periods = found(changed(TABLES[0], ["clearness_index"], [dull, bright], lambda _: 0.03))["global_mj_m2"]
    assert [period.start for period in periods] == [DATES[bright].item()]


def long_cloud(change):
    dates, random = np.arange("1961", "2011", dtype="datetime64[D]"), np.random.default_rng(0)
    seasons = 7 + 1.5 * np.cos(2 * np.pi * np.arange(len(dates)) / 365.25)
    cloud = np.clip(seasons + random.normal(0, 1.8, len(dates)), 0, 10)
    early = dates < np.datetime64("1990")
    cloud[early] = change(cloud[early])
    return (
        check(Station(site("OLD", dates=dates), {"cloud_tenths": cloud}), []).get("cloud_tenths", []),
        dates,
        early,
    )


@pytest.mark.parametrize("change", [lambda x: x / 10, lambda x: x - 2.5, lambda x: np.minimum(x + 1.5, 10)])
def test_false_cloud_is_found_though_it_is_most_of_the_record(change):
    periods, dates, early = long_cloud(change)
    assert np.mean(covered(periods, dates) == early) > 0.99


def test_a_small_step_in_cloud_is_reported_and_kept():
    assert long_cloud(lambda x: x)[0] == []
    [period] = long_cloud(lambda x: x - 0.62)[0]
    assert (period.kind, period.is_suspect, abs(period.start.year - 1990) <= 1) == ("break", False, True)


@given(st.lists(st.sampled_from([1.0, -2.0, np.nan]), max_size=60))
def test_runs_are_in_order_and_each_has_its_score(scores):
    scores = np.array(scores)
    runs = list(high_scoring_runs(scores, 4))
    assert all(scores[run].sum() >= 4 and scores[run[0]] == scores[run[-1]] == 1 for run in runs)
    days = np.concatenate([[], *runs])
    assert (np.diff(days) > 0).all()
    assert bool(runs) or "1111" not in "".join(str(int(x > 0)) for x in scores[np.isfinite(scores)])


@given(st.integers(0, 1300), st.integers(15, 700), st.floats(-5, 5))
@settings(max_examples=12)
def test_the_shortcuts_lose_no_finding(start, length, offset):
    """They skip the search of a steady series, and of days whose findings are not wanted."""
    own = changed(TABLES[0], TEMPERATURES, slice(start, start + length), lambda x: x + offset)
    own["rain_mm"][start : start + length] = 0
    with patch.object(levels, "_is_steady", lambda *_: False):
        searched = found(own)
    assert found(own) == searched

    def late(findings):
        return {(name, p) for name in findings for p in findings[name] if p.end >= DATES[1100]}

    assert late(found(own, first_judged=1100)) == late(searched)

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from solar_models import (
    MODELS,
    daily_inputs,
    direct_normal_daily,
    estimate,
    models,
    monthly_inputs,
    monthly_means,
    split_global,
    sun,
)
from solar_models.catalogue import STANDARD

NIGHTLY = {model.name: model for model in STANDARD}
GLOBAL = [name for name, model in NIGHTLY.items() if model.family != "diffuse"]
DIFFUSE = [name for name, model in NIGHTLY.items() if model.family == "diffuse"]


@pytest.mark.parametrize(
    ("value", "by_hand"),
    [
        (models.angstrom_prescott(0.6), 0.55),
        (models.sunshine_power(0.25, 0.73, 0.5), 0.365),
        (models.glover_mcculloch(0.5, -60), 0.405),
        (models.sunshine_temperature(0.5, np.e**2, 0.17, 0.48, 0.05), 0.51),
        (models.cloud_cover(5, 0.8, -0.04), 0.6),
        (models.cloud_quadratic(10, 0.7, 0.01, -0.005), 0.3),
        (models.hargreaves(9), 0.48),
        (models.hunt(16, 30, 0.15, 3), 0.7),
        (models.bristow_campbell(10, 0.7, 0.01, 2), 0.44248),
        (models.bristow_campbell_1984(10, 12), 0.53159),
        (models.diffuse_linear(0.5), 0.435),
        (models.diffuse_cubic(0.5, -0.825, 9.946, -20.936, 12.568), 0.485),
        (models.diffuse_power(0.5, 0.1, -2), 0.4),
        (models.diffuse_erbs(0.5, 90), 0.60828),
        (models.diffuse_erbs(0.5, 75), 0.56884),
        (models.diffuse_erbs(0.8, 90), 0.175),
        (models.sunshine_quadratic(0.5, 0.2, 0.8, -0.2), 0.55),
        (models.sunshine_cubic(0.5, 0.16, 0.87, -0.61, 0.34), 0.485),
        (models.sunshine_logarithmic(0.1, 0.64, 0.25), 0.39),
        (models.sunshine_exponential(0.5, 0.3, 2), 0.81548),
        (models.supit_van_kappel(7.5, 9, 30, 0.08, 0.4, -0.6), 0.42),
        (models.chen(9, 0.25, -0.2), 0.55),
        (models.chen_logarithmic(np.e**2, 0.4, -0.3), 0.5),
        (models.annandale(9, 1000), 0.49296),
        # FAO-56's example 2 gives 81.8 kPa at 1,800 m.
        (round(float(models.allen(9, 1800)), 3), round(0.17 * 3 * (81.8 / 101.3) ** 0.5, 3)),
        (models.meza_varas(10, 0.01), 0.47409),
        (models.goodin(10, 25, 0.75, 0.25, 2), 0.47409),
        (models.donatelli_campbell(10, 30, 20, 0.75, 0.3, 40), 0.49956),
        (models.thornton_running(9, 10, 0.75, 0.031, 0.201), 0.62549),
        (models.de_jong_stewart(9, 10, 0.2, 0.5, -0.03, 0.0005), 0.45),
        (models.hunt_rain(9, 30, 10, 40, 0.1, 0.2, -0.3, 0.01, 4), 0.5),
    ],
)
def test_equations(value, by_hand):
    assert value == pytest.approx(by_hand, abs=2e-5)


@given(
    st.sampled_from(GLOBAL),
    st.sampled_from(DIFFUSE),
    st.floats(-90, 90),
    st.integers(0, 365),
    st.lists(st.floats(-250, 250), min_size=8, max_size=8),
    st.tuples(st.floats(0, 30), st.floats(0, 10), st.floats(0.1, 45)),
)
def test_any_input_and_coefficients_give_physical_estimates(
    model, diffuse, latitude, offset, values, weather
):
    dates = np.datetime64("2020-01-01") + np.array([offset, offset + 1])
    days = daily_inputs(
        dates, latitude, sunshine_h=weather[0], cloud_tenths=weather[1], tmax_c=weather[2], tmin_c=0
    )
    total = estimate(model, days, dict(zip(MODELS[model].coefficients, values, strict=False)))[0]
    # Zero times a power that overflows has no value.
    assume(not (np.isnan(total) and 0 in values and max(map(abs, values)) > 150))
    shares = dict(zip(MODELS[diffuse].coefficients, values[4:], strict=False))
    parts = split_global(total, latitude, offset + 1, diffuse, shares)
    assert 0 <= parts["diffuse_mj_m2"] <= total <= days["extraterrestrial_mj_m2"][0]
    assert 0 <= parts["direct_normal_mj_m2"] <= 1412 * days["day_length_h"][0] * 0.0036
    assert parts["direct_normal_mj_m2"] >= parts["direct_horizontal_mj_m2"] - 1e-9


def test_a_cubic_is_held_at_the_edge_of_its_range():
    petrolina = {"a": -22.231, "b": 122.483, "c": -217.65, "d": 126.882}
    data = {"clearness_index": np.array([0.35, 0.5]), "global_mj_m2": 10.0}
    assert estimate("diffuse_cubic", data, petrolina)[0] == 0
    assert estimate("diffuse_cubic", data, petrolina, (0.5, 0.65)) == pytest.approx([4.5825, 4.5825])


def test_a_gap_stays_a_gap_and_wrong_names_are_refused():
    assert np.isnan(estimate("hargreaves", {"temperature_range_c": np.nan, "extraterrestrial_mj_m2": 30}))
    with pytest.raises(ValueError, match="hunt has no textbook values"):
        estimate("hunt", {})
    with pytest.raises(ValueError, match="takes the coefficients a, b"):
        estimate("hunt", {}, {"a": 1})
    with pytest.raises(ValueError, match="unknown measurement 'sunshine'"):
        daily_inputs(["2020-01-01"], 0, sunshine=[1])
    with pytest.raises(ValueError, match="rising order"):
        daily_inputs(["2020-01-02", "2020-01-01"], 0)


@pytest.mark.parametrize(("latitude", "day"), [(0, 80), (-30, 172), (-30, 355), (-70, 355)])
def test_direct_normal_follows_the_days_course(latitude, day):
    cosine = sun.cos_zenith(latitude, day, np.linspace(-180, 180, 1440, endpoint=False))
    cosine = cosine[cosine > 0]
    beam = 1367 * 0.7 ** (1 / cosine) * 60 / 1e6
    assert direct_normal_daily((beam * cosine).sum() + 4, 4, latitude, day) == pytest.approx(
        beam.sum(), rel=0.002
    )
    assert beam.sum() > 1.1 * (beam * cosine).sum() / cosine.max()


def test_the_next_day_is_the_calendars():
    days = daily_inputs(["2020-01-01", "2020-01-02", "2020-01-04"], -15, tmax_c=30, tmin_c=[20, 16, 10])
    assert days["overnight_range_c"] == pytest.approx([12, np.nan, np.nan], nan_ok=True)
    assert days["mean_range_c"].tolist() == [12, 12, 12]


def test_a_month_takes_both_variables_from_the_same_days():
    dates = np.arange("2021-04-01", "2021-06-01", dtype="datetime64[D]")
    total, sunshine = np.full(61, 20.0), np.full(61, 6.0)
    total[:3], sunshine[:3], sunshine[30:34] = np.nan, 12, np.nan
    days = daily_inputs(dates, -15, global_mj_m2=total, sunshine_h=sunshine)
    months = monthly_means(days, ["global_mj_m2", "sunshine_h"])
    assert months["date"].tolist() == [dates[0].item()]
    assert months["relative_sunshine"] == pytest.approx(6 / days["day_length_h"][3:30].mean())
    assert months["clearness_index"] == pytest.approx(20 / days["extraterrestrial_mj_m2"][3:30].mean())


def test_a_months_geometry_is_its_mean_or_kleins_day():
    mean, klein = (monthly_inputs(["2020-02"], -30, mean_days=flag) for flag in (False, True))
    assert mean["day_length_h"] == pytest.approx(sun.day_length(-30, np.arange(32, 61)).mean())
    assert klein["day_length_h"] == pytest.approx(sun.day_length(-30, 47))


def test_the_library_needs_no_warehouse():
    code = (
        "import sys, solar_models, solar_models.trends; print(*{name.split('.')[0] for name in sys.modules})"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "solar_models" in loaded
    assert not {"dagster", "duckdb", "great_expectations", "polars", "pipelines"} & set(loaded)

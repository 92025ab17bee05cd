import numpy as np
import pytest

from solar_models import trends

MONTHS = np.arange("1990", "2010", dtype="datetime64[M]")
SEASON = 3 * np.cos(np.arange(240) * np.pi / 6)


def test_sneyers_curves_on_paper():
    forward, backward = trends.sequential_mann_kendall([1, 3, np.nan, 2, 4])
    sd = np.sqrt([18 / 72, 66 / 72, 156 / 72])
    assert forward == pytest.approx([0, 0.5 / sd[0], np.nan, 0.5 / sd[1], 2 / sd[2]], nan_ok=True)
    assert backward == pytest.approx([2 / sd[2], 0.5 / sd[1], np.nan, 0.5 / sd[0], 0], nan_ok=True)


def test_seasonal_tests_agree_with_pymannkendall():
    import pymannkendall as mk

    values = (SEASON + np.arange(240) / 400 + np.random.default_rng(0).normal(0, 1, 240)).round(1)
    ours, seasonal, correlated = (
        trends.trend(MONTHS, values),
        mk.seasonal_test(values),
        mk.correlated_seasonal_test(values),
    )
    assert ours.seasonal_z == pytest.approx(seasonal.z)
    assert ours.slope_per_decade == pytest.approx(10 * seasonal.slope)
    # It leaves out the continuity correction.
    assert ours.hirsch_slack_z == pytest.approx(correlated.z * (correlated.s - 1) / correlated.s)


def test_a_slope_divides_by_time_and_gaps_keep_the_seasons_aligned():
    years = [0, 1, 2, 8, 9, 10]
    assert trends.sen_slope(years, years) == 1
    kept = np.random.default_rng(0).random(240) > 0.3
    result = trends.trend(MONTHS[kept], (SEASON + np.arange(240) / 120)[kept])
    assert (result.slope_low, result.slope_per_decade, result.slope_high) == pytest.approx((1, 1, 1))
    assert (result.n, result.verdict) == (kept.sum(), "increasing")


def test_serial_correlation_does_not_pass_for_a_trend():
    from scipy.signal import lfilter

    noise = lfilter([1], [1, -0.6], np.random.default_rng(0).normal(0, 1, (300, 240)))
    results = [trends.trend(MONTHS, SEASON + series) for series in noise]
    assert np.mean([abs(result.seasonal_z) > 1.96 for result in results]) > 0.2
    assert np.mean([result.verdict != "no trend" for result in results]) < 0.09
    assert np.mean([result.slope_low <= 0 <= result.slope_high for result in results]) > 0.91


@pytest.mark.parametrize(
    "values", [np.ones(240), np.full(240, np.nan), np.arange(240) // 12 * np.tile([1, -1], 120)]
)
def test_no_variance_is_undefined_and_never_no_trend(values):
    result = trends.trend(MONTHS, values)
    assert result.verdict == "undefined"
    assert np.isnan([result.p_value, result.slope_low]).all()


def test_a_series_is_cut_at_long_gaps_only():
    months = np.delete(MONTHS, np.r_[10:33, 100:124])
    assert trends.segments(months) == [slice(0, 77), slice(77, 193)]
    with pytest.raises(ValueError, match="rising order"):
        trends.trend(MONTHS[::-1], SEASON)

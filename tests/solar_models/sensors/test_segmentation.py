from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solar_models.sensors.segmentation import quantile_costs, quantile_of, row_quantiles, segment

LEVELS = tuple(np.arange(-10, 11) / 10)
values = st.lists(st.floats(-9, 9) | st.just(np.nan), min_size=1, max_size=80).map(np.array)


def days(count):
    return np.datetime64("2020-01-01") + np.arange(count)


@given(st.lists(st.integers(20, 90), min_size=1, max_size=5))
def test_clean_steps_are_cut_on_the_day(lengths):
    series = np.repeat([0.0, -0.5, 0.4, -0.9, 0.2][: len(lengths)], lengths)
    found = segment(quantile_costs(series, LEVELS, 0.5), days(len(series)), penalty=0.7)
    assert [part.stop for part in found] == np.cumsum(lengths).tolist()


@given(values, st.floats(0.01, 3), st.integers(1, 60))
def test_stretches_tile_any_series(series, penalty, spacing):
    dates = np.datetime64("2020-01-01") + np.arange(len(series)) * spacing
    found = segment(quantile_costs(series, LEVELS, 0.8), dates, penalty)
    assert (found[0].start, found[-1].stop) == (0, len(series))
    assert all(part.start < part.stop for part in found)
    assert all(a.stop == b.start for a, b in pairwise(found))


def test_a_few_wild_days_make_no_stretch():
    series = np.zeros(200)
    series[[50, 51, 120]] = -4
    assert segment(quantile_costs(series, LEVELS, 0.5), days(200), penalty=0.7) == [slice(0, 200)]


@given(values, st.floats(0, 1))
def test_quantiles_agree_with_numpy(series, quantile):
    known = series[~np.isnan(series)]
    expected = pytest.approx(np.quantile(known, quantile) if known.size else np.nan, nan_ok=True, abs=1e-9)
    assert quantile_of(series, quantile) == (expected, known.size)
    assert row_quantiles(series[None, :], quantile)[0] == expected

import numpy as np
import pytest

from solar_models.network.kriging import distinct_rows, simple_kriging


@pytest.mark.parametrize("count", [0, 3, 20, 90])
def test_each_day_is_kriged_from_its_fourteen_nearest(count):
    random = np.random.default_rng(count)
    km = np.r_[np.sort(random.uniform(0, 500, count)), 0]
    correlation, present = 0.9 * np.exp(-np.abs(km[:, None] - km) / 200), random.random((60, count)) < 0.6
    weights, explained = simple_kriging(correlation, present)
    for day, has in enumerate(present):
        used, expected = np.flatnonzero(has)[:14], np.zeros(count)
        expected[used] = np.linalg.solve(
            correlation[np.ix_(used, used)] + 0.1 * np.eye(len(used)), correlation[-1, used]
        )
        assert weights[day] == pytest.approx(expected)
        assert explained[day] == pytest.approx(expected @ correlation[-1, :-1])


def test_rows_that_differ_in_any_one_column_are_distinct():
    table = np.vstack([np.eye(100, dtype=bool)] * 2)
    first, kind = distinct_rows(table)
    assert len(first) == 100 and (table[first][kind] == table).all()

"""From the warehouse's rows to a value for every day."""

import numpy as np
import pytest

from pipelines.warehouse.arrays import on_every_day
from solar_models.network.sites import Site

FIRST = np.datetime64("2020-01-01")


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [3, 2, 1, 0]])
def test_a_row_outside_the_record_lands_on_none_of_its_days(order):
    site = Site(("A001",), -15.8, -47.9, 1160, FIRST, FIRST + 2, False)
    table = {
        "date": FIRST + np.array([-1, 0, 2, 3]),
        "tmax_c": np.array([20.0, 28, 30, 40]),
        "tmin_c": np.array([18.0, 17, np.nan, 5]),
        "rain_mm": np.array([4.0, np.nan, np.nan, np.nan]),
    }
    found = on_every_day({name: column[order] for name, column in table.items()}, site)
    np.testing.assert_equal(found, {"tmax_c": [28, np.nan, 30], "tmin_c": [17, np.nan, np.nan]})

import numpy as np
import pytest

from solar_models.hours.components import direct_normal
from solar_models.hours.geometry import sun_hours


@pytest.mark.parametrize("latitude", [-15, -84])
def test_a_days_beam_does_not_depend_on_the_days_that_are_worked_out_with_it(latitude):
    hours = sun_hours(latitude, -79, -5, np.arange("2021-01-01", "2021-01-09", dtype="datetime64[D]"))
    total = hours.extraterrestrial * np.random.default_rng(0).uniform(0.3, 0.75, (8, 24))
    alone = np.vstack([direct_normal(total[[day]], hours.on([day]), 500) for day in range(8)])
    assert alone.any() and (direct_normal(total, hours, 500) == alone).all()

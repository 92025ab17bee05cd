import numpy as np
import pytest

from pipelines.best.fits import diffuse_fraction
from solar_models import models

DAYS = {"clearness": np.full(2, 0.5), "error": np.array([0.0, 0.16]), "month": np.array([0, 1])}
SUNSET = np.full(2, 90.0)


def test_a_known_day_follows_the_daily_curve_and_a_vague_one_comes_near_the_monthly_line():
    known, vague = diffuse_fraction({}, DAYS, SUNSET)
    assert known == pytest.approx(models.diffuse_erbs(0.5, 90))
    assert abs(vague - models.diffuse_linear(0.5)) < abs(known - models.diffuse_linear(0.5)) / 2


def test_a_stations_own_curve_is_taken_by_calendar_month():
    fits = {"diffuse_linear": [[0.2 + month / 100, 0.0, None, None, 0.1, 0.8] for month in range(12)]}
    assert diffuse_fraction(fits, DAYS, SUNSET) == pytest.approx([0.2, 0.21])

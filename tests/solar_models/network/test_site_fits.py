import numpy as np
import pytest

from solar_models.network.site_fits import SiteFits
from tests.support.best import site


def following(fits):
    return SiteFits({name: numbers.astype(np.float32) for name, numbers in fits.made.items()})


@pytest.mark.parametrize(("days", "expected"), [(0, 1), (100, 1), (101, 2)])
def test_the_fit_that_rests_on_more_days_serves(days, expected):
    earlier = SiteFits()
    earlier.choose("slope", 100, lambda: 1)
    assert following(earlier).choose("slope", days, lambda: 2) == [expected]


def test_neighbours_are_known_again_by_their_places():
    a, b, c, d = (site(name, latitude=-16.1 - n / 3) for n, name in enumerate("abcd"))
    earlier = SiteFits()
    assert earlier.earlier_neighbours([a, b, c]).tolist() == []
    assert following(earlier).earlier_neighbours([d, c, a]).tolist() == [2, -1, 1]

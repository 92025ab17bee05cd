import numpy as np
import pandas as pd
import pyet
import pytest

from solar_models import sun
from solar_models.evapotranspiration import reference_evapotranspiration, saturation_kpa, wind_at_2m


def test_fao56_example_18_brussels_on_6_july():
    wind = wind_at_2m(10 / 3.6, 10)
    et0 = reference_evapotranspiration(
        22.07, 21.5, 12.3, 50.8, 187, 100, wind_2m_m_s=wind, humidity_max_pct=84, humidity_min_pct=63
    )
    assert wind == pytest.approx(2.078, abs=0.001)
    assert saturation_kpa([21.5, 12.3]) == pytest.approx([2.564, 1.431], abs=0.001)
    assert et0 == pytest.approx(3.88, abs=0.01)


def test_fao56_example_20_lyon_in_july_from_temperatures_alone():
    assert reference_evapotranspiration(22.29, 26.6, 14.8, 45.72, 196, 200) == pytest.approx(4.56, abs=0.01)


@pytest.mark.parametrize("humidity", ["extremes", "mean", "dew_point", "none"])
@pytest.mark.parametrize(("latitude", "altitude"), [(-15.8, 1160), (-31.0, 10), (2.8, 90)])
def test_agrees_with_pyet(humidity, latitude, altitude):
    rng, index, day = np.random.default_rng(1), pd.date_range("2023-01-01", periods=365), np.arange(1, 366)

    def between(low, high):
        return pd.Series(rng.uniform(low, high, 365), index)

    tmin, wind, most, least = between(5, 22), between(0.5, 6), between(70, 100), between(20, 65)
    tmax, dew = tmin + between(3, 16), tmin - between(0, 8)
    h = between(0.1, 0.8) * sun.extraterrestrial_daily(latitude, day)
    ours, theirs = {
        "extremes": ({"humidity_max_pct": most, "humidity_min_pct": least}, {"rhmax": most, "rhmin": least}),
        "mean": ({"humidity_pct": least}, {"rh": least}),
        "dew_point": ({"dew_point_c": dew}, {"ea": pyet.calc_e0(dew)}),
        "none": ({}, {"ea": pyet.calc_e0(tmin)}),
    }[humidity]
    place = {"elevation": altitude, "lat": np.radians(latitude)}
    expected = pyet.pm_fao56((tmax + tmin) / 2, wind, rs=h, tmax=tmax, tmin=tmin, **place, **theirs)
    found = reference_evapotranspiration(h, tmax, tmin, latitude, day, altitude, wind_2m_m_s=wind, **ours)
    assert found == pytest.approx(expected.to_numpy(), abs=0.005)


def test_no_temperature_gives_no_value_and_polar_night_gives_one():
    assert np.isnan(reference_evapotranspiration(20, np.nan, 15, -15, 100))
    assert 0 <= reference_evapotranspiration(0, -10, -15, -80, 172) < 1

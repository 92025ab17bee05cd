import pandas as pd
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solar_models import sun
from solar_models.tilt import gains, tilted_daily


@given(st.floats(-89, 89), st.integers(1, 365), st.floats(0, 0.85), st.floats(0, 1), st.floats(0, 360))
def test_a_flat_plane_receives_the_global_irradiation(latitude, day, clearness, fraction, azimuth):
    h = clearness * sun.extraterrestrial_daily(latitude, day)
    assert tilted_daily(h, fraction * h, latitude, day, 0, azimuth) == pytest.approx(h, abs=1e-6)


def test_a_plane_facing_the_equator_sees_the_sun_of_another_latitude():
    # Liu and Jordan's closed form; in summer the plane's own sunset comes first, so it holds as it is.
    expected = sun.extraterrestrial_daily(-10, 15) / sun.extraterrestrial_daily(-30, 15)
    assert gains(-30, 15, 20, 0).diffuse_course == pytest.approx(expected, rel=0.002)


def test_an_overcast_wall_sees_half_the_sky_and_half_the_ground():
    assert tilted_daily(4, 4, -20, 355, 90, 0, albedo=0.3) == pytest.approx(4 * (0.5 + 0.15))


@pytest.mark.parametrize(("tilt", "azimuth"), [(25, 0), (25, 180), (40, 90), (20, 315)])
@pytest.mark.parametrize("date", ["2023-01-15", "2023-06-15"])
def test_a_clear_day_agrees_with_pvlib_minute_by_minute(date, tilt, azimuth):
    place, times = (
        pvlib.location.Location(-23, -45, altitude=600),
        pd.date_range(f"{date} 03:00Z", periods=288, freq="5min"),
    )
    position, sky = place.get_solarposition(times), place.get_clearsky(times, "simplified_solis")
    plane = pvlib.irradiance.get_total_irradiance(
        *(
            tilt,
            azimuth,
            position["apparent_zenith"],
            position["azimuth"],
            sky["dni"],
            sky["ghi"],
            sky["dhi"],
        ),
        dni_extra=pvlib.irradiance.get_extra_radiation(times),
        albedo=0.2,
        model="haydavies",
    )
    h, hd, expected = (series.sum() * 300 / 1e6 for series in (sky["ghi"], sky["dhi"], plane["poa_global"]))
    assert tilted_daily(h, hd, -23, times[0].day_of_year, tilt, azimuth) == pytest.approx(
        expected, abs=0.03 * h
    )

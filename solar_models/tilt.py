"""Irradiation on a tilted plane, from daily values on the horizontal.

The day is spread over its hours, global as Collares-Pereira and Rabl 1979 and diffuse as Liu and Jordan 1960,
and pvlib projects each moment on the plane. The sky is that of Hay and Davies 1980: a share of the diffuse,
the beam's transmittance, comes from the sun's direction and the rest from the whole dome.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pvlib import irradiance

from solar_models import sun
from solar_models.sun import Array

#: Moments between sunrise and sunset.
_STEPS = 48


class Gains(NamedTuple):
    """What a plane receives in a day, per unit that the horizontal receives."""

    #: Of light from the sun's direction that follows the daily course of global irradiance.
    global_course: Array
    #: Of light from the sun's direction that follows the daily course of diffuse irradiance.
    diffuse_course: Array
    #: Of light from the whole dome.
    sky: Array
    #: Of global irradiation, reflected by the ground.
    ground: Array


def gains(
    latitude: ArrayLike, day: ArrayLike, tilt_deg: ArrayLike, azimuth_deg: ArrayLike, albedo: float = 0.2
) -> Gains:
    """The geometry of a plane on a day of the year. Azimuth is clockwise from north; arguments broadcast."""
    phi, day, tilt, azimuth = (
        np.asarray(x, float)[..., None] for x in (latitude, day, tilt_deg, azimuth_deg)
    )
    sunset = np.radians(sun.sunset_hour_angle(phi, day))
    angle = sunset * ((2 * np.arange(_STEPS) + 1) / _STEPS - 1)
    height = sun.cos_zenith(phi, day, np.degrees(angle))
    phi, delta = np.radians(phi), np.radians(sun.declination(day))
    east = -np.cos(delta) * np.sin(angle)
    north = np.sin(delta) * np.cos(phi) - np.cos(delta) * np.sin(phi) * np.cos(angle)
    zenith, bearing = np.degrees(np.arccos(height)), np.degrees(np.arctan2(east, north))
    facing = np.maximum(irradiance.aoi_projection(tilt, azimuth, zenith, bearing), 0)

    def gain(course: Array | float) -> Array:
        # In polar night there is no light to turn towards.
        return np.where(sunset[..., 0] > 0, (course * facing).sum(-1) / (course * height).sum(-1), 1.0)

    swing = np.sin(sunset - np.pi / 3)
    return Gains(
        *np.broadcast_arrays(
            gain(0.409 + 0.5016 * swing + (0.6609 - 0.4767 * swing) * np.cos(angle)),
            gain(1.0),
            irradiance.isotropic(tilt[..., 0], 1.0),
            irradiance.get_ground_diffuse(tilt[..., 0], 1.0, albedo),
        )
    )


def tilted_daily(
    global_mj_m2: ArrayLike,
    diffuse_mj_m2: ArrayLike,
    latitude: ArrayLike,
    day: ArrayLike,
    tilt_deg: ArrayLike,
    azimuth_deg: ArrayLike,
    albedo: float = 0.2,
) -> Array:
    """Compute a day's irradiation on a tilted plane.

    Global irradiation is spread over the hours of the day as in [1]_, and diffuse as in [2]_. The sky is that
    of [3]_: the share (H − Hd)/H0 of the diffuse light comes from the direction of the sun, and the rest
    comes evenly from the whole sky.

    Parameters
    ----------
    global_mj_m2 : array-like
        Global irradiation H on the horizontal. [MJ/m² a day]
    diffuse_mj_m2 : array-like
        Diffuse irradiation Hd on the horizontal. [MJ/m² a day]
    latitude : array-like
        Latitude φ, negative in the south. [°]
    day : array-like
        Day of the year J, from 1.
    tilt_deg : array-like
        The plane's tilt from the horizontal. [°]
    azimuth_deg : array-like
        The direction that it faces, clockwise from north. [°]
    albedo : float, default 0.2
        The share of light that the ground reflects.

    Returns
    -------
    numpy.ndarray
        The sum of direct, diffuse and reflected irradiation on the plane. [MJ/m² a day]

    References
    ----------
    .. [1] Collares-Pereira, M., Rabl, A. (1979). The average distribution of solar radiation: correlations
       between diffuse and hemispherical and between daily and hourly insolation values. Solar Energy, 22(2),
       155-164.
    .. [2] Liu, B. Y. H., Jordan, R. C. (1960). The interrelationship and characteristic distribution of
       direct, diffuse and total solar radiation. Solar Energy, 4(3), 1-19. doi:10.1016/0038-092X(60)90062-1
    .. [3] Hay, J. E., Davies, J. A. (1980). Calculations of the solar radiation incident on an inclined
       surface. In: Proceedings of the First Canadian Solar Radiation Data Workshop, 59. Ministry of Supply
       and Services, Canada.
    """
    h, hd = np.asarray(global_mj_m2, float), np.asarray(diffuse_mj_m2, float)
    plane = gains(latitude, day, tilt_deg, azimuth_deg, albedo)
    dome = hd * (1 - (h - hd) / np.maximum(sun.extraterrestrial_daily(latitude, day), 1e-9))
    from_sun = np.maximum(h * plane.global_course - dome * plane.diffuse_course, 0)
    return from_sun + dome * plane.sky + h * plane.ground

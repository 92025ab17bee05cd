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
    """A day's irradiation on the plane, in MJ/m²: beam, circumsolar, sky and ground."""
    h, hd = np.asarray(global_mj_m2, float), np.asarray(diffuse_mj_m2, float)
    plane = gains(latitude, day, tilt_deg, azimuth_deg, albedo)
    dome = hd * (1 - (h - hd) / np.maximum(sun.extraterrestrial_daily(latitude, day), 1e-9))
    from_sun = np.maximum(h * plane.global_course - dome * plane.diffuse_course, 0)
    return from_sun + dome * plane.sky + h * plane.ground

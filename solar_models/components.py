"""A day's global irradiation, split into diffuse and direct. Everything is in MJ/m² a day."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from solar_models import sun
from solar_models.catalogue import estimate
from solar_models.sun import Array


def direct_normal_daily(
    global_mj_m2: ArrayLike, diffuse_mj_m2: ArrayLike, latitude: ArrayLike, day: ArrayLike
) -> Array:
    """Direct irradiation on a plane that faces the sun: (G − Gd)/cos θz, summed over the day of the year.

    Diffuse is spread over the day as cos θz (Liu and Jordan 1960), and global as (p + q·cos ω)·cos θz
    (Collares-Pereira and Rabl 1979), which gives the sum in closed form. It is at least what the beam would
    give if it all came at noon, and at most what arrives above the atmosphere.
    """
    h, hd = np.asarray(global_mj_m2, float), np.asarray(diffuse_mj_m2, float)
    phi, delta = np.radians(latitude), np.radians(sun.declination(day))
    sunset = np.radians(sun.sunset_hour_angle(latitude, day))
    steady, swing = np.sin(phi) * np.sin(delta), np.cos(phi) * np.cos(delta)
    p, q = 0.409 + 0.5016 * np.sin(sunset - np.pi / 3), 0.6609 - 0.4767 * np.sin(sunset - np.pi / 3)
    # From noon to sunset, the integrals of cos θz and of cos ω·cos θz.
    flat = steady * sunset + swing * np.sin(sunset)
    peaked = steady * np.sin(sunset) + swing * (sunset / 2 + np.sin(2 * sunset) / 4)
    ceiling = sun.normal_irradiance(day) * sun.day_length(latitude, day) * 3600 / 1e6
    with np.errstate(divide="ignore", invalid="ignore"):
        course = h * (p * sunset + q * np.sin(sunset)) / (p * flat + q * peaked) - hd * sunset / flat
        at_noon = np.maximum(h - hd, 0) / (steady + swing)
    return np.where(sunset > 0, np.minimum(np.maximum(course, at_noon), ceiling), 0 * (h - hd))


def split_global(
    global_mj_m2: ArrayLike,
    latitude: ArrayLike,
    day: ArrayLike,
    model: str = "diffuse_erbs",
    coefficients: Mapping[str, float] | None = None,
    fitted_range: tuple[float, float] | None = None,
) -> dict[str, Array]:
    """Global, diffuse, direct horizontal and direct normal on a day of the year, with 0 ≤ Hd ≤ H ≤ H0."""
    top = sun.extraterrestrial_daily(latitude, day)
    h = np.clip(np.asarray(global_mj_m2, float), 0, top)
    data = {
        "global_mj_m2": h,
        "clearness_index": h / np.where(top > 0, top, np.nan),
        "sunset_angle": sun.sunset_hour_angle(latitude, day),
    }
    diffuse = estimate(model, data, coefficients, fitted_range)
    return {
        "global_mj_m2": h,
        "diffuse_mj_m2": diffuse,
        "direct_horizontal_mj_m2": h - diffuse,
        "direct_normal_mj_m2": direct_normal_daily(h, diffuse, latitude, day),
    }

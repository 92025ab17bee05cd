"""A day's global irradiation, split into diffuse and direct. Everything is in MJ/m² a day."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from solar_models import sun
from solar_models.catalogue import estimate, model_named
from solar_models.sun import Array

_TRANSMITTANCE = 0.7
_HORIZON_AIR_MASS = 40
#: The steps of the integral from noon to sunset.
_STEPS = 12


def direct_normal_daily(
    global_mj_m2: ArrayLike, diffuse_mj_m2: ArrayLike, latitude: ArrayLike, day: ArrayLike
) -> Array:
    """Compute a day's direct irradiation on a plane that always faces the sun.

    The result depends on the time of day at which the direct light came. It is assumed to vary as under a
    clear sky, by Beer's law, and is scaled to give H − Hd on the horizontal::

        B = 0.7^(1/cos θz)
        Hn = (H − Hd)·∫B dt / ∫B·cos θz dt

    θz is the sun's zenith angle, and the integrals run from sunrise to sunset.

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

    Returns
    -------
    numpy.ndarray
        Direct normal irradiation Hn, never more than arrives above the atmosphere. [MJ/m² a day]

    Notes
    -----
    The method is Irradia's own, and has no published source. docs/models.md gives its error against a
    pyrheliometer.
    """
    phi, delta = np.radians(latitude), np.radians(sun.declination(day))
    sunset = np.radians(sun.sunset_hour_angle(latitude, day))
    steady, swing = np.sin(phi) * np.sin(delta), np.cos(phi) * np.cos(delta)
    normal = horizontal = np.zeros(sunset.shape)
    for step in range(_STEPS):
        angle = sunset * (step + 0.5) / _STEPS
        cos_zenith = np.maximum(steady + swing * np.cos(angle), 1 / _HORIZON_AIR_MASS)
        beam = _TRANSMITTANCE ** (1 / cos_zenith)
        normal, horizontal = normal + beam, horizontal + beam * cos_zenith
    direct = np.maximum(np.asarray(global_mj_m2, float) - np.asarray(diffuse_mj_m2, float), 0)
    ceiling = sun.normal_irradiance(day) * sun.day_length(latitude, day) * 3600 / 1e6
    return np.minimum(direct * normal / horizontal, ceiling)


def split_global(
    global_mj_m2: ArrayLike,
    latitude: ArrayLike,
    day: ArrayLike,
    model: str = "diffuse_erbs",
    coefficients: Mapping[str, float] | None = None,
    fitted_range: tuple[float, float] | None = None,
) -> dict[str, Array]:
    """Split a day's global irradiation into diffuse and direct.

    A model gives the diffuse fraction Hd/H from the clearness index Kt = H/H0. Direct irradiation on the
    horizontal is H − Hd, and `direct_normal_daily` gives it on a plane that faces the sun.

    Parameters
    ----------
    global_mj_m2 : array-like
        Global irradiation H on the horizontal. [MJ/m² a day]
    latitude : array-like
        Latitude φ, negative in the south. [°]
    day : array-like
        Day of the year J, from 1.
    model : str, default "diffuse_erbs"
        The name of a diffuse model. The default is the daily correlation of [1]_.
    coefficients : mapping of str to float, optional
        The value of each coefficient. The default is the textbook's.
    fitted_range : (float, float), optional
        The range of the first input that the coefficients were fitted on, as in `Fit`. `diffuse_cubic` takes
        an input outside it as the nearest value inside. Other models ignore it.

    Returns
    -------
    dict of str to numpy.ndarray
        `global_mj_m2`, `diffuse_mj_m2`, `direct_horizontal_mj_m2` and `direct_normal_mj_m2`, clipped so that
        0 ≤ Hd ≤ H ≤ H0. [MJ/m² a day]

    References
    ----------
    .. [1] Erbs, D. G., Klein, S. A., Duffie, J. A. (1982). Estimation of the diffuse radiation fraction for
       hourly, daily and monthly-average global radiation. Solar Energy, 28(4), 293-302.
       doi:10.1016/0038-092X(82)90302-4
    """
    if (entry := model_named(model)).family != "diffuse":
        raise ValueError(f"{entry.name} is not a diffuse model")
    h0 = sun.extraterrestrial_daily(latitude, day)
    h = np.clip(np.asarray(global_mj_m2, float), 0, h0)
    data = {
        "global_mj_m2": h,
        "clearness_index": h / np.where(h0 > 0, h0, np.nan),
        "sunset_angle": sun.sunset_hour_angle(latitude, day),
    }
    diffuse = estimate(model, data, coefficients, fitted_range)
    return {
        "global_mj_m2": h,
        "diffuse_mj_m2": diffuse,
        "direct_horizontal_mj_m2": h - diffuse,
        "direct_normal_mj_m2": direct_normal_daily(h, diffuse, latitude, day),
    }

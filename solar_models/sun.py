"""Sun geometry: declination, day length and extraterrestrial irradiation.

All angles are in degrees, with south and west negative. Arguments broadcast against each other.
Daily quantities follow Allen et al. 1998 (FAO-56, equations 21 to 25 and 34) or Cooper 1969; solar time uses
the equation of time of Spencer 1971.
"""

from functools import reduce
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solar_models._choices import require_choice

Array = NDArray[np.float64]
Convention = Literal["fao56", "cooper"]

#: W/m². FAO-56 gives 0.0820 MJ/m² a minute.
SOLAR_CONSTANT_W_M2: dict[str, float] = {"fao56": 0.0820e6 / 60, "cooper": 1367.0}
#: The day of the year whose H0 is nearest to each month's mean (Klein 1977).
KLEIN_MEAN_DAYS = (17, 47, 75, 105, 135, 162, 198, 228, 258, 288, 318, 344)


def day_of_year(dates: ArrayLike) -> NDArray[np.int64]:
    """Give the day of the year of each date.

    Parameters
    ----------
    dates : array-like of dates
        Anything that numpy reads as dates, such as "2023-05-15".

    Returns
    -------
    numpy.ndarray of int
        J, from 1 on 1 January to 365 or 366.
    """
    days = np.asarray(dates).astype("datetime64[D]")
    return (days - days.astype("datetime64[Y]")).astype(np.int64) + 1


def declination(day: ArrayLike, convention: Convention = "fao56") -> Array:
    """Compute the sun's declination.

    By convention::

        fao56:   δ = 0.409·sin(2πJ/365 − 1.39) rad
        cooper:  δ = 23.45°·sin(360°·(284 + J)/365)

    Parameters
    ----------
    day : array-like
        Day of the year J, from 1.
    convention : {"fao56", "cooper"}, default "fao56"
        Equation 24 of [1]_, or the equation of [2]_.

    Returns
    -------
    numpy.ndarray
        δ, negative when the sun is south of the equator. [°]

    References
    ----------
    .. [1] Allen, R. G., Pereira, L. S., Raes, D., Smith, M. (1998). Crop evapotranspiration: guidelines for
       computing crop water requirements. FAO Irrigation and Drainage Paper, 56. Rome: FAO.
    .. [2] Cooper, P. I. (1969). The absorption of radiation in solar stills. Solar Energy, 12(3), 333-346.
       doi:10.1016/0038-092X(69)90047-4
    """
    require_choice("convention", convention, SOLAR_CONSTANT_W_M2)
    j = np.asarray(day, dtype=float)
    if convention == "fao56":
        return np.degrees(0.409 * np.sin(2 * np.pi * j / 365 - 1.39))
    return 23.45 * np.sin(2 * np.pi * (284 + j) / 365)


def normal_irradiance(day: ArrayLike, convention: Convention = "fao56") -> Array:
    """Compute the irradiance above the atmosphere, on a plane that faces the sun.

    With the solar constant Gsc, and equation 23 of [1]_ for the distance to the sun::

        G0n = Gsc·(1 + 0.033·cos(2πJ/365))

    Parameters
    ----------
    day : array-like
        Day of the year J, from 1.
    convention : {"fao56", "cooper"}, default "fao56"
        Gsc is 0.0820 MJ/m² a minute (1366.7 W/m²) for `fao56`, and 1367 W/m² for `cooper`.

    Returns
    -------
    numpy.ndarray
        G0n. [W/m²]

    References
    ----------
    .. [1] Allen, R. G., Pereira, L. S., Raes, D., Smith, M. (1998). Crop evapotranspiration: guidelines for
       computing crop water requirements. FAO Irrigation and Drainage Paper, 56. Rome: FAO.
    """
    require_choice("convention", convention, SOLAR_CONSTANT_W_M2)
    return SOLAR_CONSTANT_W_M2[convention] * (1 + 0.033 * np.cos(2 * np.pi * np.asarray(day, float) / 365))


def sunset_hour_angle(
    latitude: ArrayLike, day: ArrayLike, convention: Convention = "fao56", refraction_deg: float = 0.0
) -> Array:
    """Compute the hour angle of sunset.

    With the declination δ, by equation 25 of [1]_::

        ωs = arccos(−tan φ·tan δ)

    Parameters
    ----------
    latitude : array-like
        Latitude φ, negative in the south. [°]
    day : array-like
        Day of the year J, from 1.
    convention : {"fao56", "cooper"}, default "fao56"
        The source of the declination and the solar constant: see `declination` and `normal_irradiance`.
    refraction_deg : float, default 0
        An angle added to the sunset hour angle, to allow for refraction. [°]

    Returns
    -------
    numpy.ndarray
        ωs: 0 in polar night, even with refraction, and 180 in polar day. [°]

    References
    ----------
    .. [1] Allen, R. G., Pereira, L. S., Raes, D., Smith, M. (1998). Crop evapotranspiration: guidelines for
       computing crop water requirements. FAO Irrigation and Drainage Paper, 56. Rome: FAO.
    """
    product = np.tan(np.radians(latitude)) * np.tan(np.radians(declination(day, convention)))
    angle = np.degrees(np.arccos(np.clip(-product, -1, 1)))
    return np.minimum(angle + refraction_deg * (angle > 0), 180.0)


def day_length(
    latitude: ArrayLike, day: ArrayLike, convention: Convention = "fao56", refraction_deg: float = 0.0
) -> Array:
    """Compute the time from sunrise to sunset.

    With the sunset hour angle ωs in radians, by equation 34 of [1]_::

        N = 24·ωs/π

    Parameters
    ----------
    latitude : array-like
        Latitude φ, negative in the south. [°]
    day : array-like
        Day of the year J, from 1.
    convention : {"fao56", "cooper"}, default "fao56"
        The source of the declination and the solar constant: see `declination` and `normal_irradiance`.
    refraction_deg : float, default 0
        An angle added to the sunset hour angle, to allow for refraction. [°]

    Returns
    -------
    numpy.ndarray
        N, from 0 to 24. [h]

    References
    ----------
    .. [1] Allen, R. G., Pereira, L. S., Raes, D., Smith, M. (1998). Crop evapotranspiration: guidelines for
       computing crop water requirements. FAO Irrigation and Drainage Paper, 56. Rome: FAO.
    """
    return sunset_hour_angle(latitude, day, convention, refraction_deg) / 7.5


def extraterrestrial_daily(
    latitude: ArrayLike, day: ArrayLike, convention: Convention = "fao56", refraction_deg: float = 0.0
) -> Array:
    """Compute a day's irradiation on a horizontal plane above the atmosphere.

    With `normal_irradiance` G0n, the declination δ and the sunset hour angle ωs in radians, by equation 21 of
    [1]_::

        H0 = (24·3600/π)·G0n·(cos φ·cos δ·sin ωs + ωs·sin φ·sin δ) / 10⁶

    Parameters
    ----------
    latitude : array-like
        Latitude φ, negative in the south. [°]
    day : array-like
        Day of the year J, from 1.
    convention : {"fao56", "cooper"}, default "fao56"
        The source of the declination and the solar constant: see `declination` and `normal_irradiance`.
    refraction_deg : float, default 0
        An angle added to the sunset hour angle, to allow for refraction. [°]

    Returns
    -------
    numpy.ndarray
        H0, which is 0 in polar night. [MJ/m² a day]

    References
    ----------
    .. [1] Allen, R. G., Pereira, L. S., Raes, D., Smith, M. (1998). Crop evapotranspiration: guidelines for
       computing crop water requirements. FAO Irrigation and Drainage Paper, 56. Rome: FAO.
    """
    sunset = sunset_hour_angle(latitude, day, convention, refraction_deg)
    return _irradiation(latitude, day, -sunset, sunset, convention)


def equation_of_time(day: ArrayLike) -> Array:
    """Compute the equation of time: apparent solar time minus mean solar time.

    With B = 2π(J − 1)/365, by the series of [1]_::

        E = (720/π)·(0.0000075 + 0.001868·cos B − 0.032077·sin B − 0.014615·cos 2B − 0.040849·sin 2B)

    Parameters
    ----------
    day : array-like
        Day of the year J, from 1.

    Returns
    -------
    numpy.ndarray
        E. [min]

    References
    ----------
    .. [1] Spencer, J. W. (1971). Fourier series representation of the position of the sun. Search, 2(5), 172.
    """
    b = 2 * np.pi * (np.asarray(day, dtype=float) - 1) / 365
    series = 0.0000075 + 0.001868 * np.cos(b) - 0.032077 * np.sin(b)
    return (series - 0.014615 * np.cos(2 * b) - 0.040849 * np.sin(2 * b)) * 720 / np.pi


def hour_angle(longitude: ArrayLike, day: ArrayLike, utc_hour: ArrayLike) -> Array:
    """Compute the sun's hour angle at a time of day.

    With `equation_of_time` E in minutes [1]_::

        ω = 15·(t − 12) + λ + E/4

    Parameters
    ----------
    longitude : array-like
        Longitude λ, negative in the west. [°]
    day : array-like
        Day of the year J, from 1.
    utc_hour : array-like
        The time t in UTC, such as 13.5 for 13:30. [h]

    Returns
    -------
    numpy.ndarray
        ω, from −180 to 180. It is 0 at solar noon, and negative in the morning. [°]

    References
    ----------
    .. [1] Spencer, J. W. (1971). Fourier series representation of the position of the sun. Search, 2(5), 172.
    """
    angle = 15 * (np.asarray(utc_hour, float) - 12) + np.asarray(longitude, float) + equation_of_time(day) / 4
    return angle - 360 * np.floor((angle + 180) / 360)


def cos_zenith(latitude: ArrayLike, day: ArrayLike, angle: ArrayLike) -> Array:
    """Compute the cosine of the sun's zenith angle, without refraction.

    With the declination δ of [1]_::

        cos θz = sin φ·sin δ + cos φ·cos δ·cos ω

    Parameters
    ----------
    latitude : array-like
        Latitude φ, negative in the south. [°]
    day : array-like
        Day of the year J, from 1.
    angle : array-like
        The hour angle ω, as `hour_angle` gives it. [°]

    Returns
    -------
    numpy.ndarray
        cos θz, which is negative at night. [unitless]

    References
    ----------
    .. [1] Allen, R. G., Pereira, L. S., Raes, D., Smith, M. (1998). Crop evapotranspiration: guidelines for
       computing crop water requirements. FAO Irrigation and Drainage Paper, 56. Rome: FAO.
    """
    phi, delta = np.radians(latitude), np.radians(declination(day))
    return np.sin(phi) * np.sin(delta) + np.cos(phi) * np.cos(delta) * np.cos(np.radians(angle))


def extraterrestrial_between(
    latitude: ArrayLike, day: ArrayLike, start_angle: ArrayLike, hours: ArrayLike = 1.0
) -> Array:
    """Compute the irradiation on a horizontal plane above the atmosphere, for a part of a day.

    Only the time when the sun is up counts. With ω₁ and ω₂ the hour angles at its start and end, in radians,
    by equation 28 of [1]_::

        H0 = (12·3600/π)·G0n·(cos φ·cos δ·(sin ω₂ − sin ω₁) + (ω₂ − ω₁)·sin φ·sin δ) / 10⁶

    Parameters
    ----------
    latitude : array-like
        Latitude φ, negative in the south. [°]
    day : array-like
        Day of the year J, from 1.
    start_angle : array-like
        The hour angle at the start of the period, from −180 to 180. [°]
    hours : array-like, default 1
        The length of the period, at most 24. [h]

    Returns
    -------
    numpy.ndarray
        H0 of the period. [MJ/m²]

    References
    ----------
    .. [1] Allen, R. G., Pereira, L. S., Raes, D., Smith, M. (1998). Crop evapotranspiration: guidelines for
       computing crop water requirements. FAO Irrigation and Drainage Paper, 56. Rome: FAO.
    """
    sunset = sunset_hour_angle(latitude, day)
    start = np.asarray(start_angle, dtype=float)
    end = start + 15 * np.asarray(hours, dtype=float)
    # A second turn is the part past solar midnight, which is lit in polar day.
    turns = (0, 360) if np.any(end - 360 > -sunset) else (0,)
    lit = ([np.clip(angle - turn, -sunset, sunset) for angle in (start, end)] for turn in turns)
    return reduce(np.add, (_irradiation(latitude, day, since, until) for since, until in lit))


def _irradiation(
    latitude: ArrayLike, day: ArrayLike, start: Array, end: Array, convention: Convention = "fao56"
) -> Array:
    phi, delta = np.radians(latitude), np.radians(declination(day, convention))
    w1, w2 = np.radians(start), np.radians(end)
    swing = np.cos(phi) * np.cos(delta) * (np.sin(w2) - np.sin(w1))
    integral = swing + (w2 - w1) * np.sin(phi) * np.sin(delta)
    return np.maximum(12 * 3600 / np.pi * normal_irradiance(day, convention) * integral / 1e6, 0.0)

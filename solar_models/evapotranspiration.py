"""Reference evapotranspiration of a day, by Allen et al. 1998 (FAO-56), whose equation numbers are cited."""

import numpy as np
from numpy.typing import ArrayLike

from solar_models import sun
from solar_models.sun import Array


def saturation_kpa(temperature_c: ArrayLike) -> Array:
    """Saturation vapour pressure (equation 11)."""
    t = np.asarray(temperature_c, float)
    return 0.6108 * np.exp(17.27 * t / (t + 237.3))


def wind_at_2m(wind_speed_m_s: ArrayLike, height_m: ArrayLike = 10.0) -> Array:
    """Wind speed over short grass at 2 m, from that at another height (equation 47)."""
    return np.asarray(wind_speed_m_s, float) * 4.87 / np.log(67.8 * np.asarray(height_m, float) - 5.42)


def reference_evapotranspiration(
    global_mj_m2: ArrayLike,
    tmax_c: ArrayLike,
    tmin_c: ArrayLike,
    latitude: ArrayLike,
    day: ArrayLike,
    altitude_m: ArrayLike = 0.0,
    *,
    wind_2m_m_s: ArrayLike = np.nan,
    dew_point_c: ArrayLike = np.nan,
    humidity_max_pct: ArrayLike = np.nan,
    humidity_min_pct: ArrayLike = np.nan,
    humidity_pct: ArrayLike = np.nan,
    pressure_hpa: ArrayLike = np.nan,
) -> Array:
    """Compute a day's reference evapotranspiration, by the FAO Penman-Monteith equation.

    By equation 6 of [1]_, with no heat flux into the soil::

        ET0 = (0.408·Δ·Rn + γ·900/(T + 273)·u₂·(es − ea)) / (Δ + γ·(1 + 0.34·u₂))

    Parameters
    ----------
    global_mj_m2 : array-like
        Global irradiation H on the horizontal. [MJ/m² a day]
    tmax_c, tmin_c : array-like
        The day's highest and lowest air temperature. [°C]
    latitude : array-like
        Latitude φ, negative in the south. [°]
    day : array-like
        Day of the year J, from 1.
    altitude_m : array-like, default 0
        Altitude. [m]
    wind_2m_m_s : array-like, optional
        Mean wind speed u₂ at 2 m. It is taken as 2 where it is NaN, and as at least 0.5. [m/s]
    dew_point_c : array-like, optional
        Mean dew point, the first choice for the vapour pressure ea. [°C]
    humidity_max_pct, humidity_min_pct, humidity_pct : array-like, optional
        The highest, lowest and mean relative humidity. Without a dew point, ea comes from both extremes, else
        from the highest, else from the mean. With none of them, Tmin is taken as the dew point. [%]
    pressure_hpa : array-like, optional
        Pressure at the station. Where it is NaN, it comes from the altitude. [hPa]

    Returns
    -------
    numpy.ndarray
        ET0, never below 0. [mm a day]

    References
    ----------
    .. [1] Allen, R. G., Pereira, L. S., Raes, D., Smith, M. (1998). Crop evapotranspiration: guidelines for
       computing crop water requirements. FAO Irrigation and Drainage Paper, 56. Rome: FAO.
    """
    h, high, low, z = (np.asarray(x, float) for x in (global_mj_m2, tmax_c, tmin_c, altitude_m))
    at_high, at_low, mean = saturation_kpa(high), saturation_kpa(low), (high + low) / 2
    saturation = (at_high + at_low) / 2
    vapour = _first(
        saturation_kpa(dew_point_c),  # 14
        (at_low * np.asarray(humidity_max_pct) + at_high * np.asarray(humidity_min_pct)) / 200,  # 17
        at_low * np.asarray(humidity_max_pct) / 100,  # 18
        saturation * np.asarray(humidity_pct) / 100,  # 19
        at_low,  # 48
    )
    wind = np.maximum(_first(wind_2m_m_s, 2.0), 0.5)
    gamma = 0.665e-4 * _first(pressure_hpa, 1013 * (1 - 0.0065 * z / 293) ** 5.26)  # 7 and 8
    slope = 4098 * saturation_kpa(mean) / (mean + 237.3) ** 2  # 13

    clear = (0.75 + 2e-5 * z) * sun.extraterrestrial_daily(latitude, day)  # 37
    # The floor is ASCE-EWRI's (2005): below it the ground would gain long-wave radiation.
    clear_share = np.clip(h / np.maximum(clear, 1e-9), 0.3, 1.0)
    emitted = 4.903e-9 * ((high + 273.16) ** 4 + (low + 273.16) ** 4) / 2
    net = 0.77 * h - emitted * (0.34 - 0.14 * np.sqrt(vapour)) * (1.35 * clear_share - 0.35)  # 38 to 40
    aerodynamic = gamma * 900 / (mean + 273) * wind * np.maximum(saturation - vapour, 0)
    return np.maximum((0.408 * slope * net + aerodynamic) / (slope + gamma * (1 + 0.34 * wind)), 0)


def _first(*choices: ArrayLike) -> Array:
    found = np.asarray(choices[0], float)
    for choice in choices[1:]:
        found = np.where(np.isnan(found), choice, found)
    return found

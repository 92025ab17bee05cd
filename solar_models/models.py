"""The empirical models, as plain functions.

A global model returns the clearness index Kt = H/H0, and a diffuse model the diffuse fraction Hd/H. They are
the bare equations: `solar_models.estimate` turns them into irradiation and keeps it physical.

| argument | meaning |
|---|---|
| `relative_sunshine` | n/N, hours of sunshine over the day's length |
| `cloud_tenths` | C, cloud cover from 0 to 10 |
| `temperature_range_c` | ΔT = Tmax − Tmin, °C |
| `overnight_range_c` | Tmax − (Tmin + the next day's Tmin)/2, °C |
| `mean_range_c` | the month's mean of `overnight_range_c`, °C |
| `extraterrestrial_mj_m2` | H0, MJ/m² a day |
| `latitude`, `sunset_angle` | φ and ωs, degrees |
"""

import numpy as np
from numpy.typing import ArrayLike

from solar_models.sun import Array

Number = float | Array

#: The textbook a of `hargreaves` on a coast.
HARGREAVES_COAST = 0.19


def _array(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=float)


def angstrom_prescott(relative_sunshine: ArrayLike, a: Number = 0.25, b: Number = 0.50) -> Array:
    """Kt = a + b·n/N (Ångström 1924, Prescott 1940). The defaults are FAO-56's."""
    return a + b * _array(relative_sunshine)


def sunshine_power(relative_sunshine: ArrayLike, a: Number, b: Number) -> Array:
    """Kt = a·(n/N)^b. For monthly means only: it gives 0 on a sunless day."""
    return a * _array(relative_sunshine) ** b


def glover_mcculloch(
    relative_sunshine: ArrayLike, latitude: ArrayLike, a: Number = 0.29, b: Number = 0.52
) -> Array:
    """Kt = a·cos φ + b·n/N (Glover and McCulloch 1958)."""
    return a * np.cos(np.radians(latitude)) + b * _array(relative_sunshine)


def sunshine_temperature(
    relative_sunshine: ArrayLike, temperature_range_c: ArrayLike, a: Number, b: Number, c: Number
) -> Array:
    """Kt = a + b·n/N + c·ln ΔT: Ångström-Prescott with a term for the temperature range."""
    return a + b * _array(relative_sunshine) + c * np.log(_array(temperature_range_c))


def cloud_cover(cloud_tenths: ArrayLike, a: Number, b: Number) -> Array:
    """Kt = a + b·C (Kimball 1928)."""
    return a + b * _array(cloud_tenths)


def cloud_quadratic(cloud_tenths: ArrayLike, a: Number, b: Number, c: Number) -> Array:
    """Kt = a + b·C + c·C² (the form of Black 1956)."""
    cloud = _array(cloud_tenths)
    return a + cloud * (b + c * cloud)


def hargreaves(temperature_range_c: ArrayLike, a: Number = 0.16) -> Array:
    """Kt = a·√ΔT (Hargreaves and Samani 1982). The default is for inland places."""
    return a * np.sqrt(_array(temperature_range_c))


def hunt(temperature_range_c: ArrayLike, extraterrestrial_mj_m2: ArrayLike, a: Number, b: Number) -> Array:
    """H = a·√ΔT·H0 + b, with b in MJ/m² a day, returned as Kt (Hunt et al. 1998). It can go negative."""
    return hargreaves(temperature_range_c, a) + b / _array(extraterrestrial_mj_m2)


def bristow_campbell(
    temperature_range_c: ArrayLike, a: Number = 0.7, b: Number = 0.007, c: Number = 2.4
) -> Array:
    """Kt = a·(1 − exp(−b·ΔT^c)) (Bristow and Campbell 1984), whose b ran from 0.004 to 0.010."""
    return -a * np.expm1(-b * _array(temperature_range_c) ** c)


def bristow_campbell_1984(
    overnight_range_c: ArrayLike,
    mean_range_c: ArrayLike,
    a: Number = 0.7,
    b: Number = 0.036,
    c: Number = 2.4,
    d: Number = 0.154,
) -> Array:
    """Kt = a·(1 − exp(−B·ΔT^c)) with B = b·exp(−d·the month's mean ΔT), as Bristow and Campbell gave it."""
    return bristow_campbell(overnight_range_c, a, b * np.exp(-d * _array(mean_range_c)), c)


def climatology(a: Number) -> Array:
    """Kt = a, the calendar month's mean: the baseline that a model must beat."""
    return _array(a)


def diffuse_linear(clearness_index: ArrayLike, a: Number = 1.0, b: Number = -1.13) -> Array:
    """Hd/H = a + b·Kt (after Liu and Jordan 1960). The defaults are Page's (1961), for monthly means."""
    return a + b * _array(clearness_index)


def diffuse_cubic(clearness_index: ArrayLike, a: Number, b: Number, c: Number, d: Number) -> Array:
    """Hd/H = a + b·Kt + c·Kt² + d·Kt³ (the form of Erbs et al. 1982). Wild outside the Kt fitted on."""
    kt = _array(clearness_index)
    return a + kt * (b + kt * (c + kt * d))


def diffuse_power(clearness_index: ArrayLike, a: Number, b: Number) -> Array:
    """Hd/H = a·Kt^b."""
    return a * _array(clearness_index) ** b


def diffuse_erbs(clearness_index: ArrayLike, sunset_angle: ArrayLike) -> Array:
    """Hd/H of single days (Erbs et al. 1982): one curve for short days, ωs < 81.4°, and one for the rest."""
    kt = _array(clearness_index)
    short = np.where(kt >= 0.715, 0.143, diffuse_cubic(kt, 1, -0.2727, 2.4495, -11.9514) + 9.3879 * kt**4)
    long = np.where(kt >= 0.722, 0.175, diffuse_cubic(kt, 1, 0.2832, -2.5557, 0.8448))
    return np.minimum(np.where(_array(sunset_angle) < 81.4, short, long), 1.0)

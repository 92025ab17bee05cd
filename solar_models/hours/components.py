"""An hour's global irradiation, split into diffuse and direct normal. All are in MJ/m²."""

import numpy as np
from numpy.typing import ArrayLike

from solar_models import sun
from solar_models.hours.geometry import MJ_PER_W, SunHours
from solar_models.sun import Array

_DIRINT_WEIGHT = 2 / 3
#: Under the clearest sky, the beam keeps this share of its strength through each air mass, to the power 0.6.
_CLEAREST = 0.84


def direct_normal(global_mj_m2: Array, hours: SunHours, altitude_m: ArrayLike | None) -> Array:
    """From pvlib's DIRINT (Perez et al. 1992), which also reads the hours around, and Erbs et al. 1982.

    Diffuse is what the beam leaves of global. `altitude_m` is one value, or one for each day. With None,
    Erbs's model serves alone: DIRINT would take the smoothness of estimated hours for a steady sky.
    """
    # These are slow to import, and a process that only hands out the work does not need them.
    import pandas as pd
    from pvlib import atmosphere, irradiance

    lit = hours.cos_zenith > 0
    sunlit = hours.normal / (sun.normal_irradiance(sun.day_of_year(hours.dates))[:, None] * MJ_PER_W)
    # Each day ends with an hour of no value, or its last would be read as next to the following row's first.
    kept = np.column_stack([lit, np.ones(len(lit), bool)])
    day, hour = np.nonzero(kept)
    is_hour = hour < 24
    ghi, zenith = np.full(len(day), np.nan), np.full(len(day), 90.0)
    ghi[is_hour] = global_mj_m2[lit] / (sunlit[lit] * MJ_PER_W)
    zenith[is_hour] = np.degrees(np.arccos(hours.cos_zenith[lit]))
    normal = irradiance.erbs(ghi, zenith, sun.day_of_year(hours.dates)[day])["dni"]
    if altitude_m is not None:
        times = pd.DatetimeIndex(hours.dates.astype("datetime64[s]")[day])
        pressure = np.broadcast_to(atmosphere.alt2pres(np.asarray(altitude_m)), len(lit))[day]
        by_dirint = irradiance.dirint(pd.Series(ghi, times), pd.Series(zenith, times), times, pressure)
        normal = normal + _DIRINT_WEIGHT * np.nan_to_num(by_dirint.to_numpy() - normal)
    found = np.zeros(lit.shape)
    found[lit] = np.nan_to_num(normal[is_hour])
    return np.clip(found * sunlit * MJ_PER_W, 0, most_direct_normal(global_mj_m2, hours))


def most_direct_normal(global_mj_m2: Array, hours: SunHours) -> Array:
    """No more than global holds, nor than the clearest sky lets through."""
    height = np.maximum(hours.cos_zenith, 0.02)
    return np.minimum(np.maximum(global_mj_m2, 0) / height, hours.normal * _CLEAREST ** (height**-0.6))

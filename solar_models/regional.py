"""Brazilian coefficients of the classical equations, for a place with no pyranometer to fit them on.

They are a mean of other sites' own fits, weighted by distance and difference in height. A site within 15 km
never counts, so a station's coefficients do not depend on its own pyranometer.
"""

import json
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from solar_models.catalogue import MODELS, Scale
from solar_models.places import distance_km
from solar_models.sun import Array

_OWN_KM, _REACH_KM, _TYPICAL_ALTITUDE_M = 15, 1500, 500.0
#: By model and position: a coefficient that varies over orders of magnitude, so its logarithm is averaged.
LOGARITHMIC = {("bristow_campbell", 1)}


@cache
def fitted() -> dict[str, Any]:
    """By "model scale": the `kernel`, and `sites` with a row of position, weight and coefficients each."""
    entries = json.loads(files("solar_models.shipped").joinpath("regional.json").read_bytes())
    return {key: entry | {"sites": np.array(entry["sites"])} for key, entry in entries.items()}


def regional_coefficients(
    model: str, latitude: float, longitude: float, altitude_m: float | None = None, scale: Scale = "daily"
) -> dict[str, float] | None:
    """Give Brazilian coefficients of a classical model, for a place with no pyranometer.

    They are a weighted mean of the coefficients fitted at other sites. A site at a distance d and a
    difference in height Δz has the weight::

        w·(exp(−√(d² + (k·Δz)²) / L) + m / Σw)

    w is the site's own weight, and is 0 within 15 km. The range L, the factor k and the weight m of the
    national mean come with Irradia, for each model.

    Parameters
    ----------
    model : str
        The name of a model, such as "hargreaves".
    latitude, longitude : float
        The place, negative in the south and in the west. [°]
    altitude_m : float, optional
        Its altitude; 500 if not given. [m]
    scale : {"daily", "monthly"}, default "daily"
        Whether the coefficients are for days or for monthly means.

    Returns
    -------
    dict of str to float, or None
        The coefficients, to give to `estimate`. None if the model has no regional coefficients at this scale,
        or if the place is south of 35°S or more than 1,500 km from every site.

    Notes
    -----
    The method is Irradia's own, and has no published source. docs/models.md gives its scores.
    """
    if (entry := fitted().get(f"{model} {scale}")) is None:
        return None
    sites, height = entry["sites"], _TYPICAL_ALTITUDE_M if altitude_m is None else altitude_m
    if not (latitude > -35 and distance_km(latitude, longitude, *sites[:, :2].T).min() <= _REACH_KM):
        return None
    values = interpolated(model, sites, (latitude, longitude, height), entry["kernel"])
    return dict(zip(MODELS[model].coefficients, (float(f"{x:.4g}") for x in values), strict=True))


def interpolated(model: str, sites: Array, place: tuple[float, float, float], kernel: list[float]) -> Array:
    """`kernel` is a range in km, the km that a metre of height counts for, and the mean's weight."""
    range_km, km_per_m, national = kernel
    km = distance_km(place[0], place[1], sites[:, 0], sites[:, 1])
    own_weight = sites[:, 3] * (km > _OWN_KM)
    weights = own_weight * (
        np.exp(-np.hypot(km, km_per_m * (sites[:, 2] - place[2])) / range_km) + national / own_weight.sum()
    )
    is_log = np.array([(model, at) in LOGARITHMIC for at in range(sites.shape[1] - 4)])
    values = sites[:, 4:].copy()
    values[:, is_log] = np.log(values[:, is_log])
    mean = np.average(values, axis=0, weights=weights)
    return np.where(is_log, np.exp(mean), mean)

"""Distances on the Earth."""

import numpy as np
from numpy.typing import ArrayLike

from solar_models.sun import Array

EARTH_RADIUS_KM = 6371.0


def distance_km(
    latitude_a: ArrayLike, longitude_a: ArrayLike, latitude_b: ArrayLike, longitude_b: ArrayLike
) -> Array:
    """The great-circle distance between positions in degrees, by the haversine formula."""
    phi_a, phi_b = np.radians(latitude_a), np.radians(latitude_b)
    across = np.radians(longitude_b) - np.radians(longitude_a)
    haversine = np.sin((phi_b - phi_a) / 2) ** 2 + np.cos(phi_a) * np.cos(phi_b) * np.sin(across / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))

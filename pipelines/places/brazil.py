"""Whether a position is in Brazil, closely enough to catch a mistyped one."""

from itertools import pairwise

import numpy as np

from solar_models.places import distance_km

# fmt: off
#: Latitude and longitude, clockwise from Cape Orange. It strays from the border by less than the margin.
OUTLINE = np.array([
    (4.4, -51.5), (1.7, -49.9), (-0.2, -48.4), (-0.7, -47.0), (-1.4, -44.9), (-2.3, -43.5), (-2.8, -40.0),
    (-3.7, -38.4), (-4.9, -37.0), (-5.1, -35.4), (-7.2, -34.8), (-9.0, -35.1), (-10.5, -36.4), (-13.0, -38.4),
    (-15.8, -38.8), (-17.8, -39.0), (-19.6, -39.8), (-22.0, -41.0), (-23.0, -42.0), (-23.2, -44.3),
    (-24.0, -45.3), (-25.5, -48.2), (-28.5, -48.7), (-31.0, -50.7), (-33.7, -53.4), (-32.6, -53.3),
    (-30.9, -55.6), (-30.2, -57.6), (-27.2, -53.8), (-25.6, -54.0), (-25.6, -54.6), (-24.0, -54.3),
    (-24.0, -55.4), (-22.3, -55.8), (-22.1, -58.0), (-20.1, -58.1), (-18.2, -57.5), (-16.3, -58.4),
    (-16.3, -60.2), (-13.8, -60.5), (-13.5, -61.9), (-12.0, -65.0), (-9.7, -65.4), (-11.1, -68.6),
    (-11.0, -70.6), (-9.5, -70.6), (-10.0, -72.2), (-7.5, -74.0), (-5.1, -72.9), (-4.3, -70.0), (-1.1, -69.4),
    (0.5, -70.0), (1.7, -69.8), (2.2, -67.4), (0.7, -65.6), (2.2, -63.4), (4.2, -64.8), (3.9, -62.8),
    (5.2, -60.2), (3.9, -59.6), (2.0, -59.7), (1.2, -58.8), (2.0, -56.5), (2.6, -55.0), (2.2, -52.9),
    (4.4, -51.5),
])
# fmt: on
#: Fernando de Noronha, Rocas, Trindade, and São Pedro e São Paulo.
_ISLANDS = np.array([(-3.85, -32.42), (-3.86, -33.81), (-20.51, -29.32), (0.92, -29.35)])
_BORDER = np.concatenate([_ISLANDS, *(np.linspace(a, b, 20) for a, b in pairwise(OUTLINE))])
_MARGIN_KM = 80


def is_in_brazil(latitude: float, longitude: float) -> bool:
    crossings = sum(
        (y1 > latitude) != (y2 > latitude) and longitude < x1 + (latitude - y1) * (x2 - x1) / (y2 - y1)
        for (y1, x1), (y2, x2) in pairwise(OUTLINE.tolist())
    )
    return crossings % 2 == 1 or bool(distance_km(latitude, longitude, *_BORDER.T).min() <= _MARGIN_KM)


def why_outside(latitude: float, longitude: float) -> str:
    """For a position that is not in Brazil: a message that names the likely mistake."""
    outside = f"latitude {latitude:g}, longitude {longitude:g} is not in Brazil."
    for cause, a, b in (
        ("Are they swapped?", longitude, latitude),
        ("West is negative.", latitude, -longitude),
        ("South is negative.", -latitude, longitude),
        ("South and west are negative.", -latitude, -longitude),
        ("Are they swapped? South and west are negative.", -longitude, -latitude),
    ):
        if abs(a) <= 90 and abs(b) <= 180 and is_in_brazil(a, b):
            return f"{outside} {cause} Latitude {a:g}, longitude {b:g} is."
    return f"{outside} Give decimal degrees, such as latitude -15.79 and longitude -47.93."

"""A product's clearness index at a place, from its points around, by ordinary kriging."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solar_models.inputs import Index, Table
from solar_models.network.dense import Floats
from solar_models.places import distance_km
from solar_models.satellite.products import Product
from solar_models.sun import Array

#: A day needs a value this near. A place is at most 79 km from the centre of its cell of 1°.
NEAREST_KM = 100
#: This many points count, within this distance.
_POINTS, REACH_KM = 12, 220
_SMOOTHING_KM = 130
#: The kriged Kt, a smooth mean of it, its slopes per 100 km, and the share of its variance left unexplained.
COLUMNS = ("clearness", "smooth", "north", "east", "unexplained")


@dataclass(frozen=True)
class Field:
    """One product's values at its points. A gridded product's points are the centres of its cells."""

    product: Product
    #: A row per point: latitude and longitude.
    positions: Array
    first: np.datetime64
    #: By point, and by day from `first`; NaN for a gap.
    values: Floats

    def on(self, points: Index, dates: NDArray[Any]) -> Floats:
        """By day and point."""
        day = (dates - self.first).astype(np.int64)
        inside = (day >= 0) & (day < self.values.shape[1])
        found = np.full((len(dates), len(points)), np.nan, np.float32)
        found[inside] = self.values[points][:, day[inside]].T
        return found


def nearest_points(positions: Array, latitude: float, longitude: float) -> Index:
    """Those that count for a place, nearest first; none if even the nearest is too far."""
    km = distance_km(latitude, longitude, *positions.T)
    order = np.lexsort((*positions.T, km.round(3)))[:_POINTS]
    return order[(km[order] <= REACH_KM) & (km.min(initial=np.inf) <= NEAREST_KM)]


def clearness_at(field: Field, latitude: float, longitude: float, dates: NDArray[Any]) -> Table | None:
    """`COLUMNS` by day, with NaN where no point is near enough; None if none ever is."""
    points = nearest_points(field.positions, latitude, longitude)
    values, places = field.on(points, dates), field.positions[points]
    km = distance_km(latitude, longitude, *places.T)
    known = np.isfinite(values)
    if not (has_value := known[:, km <= NEAREST_KM].any(axis=1)).any():
        return None
    known, values = known[has_value], np.nan_to_num(values[has_value])
    _, first, pattern = np.unique(known @ 2 ** np.arange(len(points)), return_index=True, return_inverse=True)
    used, is_gridded = known[first], field.product.radiation_grid is not None
    between = _correlation(distance_km(*places.T[:, :, None], *places.T), is_gridded)
    kriging, unexplained = _ordinary_kriging(between, _correlation(km, is_gridded), used)
    smooth = used * np.exp(-((km / _SMOOTHING_KM) ** 2))
    smooth /= smooth.sum(axis=1, keepdims=True)
    offsets = (places - (latitude, longitude)) * 1.11
    slopes = smooth[..., None] * (offsets - (smooth @ offsets)[:, None])
    weights = np.concatenate([kriging[..., None], smooth[..., None], slopes / 0.5], axis=2)
    found = np.full((len(COLUMNS), len(dates)), np.nan, np.float32)
    found[:-1, has_value] = np.einsum("dp,dpc->cd", values, weights.astype(np.float32)[pattern])
    found[-1, has_value] = unexplained[pattern]
    found[0] = np.clip(found[0], 0.01, 0.85)
    return dict(zip(COLUMNS, found, strict=True))


def _correlation(km: Array, is_gridded: bool) -> Array:
    """Cells' means are more alike than pixels, which see small clouds."""
    if is_gridded:
        return np.exp(-((km / 350) ** 1.6))
    return 0.2 * np.exp(-km / 30) + 0.8 * np.exp(-((km / 450) ** 1.3))


def _ordinary_kriging(between: Array, to_place: Array, used: NDArray[np.bool_]) -> tuple[Array, Array]:
    """For each row of `used`: weights that sum to 1, and the variance of their error."""
    rows, count = used.shape
    system = np.zeros((rows, count + 1, count + 1))
    system[:, :-1, :-1] = between * (used[:, :, None] & used[:, None])
    system[:, np.arange(count), np.arange(count)] = 1.004
    system[:, -1, :-1] = system[:, :-1, -1] = used
    wanted = np.column_stack([to_place * used, np.ones(rows)])
    solved = np.linalg.solve(system, wanted[..., None])[..., 0]
    return solved[:, :-1], np.maximum(1 - (solved * wanted).sum(axis=1), 0)

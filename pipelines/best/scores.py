"""Sums up a site's held-out estimates, for the view `best_scores`."""

from itertools import chain, pairwise

import numpy as np

from solar_models.network.intervals import DISTANCE_EDGES_KM, METHODS, distance_band, whole_months
from solar_models.network.series import Estimator

BANDS = (*(f"{a}-{b} km" for a, b in pairwise((0, *DISTANCE_EDGES_KM))), f"over {DISTANCE_EDGES_KM[-1]} km")
#: Those of the table `best_errors`.
COLUMNS = (
    "station_id", "method", "held_out", "distance_band", "scale", "n",
    "measured_sum", "error_sum", "squared_error_sum", "width_sum", "covered",
)  # fmt: skip


def error_rows(station: str, estimator: Estimator) -> list[tuple[object, ...]]:
    rows: list[tuple[object, ...]] = []
    methods = ((METHODS[days["method"][0]], left_out, days) for left_out, days in estimator.held_out())
    for method, left_out, days in chain(methods, estimator.beside_satellites()):
        for scale, table in (("daily", days), ("monthly", whole_months(days))):
            measured, low, high = (
                table[name] * table["extraterrestrial_mj_m2"] for name in ("measured", "low", "high")
            )
            error = table["clearness"] * table["extraterrestrial_mj_m2"] - measured
            band = distance_band(table["nearest_km"])
            terms = (None, measured, error, error**2, high - low, (low <= measured) & (measured <= high))
            sums = np.array([np.bincount(band, term, len(BANDS)) for term in terms]).round(3)
            rows += [
                (station, method, left_out, name, scale, *values)
                for name, values in zip(BANDS, sums.T.tolist(), strict=True)
                if values[0]
            ]
    return rows

"""What a station's own measurements add to its site's estimates, and the months that result.

Each function changes, in place, a table from `Estimator.series`, whose `method` is a place in `METHODS`.
"""

import numpy as np

from solar_models.inputs import Index, Mask, Table, runs
from solar_models.network.intervals import (
    BRIGHTEST,
    DARKEST,
    ESTIMATING,
    METHODS,
    NORMAL,
    mean_distance,
    month_spread,
)
from solar_models.network.site_fits import SiteFits
from solar_models.network.smoothing import level
from solar_models.sun import Array

#: The standard error, in Kt, of one sound pyranometer as a stand-in for another close by.
_SAME_SITE_ERROR = 0.03
#: Kt of half a day's hours differs from the whole day's by about this much.
_HALF_DAY_ERROR = 0.065
#: A day's measured hours count if they carry this share of its irradiation.
_FEWEST_SHARE = 0.1
_FEWEST_CLIMATE_DAYS, _FEWEST_LEVEL_DAYS = 28, 365


def use_site(days: Table) -> None:
    """Take the measurement of whichever station at the site has one."""
    chosen = np.isfinite(days["measured"])
    _settle(days, chosen, "same_site", days["measured"][chosen], _SAME_SITE_ERROR, 0.7 * _SAME_SITE_ERROR)


def use_measurements(days: Table, irradiation: Array) -> None:
    chosen = np.isfinite(irradiation)
    clearness = irradiation[chosen] / np.maximum(days["extraterrestrial_mj_m2"][chosen], 1e-9)
    _settle(days, chosen, "measured", clearness, 0.0, 0.0)


def use_measured_hours(days: Table, irradiation: Array, share: Array) -> None:
    """Complete partly measured days, weighing their hours against the estimate by the error of each."""
    share = np.clip(share, 1e-3, 0.99)
    certain = irradiation / np.maximum(days["extraterrestrial_mj_m2"], 1e-9)
    variance, noise = days["error"] ** 2, _HALF_DAY_ERROR**2 * (1 - share) / share
    surprise = certain / share - days["clearness"]
    # The sensor checks judge whole days, so hours count only near some, and if they are believable.
    is_near_whole_days = level(days["method"] == METHODS.index("measured")) > 0
    is_vouched_for = is_near_whole_days & (surprise**2 < 16 * (variance + noise))
    chosen = (share >= _FEWEST_SHARE) & (days["method"] < len(ESTIMATING)) & is_vouched_for
    weight = (variance / (variance + noise))[chosen]
    clearness = np.maximum(days["clearness"][chosen] + weight * surprise[chosen], certain[chosen])
    error = np.sqrt((1 - weight) * variance[chosen])
    _settle(days, chosen, "completed", np.minimum(clearness, BRIGHTEST), error, 0.3 * error)
    days["low"][chosen] = np.clip(certain[chosen], days["low"][chosen], days["clearness"][chosen])


def use_monthly_means(days: Table, months: Index, clearness: Array, error: Array) -> None:
    """Scale the estimates to what a monthly file says: Kt with its standard error, 0 if it was measured."""
    for month, predicted, month_error in zip(months, clearness, error, strict=True):
        within = slice(*np.searchsorted(days["month"], [month, month + 1]))
        part = {name: column[within] for name, column in days.items()}
        estimated, h0 = part["method"] < len(ESTIMATING), part["extraterrestrial_mj_m2"]
        # A month's sunshine or temperature adds nothing to days that have their own.
        free = estimated & (month_error == 0 or part["method"] >= METHODS.index("neighbours")) & (h0 > 0)
        if np.isnan(predicted) or free.mean() <= 0.5:
            continue
        spread = month_spread(np.zeros(len(h0), np.int64), part["error"] * h0, part["lasting"] * h0)[0]
        weight = spread**2 / (spread**2 + (month_error * h0.sum()) ** 2)
        amounts = part["clearness"] * h0
        factor = 1 + weight * (predicted * h0.sum() - amounts.sum()) / amounts[free].sum()
        scaled = np.clip(part["clearness"][free] * factor, DARKEST, BRIGHTEST)
        _move(part, free, scaled)
        part["method"][free] = METHODS.index("monthly_mean")
        part["reach"][free] *= np.sqrt(1 - weight)


def use_own_level(days: Table, of_neighbours: Array, fits: SiteFits | None = None) -> None:
    """Bring days that rest on neighbours alone to the level of the site's own, so that a gap makes no step.

    That is for a site with no pyranometer to adapt them to.
    """
    is_plain = ~days["adapted"] & np.isnan(days["measured"]) & np.isfinite(of_neighbours)
    own = is_plain & (days["method"] < METHODS.index("neighbours"))
    sums: Array = np.array([own.sum(), np.sum(days["clearness"][own] - of_neighbours[own])])
    count, step = sums + (fits or SiteFits()).earlier_sums("own level", sums)
    if count >= _FEWEST_LEVEL_DAYS:
        chosen = is_plain & (days["method"] == METHODS.index("neighbours"))
        moved = days["clearness"][chosen] + step / count
        _move(days, chosen, np.clip(moved, 2 * DARKEST, BRIGHTEST - DARKEST))


def use_own_climate(days: Table, fits: SiteFits | None = None) -> None:
    """Give unadapted days with no evidence the mean of the better days of that calendar month."""
    blind = days["method"] == METHODS.index("climatology")
    calendar, known = days["month"] % 12, ~blind & (days["extraterrestrial_mj_m2"] > 0)
    sums = np.array([np.bincount(calendar[known], x, 12) for x in (None, days["clearness"][known])], float)
    count, total = sums + (fits or SiteFits()).earlier_sums("own climate", sums)
    chosen = blind & ~days["adapted"] & (count[calendar] >= _FEWEST_CLIMATE_DAYS)
    mean = total / np.maximum(count, 1)
    _move(days, chosen, mean[calendar[chosen]])


def monthly(days: Table, amounts: Table) -> Table:
    """A row per month: the means of `amounts`, and the `half_width` of global irradiation's interval."""
    month = runs(days["month"])
    count = np.bincount(month)
    scale = days["reach"] * days["extraterrestrial_mj_m2"]
    tally = np.bincount(month * len(METHODS) + days["method"], minlength=len(count) * len(METHODS))
    tally = tally.reshape(len(count), -1)
    half_width = month_spread(month, days["error"] * scale, days["lasting"] * scale) / count
    # A monthly file's measurement leaves the days uncertain, but not their mean.
    is_filed = (half_width == 0) & (tally[:, METHODS.index("monthly_mean")] > 0)
    measured = np.where(is_filed, count, tally[:, -1])
    return {name: np.bincount(month, values) / count for name, values in amounts.items()} | {
        "month": days["month"][count.cumsum() - count],
        "half_width": half_width,
        "method": np.where(measured == count, len(METHODS) - 1, tally[:, :-1].argmax(axis=1)),
        "day_count": count,
        "estimated_share": 1 - measured / count,
        "nearest_km": mean_distance(month, days["nearest_km"]),
    }


def _settle(
    days: Table, chosen: Mask, method: str, clearness: Array, error: Array | float, lasting: Array | float
) -> None:
    days["method"][chosen], days["clearness"][chosen] = METHODS.index(method), clearness
    days["error"][chosen], days["lasting"][chosen], days["reach"][chosen] = error, lasting, NORMAL
    days["low"][chosen] = np.maximum(clearness - NORMAL * error, 0)
    days["high"][chosen] = np.minimum(clearness + NORMAL * error, 1)


def _move(days: Table, chosen: Mask, clearness: Array) -> None:
    """Give these days new values, and take their intervals along."""
    step = clearness - days["clearness"][chosen]
    days["low"][chosen] = np.clip(days["low"][chosen] + step, np.minimum(DARKEST, clearness), clearness)
    days["high"][chosen] = np.clip(days["high"][chosen] + step, clearness, np.maximum(BRIGHTEST, clearness))
    days["clearness"][chosen] = clearness

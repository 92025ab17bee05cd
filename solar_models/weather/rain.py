"""Rain that behaves like rain. A mean of neighbours drizzles on most days, and never pours."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
from scipy.special import gammaincinv, ndtr

from solar_models.inputs import Index, Table, runs
from solar_models.network.site_fits import SiteFits
from solar_models.sun import Array
from solar_models.weather import climate
from solar_models.weather.interpolation import Surroundings
from solar_models.weather.record import NEIGHBOURS, SATELLITE, SIMULATED, WET_MM, Record
from solar_models.weather.regression import FOLDS, folds

_LEAST_EXPLAINED = 0.02
#: A site's ratio to its neighbours' rain is drawn towards 1 with the weight of this much rain.
_PRIOR_MM = 1500.0
#: Its calendar months are drawn towards the region's with the weight of this many days.
_PRIOR_DAYS = 20
#: The shape of the gamma distribution of a wet day's rain.
_SHAPE = 0.75
_STEPS = np.linspace(0, 0.9995, 2000)
_QUANTILES = gammaincinv(_SHAPE, _STEPS)
#: In a simulated series: the memory from day to day, and how closely rain follows a dark, humid day.
_MEMORY, _FOLLOWS = 0.4, 0.65
#: 1900, where the random numbers of every simulated series begin.
_FIRST_DAY = -25567


class RainEstimator:
    """A site's rain of one kind: from its neighbours, else from a reanalysis, else simulated."""

    def __init__(self, record: Record, around: Surroundings, kind: str) -> None:
        self._record, self._around, self._kind = record, around, kind
        kriged = around.rain(kind)
        self._by_satellite = np.zeros(len(record), bool)
        if cell := around.reanalysis:
            numbers, rain = climate.constants()["reanalysis"]["rain"], cell.rain(kind)
            self._cell = record.aligned(cell, without_drizzle(rain, cell.months, *numbers["shape"]))
            self._cell_high = (
                np.maximum(reanalysis_terms(record.aligned(cell, rain)) @ numbers["high"], 0) ** 2
            )
            self._by_satellite = np.isfinite(self._cell) & (kriged.explained < numbers["explained"])
        self._near = near = (kriged.explained > _LEAST_EXPLAINED) & ~self._by_satellite
        weights, values = np.maximum(kriged.weights[near], 0), np.fmax(kriged.values[near], 0).astype(float)
        weights /= weights.sum(axis=1, keepdims=True)
        self._mean, self._root = (np.einsum("dn,dn->d", weights, x) for x in (values, np.sqrt(values)))
        self._explained = kriged.explained[near]
        self._amounts = pooled_amounts(values, weights, record.months[near])

    @cached_property
    def _noise(self) -> Array:
        return _noise(self._record)

    def estimate(self, wetness: Array, adapt: bool) -> Table:
        """Each day's `value`, `low`, `high` and `method`, with its own year held out.

        `wetness` is a standard normal score from the site's other variables, or NaN. Without `adapt`, the
        site's own rain plays no part.
        """
        record, near, mean, root = self._record, self._near, self._mean, self._root
        known = record.rain(self._kind) if adapt else np.full(len(record), np.nan)
        fits, fold = record.fits if adapt else SiteFits(), folds(record, np.isfinite(known))
        if fits.kept("alone rain_mm", days := np.count_nonzero(np.isfinite(known))) is not None:
            # The earlier days are enough, so all of these are held out.
            fold = np.zeros_like(fold)
        elif days:
            fits.note("alone rain_mm", days, [])
        usual, wet = _climate(record, self._around, known, fold, fits)
        found = {"usual": usual, "method": np.full(len(record), SIMULATED)}
        if near.all():
            found |= {name: np.empty(len(record)) for name in ("value", "low", "high")}
        else:
            found |= _simulated(usual, wet, wetness, self._noise)
        if self._by_satellite.any():
            ratio = _ratio(known, self._cell, fold, partial(fits.earlier_sums, "rain of the cell"))
            of_cell = {
                "value": ratio * self._cell,
                "low": 0,
                "high": ratio * self._cell_high,
                "method": SATELLITE,
            }
            found |= {name: np.where(self._by_satellite, of_cell[name], found[name]) for name in of_cell}
        if not near.any():
            return found
        ratio = _ratio(known[near], mean, fold[near], partial(fits.earlier_sums, "rain around"))
        # Probability matching (Ebert 2001): a month's amounts are dealt to its days from the driest up.
        order, value = root + 0.3 * np.sqrt(mean) * (1 + np.nan_to_num(wetness[near])), np.empty(len(mean))
        value[np.lexsort((order, record.months[near]))] = self._amounts
        terms = interval_terms(ratio * mean, np.sqrt(ratio) * root, self._explained, found["usual"][near])
        low, high = np.maximum(terms @ np.array(climate.constants()["rain_interval"]).T, 0).T ** 2
        for name, column in {"value": ratio * value, "low": low, "high": high, "method": NEIGHBOURS}.items():
            found[name][near] = column
        return found | {"terms": terms, "has_neighbours": near}


def pooled_amounts(values: Array, weights: Array, months: Index) -> Array:
    """An amount for each day, rising within each month, from the neighbours' own amounts of that month.

    So a month has the total of the weighted mean, and the dry days and storms of a gauge.
    """
    day, neighbour = np.nonzero(weights * values)
    # All of a day's dry gauges count as one.
    dry = np.einsum("dn,dn->d", weights, values == 0)
    share, amount = np.r_[dry, weights[day, neighbour]], np.r_[np.zeros(len(dry)), values[day, neighbour]]
    pooled = np.argsort(np.r_[months, months[day]] * (amount.max(initial=0) + 1) + amount)
    share, amount = share[pooled], amount[pooled]
    totals = np.interp(np.arange(len(dry) + 1), np.r_[0, share.cumsum()], np.r_[0, (share * amount).cumsum()])
    return np.maximum(np.diff(totals), 0)


def interval_terms(mean: Array, root: Array, explained: Array, usual: Array) -> Array:
    """The roots of an interval's ends are weighted sums of these. `root` is the neighbours' mean root."""
    unexplained, size = 1 - explained, np.sqrt(mean)
    widening = (unexplained * term for term in (root, size, np.sqrt(usual)))
    return np.column_stack([np.ones(len(mean)), root, size, np.sqrt(size), *widening])


def without_drizzle(rain: Array, months: Index, least_mm: float, power: float) -> Array:
    """A cell's rain as a gauge in it would catch it: each month's total, on fewer and wetter days."""
    month, weight = runs(months), np.maximum(rain - least_mm, 0) ** power
    total, weights = (np.bincount(month, np.nan_to_num(x)) for x in (rain, weight))
    return weight * (total / np.maximum(weights, 1))[month]


def reanalysis_terms(rain: Array) -> Array:
    """The root of the upper end of a gauge's rain is a weighted sum of these."""
    return np.column_stack([np.ones(len(rain)), rain**0.25, rain**0.5])


def _ratio(known: Array, estimated: Array, fold: Index, earlier: Callable[[Array], Array]) -> Array:
    """By day, the site's rain over the estimate's in the other folds, and on the `earlier` days."""
    both = np.isfinite(known + estimated)
    sums = np.array([np.bincount(fold[both], x[both], FOLDS) for x in (known, estimated)], float)
    total = sums.sum(axis=1, keepdims=True)
    own, theirs = total + earlier(total) - sums + _PRIOR_MM
    return (own / theirs)[fold]


def _climate(
    record: Record, around: Surroundings, known: Array, fold: Index, fits: SiteFits
) -> tuple[Array, Array]:
    """By day: the site's mean rain, and its share of wet days."""
    cell, has_rain = record.months % 12 * FOLDS + fold, np.isfinite(known)

    def of_other_years(name: str, values: np.ndarray) -> Array:
        sums = np.bincount(cell[has_rain], values[has_rain], 12 * FOLDS).reshape(12, FOLDS)
        total = sums.sum(axis=1, keepdims=True)
        return (total + fits.earlier_sums(f"monthly {name}", total) - sums).ravel()[cell]

    days = of_other_years("days", has_rain) + _PRIOR_DAYS
    usual, wet = (
        (of_other_years(name, own) + _PRIOR_DAYS * np.maximum(around.normal(name)[0], 0)) / days
        for name, own in zip(climate.RAIN, (known, known >= WET_MM), strict=True)
    )
    return usual, np.clip(wet, 0.005, 0.95)


def _simulated(usual: Array, wet: Array, wetness: Array, noise: Array) -> Table:
    """Drawn from the site's climate."""
    scale = np.clip(usual / wet - WET_MM, 1, 30) / _SHAPE

    def amount(score: Array) -> Array:
        among_wet = (ndtr(score) - 1 + wet) / wet
        return np.where(among_wet > 0, WET_MM + scale * np.interp(among_wet, _STEPS, _QUANTILES), 0)

    follows = np.where(np.isnan(wetness), 0, _FOLLOWS)
    centre, spread = follows * np.nan_to_num(wetness), np.sqrt(1 - follows**2)
    low = amount(centre - 1.645 * spread)
    return {
        "value": amount(centre + spread * noise),
        "low": low,
        # Nothing falls below an end of 0, so all the misses are above.
        "high": amount(centre + np.where(low > 0, 1.645, 1.282) * spread),
    }


def _noise(record: Record) -> Array:
    """Each day has the same random number, whatever period is asked for."""
    site, day = record.site, np.abs(record.dates.astype(np.int64) - _FIRST_DAY)
    seed = [round(100 * (site.latitude + 90)), round(100 * (site.longitude + 180))]
    shocks = np.random.default_rng(seed).standard_normal(day.max() + 10)
    kernel = _MEMORY ** np.arange(10)
    return shocks[day[:, None] + np.arange(10)] @ kernel / np.linalg.norm(kernel)

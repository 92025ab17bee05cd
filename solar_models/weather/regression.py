"""A site's temperatures, humidity and wind from its neighbours: as at any place, and adapted to the site."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solar_models.inputs import Index, Mask, Table
from solar_models.network.dense import Floats
from solar_models.network.smoothing import shifted
from solar_models.sun import Array
from solar_models.weather import climate
from solar_models.weather.climate import INTERPOLATED
from solar_models.weather.days import HARMONICS
from solar_models.weather.interpolation import Kriged, Surroundings
from solar_models.weather.record import Record

#: Neighbours that explain less of a day than this count as none.
_LEAST_EXPLAINED = 0.03
FOLDS, _FEWEST_DAYS = 5, 30
#: The neighbours whose own variable, and whose other variables, a site may lean on.
_OWN_VARIABLE, _OTHER_VARIABLES = 24, 4
#: The penalties of the ridge regression, in days.
_PENALTY, _CROSS_PENALTY, _SEASON_PENALTY = 30.0, 100.0, 4.0
_SEASON_PENALTIES = np.r_[0.5, _SEASON_PENALTY * np.repeat([1, 4, 9], 2)]


@dataclass(frozen=True)
class Estimate:
    """By day."""

    value: Array
    error: Array
    has_neighbours: Mask


def folds(record: Record, known: Mask) -> Index:
    """Each day's fold: by year, or by quarter where one year has most of the record."""
    by_year = record.months // 12 % FOLDS
    is_even = np.bincount(by_year[known], minlength=1).max() <= 0.55 * known.sum()
    return by_year if is_even else record.months // 3 % FOLDS


class Regression:
    """Its tables have a row per term, and are in single precision, which halves the time."""

    def __init__(self, record: Record, around: Surroundings) -> None:
        self._record, self._around = record, around
        # Only a site with a record can learn from the flow.
        flow = climate.FLOW if record.columns or record.fits.earlier else ()
        self._kriged = {name: around.anomalies(name) for name in (*INTERPOLATED, *flow)}
        self._means = {name: kriged.mean for name, kriged in self._kriged.items()}
        self._earlier_neighbours = record.fits.earlier_neighbours([each.site for each in around.neighbours])
        self._season = HARMONICS.T.astype(np.float32).take(record.day_of_year, axis=1)

    def by_satellite(self, name: str) -> Mask:
        return self._kriged[name].by_satellite

    def estimates(self, name: str) -> tuple[Estimate, Estimate, Estimate]:
        """As at a place with no station; adapted to the site's other years; and from those years alone."""
        explained, known = self._kriged[name].explained, self._record[name]
        usual_sd = climate.usual(self._record.site, name)[1]
        sd = usual_sd[self._record.day_of_year]
        normal, normal_variance = self._around.normal(name)
        has_neighbours, nowhere = explained > _LEAST_EXPLAINED, np.zeros(len(known), bool)
        daily_sd = sd * np.sqrt(1 - explained)
        scale = climate.constants()[name]["place_error"]
        place = Estimate(
            normal + sd * self._means[name], scale * np.sqrt(normal_variance + daily_sd**2), has_neighbours
        )
        season = self._season * np.float32(usual_sd.mean())
        vague = Estimate(normal, scale * np.sqrt(normal_variance + sd**2), nowhere)
        alone = self._corrected(f"alone {name}", vague, known, sd, lambda _: (season, _SEASON_PENALTIES))
        compared, terms = np.where(has_neighbours, known, np.nan), partial(self._terms, name, season, sd)
        adapted = self._corrected(f"adapted {name}", place, compared, daily_sd, terms)
        # Neighbours that a site was never compared with may say less than its own climate.
        is_better = has_neighbours & (adapted.error < 1.1 * alone.error) | (alone is vague)
        value, error = (
            np.where(is_better, getattr(adapted, x), getattr(alone, x)) for x in ("value", "error")
        )
        return place, Estimate(value, error, has_neighbours & is_better), alone

    def _corrected(
        self, key: str, base: Estimate, known: Array, sd: Array, terms: Callable[[bool], tuple[Floats, Array]]
    ) -> Estimate:
        """By the earlier fit, or else by one to the `known` days. `terms` is told if it is the earlier."""
        fits, days = self._record.fits, np.count_nonzero(np.isfinite(known))
        if (kept := fits.kept(key, days)) is not None:
            value = base.value + kept[1:].astype(np.float32) @ terms(True)[0]
            return Estimate(value, kept[0] * sd, base.has_neighbours)
        if days < _FEWEST_DAYS:
            return base
        estimate, fit = _adapted(base, known, *terms(False), sd, folds(self._record, np.isfinite(known)))
        fits.note(key, days, fit)
        return estimate

    @cached_property
    def _departures(self) -> Table:
        """Of the neighbours that are ever there."""
        found = {}
        for name, kriged in self._kriged.items():
            used = np.flatnonzero(np.isfinite(kriged.values.T).sum(axis=1) >= _FEWEST_DAYS)[:_OWN_VARIABLE]
            self._record.fits.note(f"used {name}", 0, used)
            found[name] = _departures(kriged, used)
        return found

    @cached_property
    def _earlier_departures(self) -> Table:
        """Of the neighbours that the earlier fits lean on."""
        used = {name: self._record.fits.kept(f"used {name}") for name in self._kriged}
        return {
            name: _departures(self._kriged[name], self._earlier_neighbours[places.astype(np.int64)])
            for name, places in used.items()
            if places is not None
        }

    def _terms(self, name: str, season: Floats, sd: Array, is_earlier: bool) -> tuple[Floats, Array]:
        """The season, then anomalies that the site's own may follow; and the penalty of each."""
        of_all = self._earlier_departures if is_earlier else self._departures
        mean, yearly, departures = self._means[name][None], self._season[1:3], of_all[name]
        others = np.array([mean for other, mean in self._means.items() if other != name], np.float32)
        own: list[NDArray[Any]] = [mean, np.abs(mean) - 0.6, mean * yearly, departures]
        own += [np.nan_to_num([shifted(mean[0], lag) for lag in (1, -1)])]
        cross = [others, *(others * wave for wave in yearly)]
        cross += [x[:_OTHER_VARIABLES] for other, x in of_all.items() if other != name]
        cross += [departures[:_OTHER_VARIABLES] * wave for wave in yearly]
        cross += [np.roll(others, lag, axis=1) for lag in (1, -1)]
        terms = np.concatenate([season, *own, *cross], dtype=np.float32)
        terms[len(season) :] *= sd.astype(np.float32)
        penalties = np.repeat([_PENALTY, _CROSS_PENALTY], [sum(map(len, own)), sum(map(len, cross))])
        return terms, np.concatenate([_SEASON_PENALTIES, penalties])


def _departures(kriged: Kriged, used: Index) -> Floats:
    """How these neighbours depart from the kriged anomaly. An absent one does not, nor one numbered -1."""
    departures = np.zeros((len(used), len(kriged.mean)), np.float32)
    departures[used >= 0] = kriged.values.T[used[used >= 0]] - kriged.mean.astype(np.float32)
    departures[np.isnan(departures)] = 0
    return departures.clip(-3, 3)


def _adapted(
    base: Estimate, known: Array, terms: Floats, penalties: Array, sd: Array, fold: Index
) -> tuple[Estimate, Array]:
    """`base` corrected by a ridge regression, each day by the fit that left out its fold.

    The error follows `sd` from day to day, at the size of the other folds' held-out errors. Also returns the
    fit to all the days: that size, and the weight of each term.
    """
    usable = np.isfinite(known)
    # One more fold, which has no days, gives the fit to them all.
    count = np.bincount(fold[usable], minlength=FOLDS + 1)
    is_short = count.sum() - count < _FEWEST_DAYS
    weight = usable * sd[usable].mean() / sd / np.sqrt(np.mean(terms[0, usable] ** 2))
    rows = np.empty((len(terms) + 1, len(fold)), np.float32)
    np.multiply(terms, weight.astype(np.float32), out=rows[:-1])
    rows[-1] = np.where(usable, known - base.value, 0) * weight
    runs = [slice(*ends) for ends in pairwise([0, *np.flatnonzero(np.diff(fold)) + 1, len(fold)])]
    grams = np.zeros((FOLDS + 1, len(rows), len(rows)))
    for days in (days for days in runs if usable[days].any()):
        grams[fold[days.start]] += rows[:, days] @ rows[:, days].T
    others = np.subtract(grams.sum(axis=0) + np.diag([*penalties.tolist(), 0]), grams, out=grams)
    fitted = np.linalg.solve(others[:, :-1, :-1], others[:, :-1, -1:])[..., 0].astype(np.float32)
    value = base.value + np.concatenate([fitted[fold[days.start]] @ terms[:, days] for days in runs])
    scored = usable & ~is_short[fold]
    misses = np.bincount(fold[scored], np.abs(value - known)[scored] / sd[scored], FOLDS + 1)
    count = count * ~is_short
    # From the mean size, which a few wild days move less. The prior is worth ten days.
    size = (misses.sum() - misses + 10) / (count.sum() - count + 10) * np.sqrt(np.pi / 2)
    value, error = np.where(is_short[fold], [base.value, base.error], [value, size[fold] * sd])
    return Estimate(value, error, base.has_neighbours), np.append(size[-1], fitted[-1])

"""Calibrates a model by site and period, and estimates each point from a fit that did not see it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solar_models._choices import require_choice
from solar_models._folds import Folds
from solar_models.catalogue import Model, ModelLike, Quantity, estimate, model_named
from solar_models.fitting import Fits, fit_cells, usable
from solar_models.inputs import Index, Table, calendar_month, rows
from solar_models.metrics import score
from solar_models.splits import SEASONS, Split, leave_one_year_out
from solar_models.sun import Array

#: The calendar months of each period of a grouping.
Periods = Mapping[str, Collection[int]]
GROUPINGS: dict[str, Periods] = {
    "all": {"all": range(1, 13)},
    "season": SEASONS,
    "month": {f"{month:02}": (month,) for month in range(1, 13)},
}


@dataclass(frozen=True)
class Calibrated:
    """One grouping's fits, whose cells run by site, then period; and what they give for each point."""

    fits: Fits
    #: Each point's place among the grouping's periods.
    period: Index
    #: Irradiation from the fit to all the calibration points, on those points; NaN on the others.
    fitted: Array
    #: Irradiation on the validation points, each from a fit that did not see it; NaN on the others.
    held_out: Array


@dataclass(frozen=True)
class Calibration:
    """A model on the usable rows of a table. A period with no fit of its own takes the ungrouped one."""

    model: Model
    data: Table
    split: Split
    sites: int = 1
    #: The points that a fit needs. A model with inputs also needs more points than it has coefficients.
    min_points: int = 1
    minimise: Quantity | None = None
    #: One fit for all the sites, in place of one each. The split's folds must then be the same for all.
    pooled: bool = False
    #: Whether scipy checks each Bristow-Campbell fit to all the points. That is too slow for a network.
    careful: bool = False

    @property
    def fewest(self) -> int:
        return max(self.min_points, len(self.model.coefficients) + bool(self.model.inputs))

    def by(self, periods: Periods) -> Calibrated:
        if len(periods) == 1:
            return self.ungrouped
        own, whole = self._calibrate(periods), self.ungrouped
        return replace(
            own,
            fitted=np.where(np.isnan(own.fitted), whole.fitted, own.fitted),
            held_out=np.where(np.isnan(own.held_out), whole.held_out, own.held_out),
        )

    @cached_property
    def ungrouped(self) -> Calibrated:
        return self._calibrate(GROUPINGS["all"])

    @cached_property
    def _month(self) -> Index:
        return calendar_month(self.data["date"])

    @cached_property
    def _training(self) -> Table:
        model = self.model
        needed = {name: self.data[name] for name in (*model.inputs, model.target, model.base, "date")}
        return rows(needed, self.split.calibration)

    def _calibrate(self, periods: Periods) -> Calibrated:
        period = period_of_month(periods)[self._month]
        local = self.data["site"] * len(periods) + period
        if self.pooled and self.model.pooled_as_mean:
            fits = _mean_over_sites(self._fit(local, self.sites * len(periods), every_fold=True), self.sites)
        elif self.pooled:
            fits = self._fit(period, len(periods))
        else:
            fits = self._fit(local, self.sites * len(periods))
        first = (period if self.pooled else local) * fits.values.shape[1]
        return Calibrated(
            fits,
            period,
            np.where(self.split.calibration, self._estimate(fits, first), np.nan),
            np.where(self.split.validation, self._estimate(fits, first + self.split.fold), np.nan),
        )

    def _fit(self, cell: Index, cells: int, every_fold: bool = False) -> Fits:
        seen = self.split.calibration
        folds = Folds(cell[seen], self.split.fold[seen], (cells, int(self.split.fold.max(initial=0)) + 1))
        fits = fit_cells(self.model, self._training, folds, self.fewest, self.minimise, self.careful)
        if every_fold:
            return replace(fits, values=np.where(folds.used[..., None], fits.values, fits.values[:, :1]))
        return fits

    def _estimate(self, fits: Fits, problem: Index) -> Array:
        coefficients = [values.ravel()[problem] for values in np.moveaxis(fits.values, 2, 0)]
        edges = fits.edges and (fits.edges[0].ravel()[problem], fits.edges[1].ravel()[problem])
        return self.model.ratio(self.data, coefficients, edges) * self.data[self.model.base]


def period_of_month(periods: Periods) -> Index:
    """Each period's place, at the index of its calendar months."""
    if sorted(month for months in periods.values() for month in months) != list(range(1, 13)):
        raise ValueError("each month from 1 to 12 must be in exactly one period")
    place = np.zeros(13, np.int64)
    for index, months in enumerate(periods.values()):
        place[list(months)] = index
    return place


def _mean_over_sites(local: Fits, sites: int) -> Fits:
    """The mean of the sites' coefficients, with the standard error of that mean."""
    values = local.values.reshape(sites, -1, *local.values.shape[1:])
    count = np.isfinite(values).sum(axis=0)
    with np.errstate(all="ignore"):
        mean = np.nansum(values, axis=0) / count
        std_errors = np.sqrt(np.nansum((values - mean) ** 2, axis=0) / (count * (count - 1)))[:, 0]
    n = local.n.reshape(sites, -1).sum(axis=0)
    return Fits(mean, None, std_errors, n, np.full(len(n), np.nan), np.zeros(len(n), bool))


def validate(
    model: ModelLike,
    data: Table,
    split: Split | None = None,
    grouping: str | Periods = "all",
    coefficients: Mapping[str, float] | None = None,
) -> dict[str, float]:
    """Score a model on data that its fits did not see.

    Parameters
    ----------
    model : str, Model or callable
        A name in `MODELS`, a model from `define_model`, or a function that `define_model` accepts.
    data : dict of str to numpy.ndarray
        Days from `daily_inputs`, or months from `monthly_means`, with the measured irradiation [MJ/m² a day].
        Each `site` in it gets its own coefficients.
    split : Split, optional
        Which rows calibrate and which validate, from `solar_models.splits`. By default each year is left out
        in turn.
    grouping : {"all", "season", "month"} or mapping of str to list of int, default "all"
        The periods that get their own coefficients. A mapping gives the calendar months of each, as in
        `{"wet": [10, 11, 12, 1, 2, 3], "dry": [4, 5, 6, 7, 8, 9]}`. A period with too few rows uses the fit
        of the whole year.
    coefficients : mapping of str to float, optional
        If given, these are scored and nothing is fitted.

    Returns
    -------
    dict of str to float
        The metrics of `score`, over all the validation rows. Errors are in MJ/m² a day.

    See Also
    --------
    fit : What a fit minimises.
    """
    if isinstance(grouping, str):
        require_choice("grouping", grouping, GROUPINGS)
    entry = model_named(model)
    kept = usable(entry, data)
    table = rows(data, kept)
    if split is None:
        split = leave_one_year_out(table["date"], table["site"])
    else:
        split = Split(split.name[kept], split.calibration[kept], split.validation[kept], split.fold[kept])
    if coefficients is not None or entry.solver is None:
        estimated = estimate(entry, table, coefficients)
        return score(table[entry.target], np.where(split.validation, estimated, np.nan))
    periods = GROUPINGS[grouping] if isinstance(grouping, str) else grouping
    calibration = Calibration(entry, table, split, int(table["site"].max(initial=0)) + 1)
    return score(table[entry.target], calibration.by(periods).held_out)

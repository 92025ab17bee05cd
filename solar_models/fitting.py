"""Least-squares fits of the models: one, or a whole network's with every fold, in one pass."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from solar_models import _nonlinear, _saturating, significance
from solar_models._choices import require_choice
from solar_models._folds import Folds, invert
from solar_models.catalogue import STANDARD, Model, ModelLike, Quantity, estimate, model_named
from solar_models.inputs import Index, Mask, Table, complete, rows
from solar_models.sun import Array

_NO_VARIATION = "the inputs do not vary enough to tell the coefficients apart"
_UNSETTLED = "the search for the coefficients did not settle; other values in 'start' may help"


@dataclass(frozen=True)
class Fit:
    """A model's coefficients, as `fit` found them.

    Attributes
    ----------
    model : str
        The model's name.
    coefficients : dict of str to float
        The value of each coefficient.
    std_errors : dict of str to float
        The standard error of each. They allow for autocorrelation, and ±1.96 of them is a 95% interval.
    n : int
        The number of days or months fitted on.
    fitted_range : (float, float) or None
        The least and greatest value of the model's first input, in its unit. None if it has no input.
    is_plausible : bool
        Whether the coefficients are within the model's `limits`.
    is_on_bound : bool
        Whether a coefficient ended on one of its bounds.
    own_model : Model or None
        The model itself, if it was not given by name.
    """

    model: str
    coefficients: dict[str, float]
    std_errors: dict[str, float]
    n: int
    fitted_range: tuple[float, float] | None
    is_plausible: bool
    is_on_bound: bool
    own_model: Model | None = field(default=None, repr=False, compare=False)

    def estimate(self, data: Mapping[str, ArrayLike]) -> Array:
        """Estimate irradiation with these coefficients.

        Parameters
        ----------
        data : mapping of str to array-like
            The model's inputs and H0 (for a diffuse model, H), as `daily_inputs` gives them.

        Returns
        -------
        numpy.ndarray
            H, or Hd for a diffuse model. [MJ/m² a day]
        """
        return estimate(self.own_model or self.model, data, self.coefficients, self.fitted_range)


@dataclass(frozen=True)
class Fits:
    """The fits of many cells. Fold 0 is the fit to all of a cell's points; NaN stands for no fit."""

    #: By cell, fold and coefficient.
    values: Array
    #: By cell and fold: the range of the first input, for a model that is held at its edges.
    edges: tuple[Array, Array] | None
    #: The rest are of fold 0, by cell.
    std_errors: Array
    n: Index
    #: The share of the minimised quantity's variance that the fit explains.
    r2: Array
    on_bound: Mask


def usable(model: Model, data: Table) -> Mask:
    """The rows that a model can be fitted on and scored on."""
    known = complete(data, (*model.inputs, model.target, model.base)) & (data[model.base] > 0)
    for name in model.inputs:
        if model.solver in ("log", "saturating") or name == "temperature_range_c":
            known &= data[name] > 0
    # An equation may have no value on some days, as the logarithm of sunshine has none on a sunless one.
    if model not in STANDARD and model.family != "yardstick":
        with np.errstate(all="ignore"):
            known &= np.isfinite(model.function(*(data[name] for name in model.inputs), *model.start))
    if model.reads_both_extremes:
        known &= data["tmax_c"] > data["tmin_c"]
    return known & (data[model.target] > 0) if model.solver == "log" else known


def no_fit_reason(model: Model) -> str:
    """Why a fit failed although it had enough points."""
    return _UNSETTLED if model.solver == "nonlinear" else _NO_VARIATION


def fit(model: ModelLike, data: Mapping[str, ArrayLike], minimise: Quantity | None = None) -> Fit:
    """Fit a model's coefficients to measurements, by least squares.

    With f the model's ratio (Kt or Hd/H) and y the measured one, the fit minimises::

        Σ (f − y)²          for the ratio
        Σ (f − y)²·H0²      for the irradiation; H takes the place of H0 in a diffuse model
        Σ (ln f − ln y)²    for the built-in power laws, whatever `minimise` says

    Parameters
    ----------
    model : str, Model or callable
        A name in `MODELS`, a model from `define_model`, or a function that `define_model` accepts.
    data : mapping of str to array-like
        The model's inputs, with `global_mj_m2` and `extraterrestrial_mj_m2`; for a diffuse model, with
        `diffuse_mj_m2` and `global_mj_m2` [MJ/m² a day]. `daily_inputs` and `monthly_means` give such a
        table. Rows with a gap are left out. Without a `date`, the rows are taken as days in order.
    minimise : {"ratio", "irradiation"}, optional
        The quantity whose error is minimised. The default is the irradiation for temperature models and for
        equations of H, and the ratio for the others.

    Returns
    -------
    Fit
        The coefficients, with their standard errors.

    Raises
    ------
    ValueError
        If there is no fit. The message says why.

    Notes
    -----
    The standard errors are cluster-robust [1]_, over 4 to 20 blocks of consecutive rows.

    References
    ----------
    .. [1] Liang, K.-Y., Zeger, S. L. (1986). Longitudinal data analysis using generalized linear models.
       Biometrika, 73(1), 13-22. doi:10.1093/biomet/73.1.13
    """
    if minimise is not None:
        require_choice("quantity to minimise", minimise, get_args(Quantity))
    entry = model_named(model)
    own_model, model = None if isinstance(model, str) else entry, entry.name
    if entry.solver is None:
        raise ValueError(f"{model} has fixed coefficients: use estimate({model!r}, data)")
    names = (*entry.inputs, entry.target, entry.base)
    if absent := [name for name in names if name not in data]:
        raise ValueError(f"{model} needs {', '.join(absent)}")
    columns = np.broadcast_arrays(*(np.ravel(data[name]).astype(float) for name in names))
    table = dict(zip(names, columns, strict=True))
    if "date" in data and np.size(data["date"]) == len(columns[0]):
        table["date"] = np.ravel(data["date"]).astype("datetime64[D]")
    table = rows(table, usable(entry, table))
    n, fewest = len(table[entry.target]), len(entry.coefficients) + 1
    if n < fewest:
        raise ValueError(f"{model} needs at least {fewest} complete rows, and there are {n}")
    zero = np.zeros(n, np.int64)
    fits = fit_cells(entry, table, Folds(zero, zero, (1, 1)), fewest, minimise, careful=True)
    values = fits.values[0, 0]
    if np.isnan(values).any():
        raise ValueError(f"no fit of {model}: {no_fit_reason(entry)}")
    first = table[entry.inputs[0]] if entry.inputs else None
    return Fit(
        model,
        dict(zip(entry.coefficients, values.tolist(), strict=True)),
        dict(zip(entry.coefficients, fits.std_errors[0].tolist(), strict=True)),
        n,
        None if first is None else (float(first.min()), float(first.max())),
        bool(entry.plausible(*values)),
        bool(fits.on_bound[0]),
        own_model,
    )


def fit_cells(
    model: Model, data: Table, folds: Folds, fewest: int, minimise: Quantity | None, careful: bool = False
) -> Fits:
    """Fit every cell of usable rows that has `fewest` points, with all its folds and without each in turn."""
    base, inputs = data[model.base], [data[name] for name in model.inputs]
    y = data[model.target] / base
    on_irradiation = (minimise or model.minimises) == "irradiation" and model.solver != "log"
    root = base if on_irradiation else np.ones(len(y))
    if model.solver == "log":
        y = np.log(y)

    wanted = folds.used & (folds.count >= fewest)
    values, on_bound = np.full((*folds.shape, len(model.coefficients)), np.nan), np.zeros(folds.shape, bool)
    is_linear = model.solver in ("linear", "log")
    if is_linear:
        offset, gradients = _terms(model, inputs)
        values[wanted] = _linear([root * term for term in gradients], root * (y - offset), folds, wanted)
    elif model.solver == "nonlinear":
        values[wanted], on_bound[wanted] = _nonlinear.solve(model, inputs, y, root, folds, wanted)
    elif wanted.any():
        values[wanted], on_bound[wanted] = _saturating.solve(inputs[0], y, root**2, folds, wanted, careful)

    at_points = values[:, 0][folds.cell].T
    with np.errstate(all="ignore"):
        if is_linear:
            fitted = offset + sum(value * term for value, term in zip(at_points, gradients, strict=True))
        else:
            fitted, gradients = model.function(*inputs, *at_points), _gradients(model, inputs, at_points)
        residuals, cells = root * (y - fitted), folds.shape[0]
        gradients = [root * gradient for gradient in gradients]
        std_errors = significance.std_errors(gradients, residuals, folds.cell, cells, data.get("date"))
        squares, total, first_moment = (
            np.bincount(folds.cell, terms, cells) for terms in (residuals**2, (root * y) ** 2, root * y)
        )
        spread = total - first_moment**2 / folds.count[:, 0]
        r2 = np.where(spread > 1e-12 * total, 1 - squares / spread, np.nan)
    if model.solver == "log":
        values[..., 0] = np.exp(values[..., 0])
        std_errors[:, 0] *= values[:, 0, 0]
    edges = (folds.least(inputs[0]), -folds.least(-inputs[0])) if model.held_at_edge else None
    return Fits(values, edges, std_errors, folds.count[:, 0].astype(np.int64), r2, on_bound[:, 0])


def _terms(model: Model, inputs: list[Array]) -> tuple[Array | float, list[Array]]:
    """The model with every coefficient 0, and what each coefficient multiplies."""
    if model.solver == "log":
        return 0.0, [np.ones(len(inputs[0])), np.log(inputs[0])]
    units = np.eye(len(model.coefficients))
    offset = model.function(*inputs, *0 * units[0])
    return offset, [model.function(*inputs, *unit) - offset for unit in units]


def _gradients(model: Model, inputs: list[Array], coefficients: Array) -> list[Array]:
    """By each coefficient, from central differences."""
    gradients = []
    for unit, value in zip(np.eye(len(coefficients)), coefficients, strict=True):
        step = 1e-5 * np.maximum(np.abs(value), 1e-6)
        above, below = (
            model.function(*inputs, *coefficients + side * unit[:, None] * step) for side in (1, -1)
        )
        gradients.append((above - below) / (2 * step))
    return gradients


def _linear(terms: list[Array], y: Array, folds: Folds, wanted: Mask) -> Array:
    """The coefficients, by the normal equations."""
    gram = np.empty((np.count_nonzero(wanted), len(terms), len(terms)))
    for i, term in enumerate(terms):
        for j in range(i + 1):
            gram[:, i, j] = gram[:, j, i] = folds.sum(term * terms[j])[wanted]
    moments = np.column_stack([folds.sum(term * y)[wanted] for term in terms])
    return (invert(gram) * moments[:, None, :]).sum(axis=2)

"""What a model is, and how one is made from an equation or a Python function."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, SupportsIndex

import numpy as np

from solar_models.evaluation import as_sql, evaluate, is_linear
from solar_models.formula import FUNCTIONS, Equation, parse
from solar_models.quantities import INPUTS
from solar_models.sun import Array

Scale = Literal["daily", "monthly"]
Quantity = Literal["ratio", "irradiation"]
Family = Literal["sunshine", "cloud", "temperature", "weather", "baseline", "diffuse", "yardstick"]

_H0 = "extraterrestrial_mj_m2"
_FAMILIES: dict[str, Family] = {
    "sunshine_h": "sunshine",
    "cloud_tenths": "cloud",
    "tmax_c": "temperature",
    "tmin_c": "temperature",
}
#: Where the search for a coefficient begins, if nothing is said.
_START = 0.1


def _always(*_: Any) -> bool:
    return True


@dataclass(frozen=True, eq=False)
class Model:
    """A way to estimate irradiation from a day's or a month's weather. `define_model` makes one.

    Attributes
    ----------
    name, title : str
        Its name in code, and in a paper.
    family : str
        What it mainly reads (`sunshine`, `cloud`, `temperature` or `weather`), or `baseline`, `diffuse` or
        `yardstick`.
    inputs, coefficients : tuple of str
        The names of each, in the order that `function` takes them. The inputs' units are in
        `solar_models.quantities.INPUTS`.
    function : callable
        Takes the inputs and then the coefficients, and gives Kt or Hd/H.
    equation : Equation or None
        The parsed equation; None for a Python function.
    solver : {"linear", "log", "saturating", "nonlinear"} or None
        How it is fitted: as linear in its coefficients, as a·x^b on logarithms, as Bristow-Campbell's curve,
        or by a general search. None if it is never fitted.
    minimises : {"ratio", "irradiation"}
        The quantity whose squared error a fit minimises by default.
    start : tuple of float
        The value of each coefficient where a nonlinear fit begins.
    bounds : tuple of (float, float)
        The least and greatest value of each coefficient in a nonlinear fit.
    textbook : tuple of float or None
        The coefficients to use without a calibration, where the literature has any.
    references : tuple of str
        The keys of its sources. `help` on its function in `solar_models.models` shows them in full.
    limits : str
        What plausible coefficients satisfy, in words.
    plausible : callable
        Takes the coefficients, and tells whether they satisfy `limits`.
    scales : tuple of {"daily", "monthly"}
        The scales that it is meant for.
    held_at_edge : bool
        Whether an input outside the fitted range counts as the nearest value inside it.
    pooled_as_mean : bool
        Whether its pooled coefficients are the mean of the local ones, and not one fit to all the points.
    summed_from_days : bool
        Whether its fixed coefficients hold only for single days, so that a month's estimate is the mean of
        its days' estimates.
    """

    name: str
    title: str
    family: Family
    inputs: tuple[str, ...]
    coefficients: tuple[str, ...]
    function: Callable[..., Array]
    equation: Equation | None = None
    solver: Literal["linear", "log", "saturating", "nonlinear"] | None = None
    minimises: Quantity = "irradiation"
    start: tuple[float, ...] = ()
    bounds: tuple[tuple[float, float], ...] = ()
    textbook: tuple[float, ...] | None = None
    references: tuple[str, ...] = ()
    limits: str = ""
    plausible: Callable[..., Any] = _always
    scales: tuple[Scale, ...] = ("daily", "monthly")
    held_at_edge: bool = False
    pooled_as_mean: bool = False
    summed_from_days: bool = False

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        """A built-in model goes to another process by its name."""
        from solar_models.catalogue import MODELS, model_named

        is_built_in = MODELS.get(self.name) is self
        return (model_named, (self.name,)) if is_built_in else super().__reduce_ex__(protocol)

    @property
    def target(self) -> str:
        """The irradiation that it estimates."""
        return "diffuse_mj_m2" if self.family == "diffuse" else "global_mj_m2"

    @property
    def base(self) -> str:
        """The irradiation that its ratio is a share of."""
        return "global_mj_m2" if self.family == "diffuse" else _H0

    @property
    def ranged(self) -> tuple[str, ...]:
        """The measured inputs whose fitted range is kept, so that an estimate can say when it is outside."""
        return tuple(name for name in self.inputs if INPUTS[name].made_from)[:2]

    @property
    def reads_both_extremes(self) -> bool:
        """If so, a day on which the thermometer did not move is of no use to it."""
        return {"tmax_c", "tmin_c"} <= set(self.inputs)

    def ratio(
        self, data: Mapping[str, Any], coefficients: Sequence[Any], edges: tuple[Any, Any] | None = None
    ) -> Array:
        """Compute the model's ratio, clipped to the range from 0 to 1.

        Parameters
        ----------
        data : mapping of str to array-like
            The model's inputs, as `daily_inputs` gives them.
        coefficients : sequence of float or of arrays
            The coefficients, in the model's order.
        edges : (float, float), optional
            The fitted range of the first input. Only a model that is `held_at_edge` uses it.

        Returns
        -------
        numpy.ndarray
            Kt, or Hd/H for a diffuse model. [unitless]
        """
        inputs = {name: np.asarray(data[name], dtype=float) for name in self.inputs}
        if self.held_at_edge and edges is not None:
            inputs[self.inputs[0]] = np.clip(inputs[self.inputs[0]], *edges)
        if self.reads_both_extremes:
            inputs["tmax_c"] = np.where(inputs["tmax_c"] > inputs["tmin_c"], inputs["tmax_c"], np.nan)
        with np.errstate(all="ignore"):
            return np.clip(self.function(*inputs.values(), *coefficients), 0.0, 1.0)

    def ratio_sql(self) -> str:
        """Write `function` as an SQL expression.

        Returns
        -------
        str
            It reads a column for each input, and `coefficient_1`, `coefficient_2` and so on.
        """
        if not self.equation:
            raise ValueError(f"{self.name} has no equation")
        places = {name: f"coefficient_{place}" for place, name in enumerate(self.coefficients, 1)}
        ratio = as_sql(self.equation.tree, places)
        if self.equation.left == "H":
            ratio = f"{ratio} / greatest({_H0}, 1e-9)"
        return f"case when tmax_c > tmin_c then {ratio} end" if self.reads_both_extremes else ratio


def define_model(
    equation: str | Callable[..., Any],
    start: Mapping[str, float] | None = None,
    bounds: Mapping[str, Sequence[float]] | None = None,
    name: str | None = None,
) -> Model:
    """Define a model of your own, to give to `fit`, `validate` and `estimate` in place of a name.

    Parameters
    ----------
    equation : str or callable
        A formula, such as `"Kt = a + b * log(tmax_c - tmin_c)"`, or a Python function. Either gives H [MJ/m²
        a day], unless the formula starts with `Kt =` or `Hd/H =`. Inputs have the names and units of
        `solar_models.quantities.INPUTS`. Any other name is a coefficient. A formula is parsed, and never run
        as code.
    start : mapping of str to float, optional
        The value of each coefficient where a nonlinear fit begins. The default is a function's own default,
        or else 0.1. Without `start`, a coefficient in a formula is one letter and any digits.
    bounds : mapping of str to (float, float), optional
        The least and greatest value of some coefficients.
    name : str, optional
        The model's name. The default is the function's name, or "formula".

    Returns
    -------
    Model
        A formula that is linear in its coefficients and has no bounds is solved exactly. For any other model,
        a fit searches from `start`.

    Raises
    ------
    ValueError
        If there is a mistake. For a formula, the message shows its place.
    """
    start, bounds, left = dict(start or {}), dict(bounds or {}), "H"
    for given in start:
        if given in INPUTS or given in FUNCTIONS or not re.fullmatch(r"(?!pi$|ln$)[A-Za-z]\w*", given, re.A):
            raise ValueError(f"{given!r} cannot name a coefficient. Use a letter, such as a, or a1.")
    parsed = parse(equation, start or None) if isinstance(equation, str) else None
    compute: Callable[..., Any]
    if parsed:
        left, read = parsed.left, parsed.tree.names("input")
        coefficients, compute = sorted(parsed.tree.names("coefficient")), partial(_evaluated, parsed)
    elif callable(equation):
        parameters = inspect.signature(equation).parameters
        read, coefficients = parameters.keys() & INPUTS, [key for key in parameters if key not in INPUTS]
        defaults = {key: parameters[key].default for key in coefficients}
        start = {key: x for key, x in defaults.items() if x is not inspect.Parameter.empty} | start
        compute, name = equation, name or getattr(equation, "__name__", None)
    if unused := sorted((start.keys() | bounds.keys()) - {*coefficients}):
        raise ValueError(f"the equation has no coefficient '{unused[0]}'.")

    inputs = tuple(key for key in INPUTS if key in read or (left == "H" and key == _H0))
    measured = {variable for key in inputs for variable in INPUTS[key].made_from}
    family: Family = next((kind for key, kind in _FAMILIES.items() if key in measured), "weather")
    limits = tuple(_limits(key, bounds.get(key, (-np.inf, np.inf)), start.get(key)) for key in coefficients)
    is_direct = parsed is not None and is_linear(parsed.tree) and not bounds
    return Model(
        name or "formula",
        name or "formula",
        "diffuse" if left == "Hd/H" else family,
        inputs,
        tuple(coefficients),
        partial(_ratio, compute, left, read, (*inputs, *coefficients)),
        parsed,
        solver=None if not coefficients else "linear" if is_direct else "nonlinear",
        minimises="irradiation" if left == "H" or (left, family) == ("Kt", "temperature") else "ratio",
        start=tuple(
            float(np.clip(start.get(k, _START), *x)) for k, x in zip(coefficients, limits, strict=True)
        ),
        bounds=limits,
        textbook=None if coefficients else (),
    )


def _limits(name: str, bounds: Sequence[float], start: float | None) -> tuple[float, float]:
    if len(bounds) != 2 or not bounds[0] < bounds[1]:
        raise ValueError(f"the bounds of '{name}' must be a lower and then a higher number.")
    if start is not None and not bounds[0] <= start <= bounds[1]:
        raise ValueError(f"'{name}' starts at {start:g}, outside its bounds.")
    return float(bounds[0]), float(bounds[1])


def _evaluated(equation: Equation, /, **values: Any) -> Any:
    return evaluate(equation.tree, values)


def _ratio(
    compute: Callable[..., Any], left: str, read: set[str], names: Sequence[str], *arguments: Any
) -> Array:
    values = {name: np.asarray(x, dtype=float) for name, x in zip(names, arguments, strict=True)}
    result = compute(**{name: x for name, x in values.items() if name in read or name not in INPUTS})
    return result / values[_H0] if left == "H" else result

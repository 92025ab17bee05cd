"""The built-in models. Each equation is written once, and serves Python, SQL and a paper."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solar_models._choices import require_choice
from solar_models.definition import Model, Quantity, Scale, define_model
from solar_models.sun import Array

__all__ = ["MODELS", "STANDARD", "Model", "ModelLike", "Quantity", "Scale", "estimate", "model_named"]

#: A built-in model's name, a model from `define_model`, or a function to give to that.
ModelLike = str | Model | Callable[..., Any]


def _model(
    name: str,
    title: str,
    equation: str,
    references: str = "",
    start: Mapping[str, float] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    **facts: Any,
) -> Model:
    model = define_model(equation, start, bounds, name)
    return replace(model, title=title, references=tuple(references.split()), **facts)


def _within(value: Array, low: float, high: float) -> Any:
    return (value >= low) & (value <= high)


def _gives(name: str, inputs: tuple[float, ...], low: float, high: float) -> Callable[..., Any]:
    """A test of coefficients: that the model's ratio at these inputs is in this range."""
    return lambda *coefficients: _within(MODELS[name].function(*inputs, *coefficients), low, high)


_FULL_SUNSHINE = "Kt from 0.5 to 0.9 in full sunshine"
_MIDDLING_SKY = "Hd/H from 0.1 to 0.9 at Kt = 0.5"
_USUAL_RANGE = "Kt from 0.2 to 0.8 at ΔT = 10"

# fmt: off
#: Fitted every night. Within a family, simpler and better known models come first.
STANDARD = (
    _model("angstrom_prescott", "Ångström-Prescott", "Kt = a + b * relative_sunshine",
           "angstrom1924 prescott1940", textbook=(0.25, 0.50),
           limits="a ≥ 0, b > 0 and a + b from 0.5 to 0.9",
           plausible=lambda a, b: (a >= 0) & (b > 0) & _within(a + b, 0.5, 0.9)),
    _model("glover_mcculloch", "Glover-McCulloch", "Kt = a * cos(radians(latitude)) + b * relative_sunshine",
           "glover1958", textbook=(0.29, 0.52), pooled_as_mean=True,
           limits="a ≥ 0, b > 0 and a + b from 0.5 to 0.95",
           plausible=lambda a, b: (a >= 0) & (b > 0) & _within(a + b, 0.5, 0.95)),
    # It gives 0 on a sunless day.
    _model("sunshine_power", "Sunshine power law", "Kt = a * relative_sunshine^b",
           solver="log", scales=("monthly",),
           limits="a from 0.5 to 0.9 and b > 0", plausible=lambda a, b: _within(a, 0.5, 0.9) & (b > 0)),
    _model("sunshine_temperature", "Sunshine and temperature",
           "Kt = a + b * relative_sunshine + c * log(temperature_range_c)",
           limits=f"b > 0, and {_FULL_SUNSHINE} at ΔT = 12",
           plausible=lambda a, b, c: (b > 0) & _gives("sunshine_temperature", (1, 12), 0.5, 0.9)(a, b, c)),
    _model("cloud_cover", "Cloud line", "Kt = a + b * cloud_tenths", "kimball1928",
           limits="a from 0.5 to 1 and b < 0", plausible=lambda a, b: _within(a, 0.5, 1) & (b < 0)),
    _model("cloud_quadratic", "Cloud parabola", "Kt = a + b * cloud_tenths + c * cloud_tenths^2", "black1956",
           limits="Kt from 0.2 to 0.8, and falling, at C = 6",
           plausible=lambda a, b, c: _gives("cloud_quadratic", (6,), 0.2, 0.8)(a, b, c) & (b + 12 * c < 0)),
    _model("hargreaves", "Hargreaves", "Kt = a * sqrt(temperature_range_c)", "hargreaves1982",
           textbook=(0.16,), limits="a from 0.10 to 0.35", plausible=lambda a: _within(a, 0.10, 0.35)),
    _model("hunt", "Hunt", "H = a * sqrt(temperature_range_c) * extraterrestrial_mj_m2 + b", "hunt1998",
           limits="a above 0, up to 0.6", plausible=lambda a, _: (a > 0) & (a <= 0.6)),
    _model("bristow_campbell", "Bristow-Campbell", "Kt = a * (1 - exp(-b * temperature_range_c^c))",
           "bristow1984", solver="saturating", textbook=(0.7, 0.007, 2.4),
           limits="a ≥ 0.4", plausible=lambda a, *_: a >= 0.4),
    _model("bristow_campbell_1984", "Bristow-Campbell 1984",
           "Kt = a * (1 - exp(-b * exp(-d * mean_range_c) * overnight_range_c^c))",
           "bristow1984", solver=None, textbook=(0.7, 0.036, 2.4, 0.154), summed_from_days=True),
    _model("climatology", "Climatology", "Kt = a", family="baseline",
           limits="a from 0.15 to 0.80", plausible=lambda a: _within(a, 0.15, 0.80)),
    _model("diffuse_linear", "Diffuse line", "Hd/H = a + b * clearness_index", "liu1960 page1961",
           textbook=(1.0, -1.13), limits=f"b < 0, and {_MIDDLING_SKY}",
           plausible=lambda a, b: (b < 0) & _gives("diffuse_linear", (0.5,), 0.1, 0.9)(a, b)),
    _model("diffuse_power", "Diffuse power law", "Hd/H = a * clearness_index^b",
           solver="log", limits=f"b < 0, and {_MIDDLING_SKY}",
           plausible=lambda a, b: (b < 0) & _gives("diffuse_power", (0.5,), 0.1, 0.9)(a, b)),
    _model("diffuse_cubic", "Diffuse cubic",
           "Hd/H = a + b * clearness_index + c * clearness_index^2 + d * clearness_index^3", "erbs1982",
           held_at_edge=True, limits="Hd/H from 0.1 to 0.9, and falling, at Kt = 0.5",
           plausible=lambda a, b, c, d: (
               (b + c + 0.75 * d < 0) & _gives("diffuse_cubic", (0.5,), 0.1, 0.9)(a, b, c, d))),
    _model("diffuse_erbs", "Erbs",
           """Hd/H = min(1, if(sunset_angle < 81.4,
               if(clearness_index >= 0.715, 0.143, 1 - 0.2727 * clearness_index + 2.4495 * clearness_index^2
                   - 11.9514 * clearness_index^3 + 9.3879 * clearness_index^4),
               if(clearness_index >= 0.722, 0.175, 1 + 0.2832 * clearness_index - 2.5557 * clearness_index^2
                   + 0.8448 * clearness_index^3)))""",
           "erbs1982", scales=("daily",)),
)

#: Fitted where a study or a setting names them.
_OTHERS = (
    _model("sunshine_quadratic", "Sunshine parabola",
           "Kt = a + b * relative_sunshine + c * relative_sunshine^2", "ogelman1984",
           limits=_FULL_SUNSHINE, plausible=_gives("sunshine_quadratic", (1,), 0.5, 0.9)),
    _model("sunshine_cubic", "Sunshine cubic",
           "Kt = a + b * relative_sunshine + c * relative_sunshine^2 + d * relative_sunshine^3", "bahel1987",
           limits=_FULL_SUNSHINE, plausible=_gives("sunshine_cubic", (1,), 0.5, 0.9)),
    # A sunless day has no logarithm, so it is left out.
    _model("sunshine_logarithmic", "Sunshine logarithm", "Kt = a + b * log10(relative_sunshine)",
           "ampratwum1999",
           limits="a from 0.5 to 0.9 and b > 0", plausible=lambda a, b: _within(a, 0.5, 0.9) & (b > 0)),
    _model("sunshine_exponential", "Sunshine exponential", "Kt = a * exp(b * relative_sunshine)",
           "almorox2004", {"a": 0.3, "b": 1.0},
           limits=_FULL_SUNSHINE, plausible=_gives("sunshine_exponential", (1,), 0.5, 0.9)),
    _model("supit_van_kappel", "Supit-van Kappel",
           "H = extraterrestrial_mj_m2 * (a * sqrt(temperature_range_c) + b * sqrt(1 - cloud_tenths / 10))"
           " + c",
           "supit1998", limits="a > 0 and b > 0", plausible=lambda a, b, _: (a > 0) & (b > 0)),
    _model("chen", "Chen", "Kt = a * sqrt(temperature_range_c) + b", "chen2004",
           limits=_USUAL_RANGE, plausible=_gives("chen", (10,), 0.2, 0.8)),
    _model("chen_logarithmic", "Chen, logarithmic", "Kt = a * log(temperature_range_c) + b", "chen2004",
           limits=_USUAL_RANGE, plausible=_gives("chen_logarithmic", (10,), 0.2, 0.8)),
    _model("annandale", "Annandale", "Kt = a * (1 + 0.000027 * altitude_m) * sqrt(temperature_range_c)",
           "annandale2002",
           textbook=(0.16,), limits="a from 0.10 to 0.35", plausible=lambda a: _within(a, 0.10, 0.35)),
    # The power is the pressure at the altitude over that at sea level (FAO-56, equation 7).
    _model("allen", "Allen",
           "Kt = a * sqrt(((293 - 0.0065 * altitude_m) / 293)^5.26) * sqrt(temperature_range_c)", "allen1997",
           textbook=(0.17,), limits="a from 0.10 to 0.35", plausible=lambda a: _within(a, 0.10, 0.35)),
    _model("meza_varas", "Meza-Varas", "Kt = 0.75 * (1 - exp(-b * temperature_range_c^2))", "meza2000",
           {"b": 0.01}, {"b": (0, np.inf)},
           limits=_USUAL_RANGE, plausible=_gives("meza_varas", (10,), 0.2, 0.8)),
    _model("goodin", "Goodin", "Kt = a * (1 - exp(-b * temperature_range_c^c / extraterrestrial_mj_m2))",
           "goodin1999", {"a": 0.7, "b": 0.5, "c": 2.0}, {"a": (0, 1), "b": (0, np.inf), "c": (0.1, 8)},
           limits="a ≥ 0.4", plausible=lambda a, *_: a >= 0.4),
    _model("donatelli_campbell", "Donatelli-Campbell",
           "Kt = a * (1 - exp(-b * 0.017 * exp(exp(-0.053 * (tmax_c + tmin_c) / 2))"
           " * overnight_range_c^2 * exp(tmin_c / c)))",
           "donatelli1998", {"a": 0.75, "b": 0.4, "c": 60}, {"a": (0, 1), "b": (0, np.inf), "c": (5, 1000)},
           limits="a ≥ 0.4", plausible=lambda a, *_: a >= 0.4),
    # Its cloud factor, whose own b and c are 0.031 and 0.201. The clear sky's transmittance is fitted, as a.
    _model("thornton_running", "Thornton-Running",
           "Kt = a * (1 - 0.9 * exp(-(b + c * exp(-0.185 * mean_range_c)) * temperature_range_c^1.5))",
           "thornton1999", {"a": 0.75, "b": 0.031, "c": 0.201}, {"a": (0, 1), "b": (0, 1), "c": (0, 10)},
           limits="a ≥ 0.4", plausible=lambda a, *_: a >= 0.4),
    _model("de_jong_stewart", "De Jong-Stewart",
           "Kt = a * temperature_range_c^b * (1 + c * rain_mm + d * rain_mm^2)",
           "dejong1993", {"a": 0.16, "b": 0.5, "c": 0, "d": 0},
           limits=f"{_USUAL_RANGE} with no rain", plausible=_gives("de_jong_stewart", (10, 0), 0.2, 0.8)),
    _model("hunt_rain", "Hunt with rain",
           "H = a * sqrt(temperature_range_c) * extraterrestrial_mj_m2 + b * tmax_c + c * rain_mm"
           " + d * rain_mm^2 + e",
           "hunt1998", limits="a above 0, up to 0.6", plausible=lambda a, *_: (a > 0) & (a <= 0.6)),
)
# fmt: on

MODELS: dict[str, Model] = {model.name: model for model in (*STANDARD, *_OTHERS)}


def model_named(model: ModelLike) -> Model:
    if not isinstance(model, str):
        return model if isinstance(model, Model) else define_model(model)
    require_choice("model", model, MODELS)
    return MODELS[model]


def estimate(
    model: ModelLike,
    data: Mapping[str, ArrayLike],
    coefficients: Mapping[str, float] | None = None,
    fitted_range: tuple[float, float] | None = None,
) -> Array:
    """Estimate irradiation with a model.

    The model gives a ratio, which is clipped to the range from 0 to 1. Then H = Kt·H0, or for a diffuse model
    Hd = (Hd/H)·H. `solar_models.models` has each equation and its source.

    Parameters
    ----------
    model : str, Model or callable
        A name in `MODELS`, a model from `define_model`, or a function that `define_model` accepts.
    data : mapping of str to array-like
        The model's inputs, with `extraterrestrial_mj_m2`; for a diffuse model, with `global_mj_m2` [MJ/m² a
        day]. `daily_inputs` and `monthly_inputs` give such a table.
    coefficients : mapping of str to float, optional
        The value of each coefficient. The default is the textbook's.
    fitted_range : (float, float), optional
        The range of the first input that the coefficients were fitted on, as in `Fit`. `diffuse_cubic` takes
        an input outside it as the nearest value inside. Other models ignore it.

    Returns
    -------
    numpy.ndarray
        H, or Hd for a diffuse model; NaN where an input is NaN. [MJ/m² a day]

    Raises
    ------
    ValueError
        If the model is unknown, or it needs other inputs or coefficients.
    """
    entry = model_named(model)
    if coefficients is None and entry.textbook is None:
        raise ValueError(f"{entry.name} has no textbook values: give {', '.join(entry.coefficients)}")
    if coefficients is not None and set(coefficients) != set(entry.coefficients):
        raise ValueError(f"{entry.name} takes the coefficients {', '.join(entry.coefficients) or '(none)'}")
    if absent := [name for name in (*entry.inputs, entry.base) if name not in data]:
        raise ValueError(f"{entry.name} needs {', '.join(dict.fromkeys(absent))}")
    values = entry.textbook if coefficients is None else [coefficients[name] for name in entry.coefficients]
    base = np.asarray(data[entry.base], dtype=float)
    # With no light there is no ratio, and nothing to share out.
    return np.where(base == 0, 0.0, entry.ratio(data, values or (), fitted_range) * base)

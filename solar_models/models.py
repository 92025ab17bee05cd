"""Each built-in model as a plain function, such as `hargreaves(temperature_range_c, a=0.16)`.

A global model returns the clearness index Kt = H/H0, and a diffuse model the diffuse fraction Hd/H. They are
the bare equations: `solar_models.estimate` turns them into irradiation and keeps it physical. `help` on one
shows its equation, its arguments and its source.
"""

import inspect
from collections.abc import Callable
from itertools import zip_longest
from typing import Any

from solar_models._sources import SOURCES
from solar_models.catalogue import MODELS, Model
from solar_models.quantities import INPUTS
from solar_models.sun import Array

#: The textbook a of `hargreaves` on a coast.
HARGREAVES_COAST = 0.19


def _docstring(model: Model) -> str:
    ratio = "diffuse fraction Hd/H" if model.family == "diffuse" else "clearness index Kt = H/H0"
    parameters = [
        f"{name} : float or numpy.ndarray\n    {INPUTS[name].meaning} [{INPUTS[name].unit or 'unitless'}]"
        for name in model.inputs
    ]
    for name, value in zip_longest(model.coefficients, model.textbook or ()):
        default = "" if value is None else f", default {value:g}"
        parameters.append(f"{name} : float{default}\n    A coefficient, for inputs in the units above.")
    sources = [f".. [{number}] {SOURCES[key]}" for number, key in enumerate(model.references, 1)]
    sections = {
        "Parameters": parameters,
        "Returns": ["float or numpy.ndarray", f"    The {ratio}, not clipped. [unitless]"],
        "Notes": [f"Plausible coefficients have {model.limits}."] if model.limits else [],
        "References": sources or ["No original source is known."],
    }
    return "\n\n".join(
        [
            f"{model.title}: compute the {ratio}.",
            f"The equation is::\n\n    {model.equation and model.equation.text}",
            *("\n".join([title, "-" * len(title), *lines]) for title, lines in sections.items() if lines),
        ]
    )


def _plain_function(model: Model) -> Callable[..., Array]:
    kind, needed = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.empty
    defaults = zip_longest(model.coefficients, model.textbook or (), fillvalue=needed)
    signature = inspect.Signature(
        [inspect.Parameter(name, kind) for name in model.inputs]
        + [inspect.Parameter(str(name), kind, default=default) for name, default in defaults]
    )

    def function(*arguments: Any, **named: Any) -> Array:
        given = signature.bind(*arguments, **named)
        given.apply_defaults()
        return model.function(*given.args)

    function.__doc__ = _docstring(model)
    function.__name__ = function.__qualname__ = model.name
    vars(function)["__signature__"] = signature
    return function


globals().update({name: _plain_function(model) for name, model in MODELS.items()})


def __getattr__(name: str) -> Callable[..., Array]:
    # Also tells a type checker what the module's other names are.
    raise AttributeError(f"there is no model {name!r}: use one of {', '.join(MODELS)}")

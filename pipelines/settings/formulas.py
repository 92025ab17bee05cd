"""A user's own models: the `[formulas.NAME]` tables of `irradia.toml` and of a study."""

import json
import re
from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, Annotated

from pydantic import AfterValidator, Field, ValidationInfo, field_validator

from pipelines.errors import suggestion
from pipelines.settings.loading import Section

# The library is imported only where there is a formula, so that a refresh with nothing new needs no numpy.
if TYPE_CHECKING:
    from solar_models.definition import Model

#: Names that mean something else where a model's name may stand.
_RESERVED = ("all", "measured", "random_forest", "best_series")


class Formula(Section):
    """Each key is described in docs/formulas.md."""

    start: dict[str, float] = Field(default_factory=dict)
    bounds: dict[str, tuple[float, float]] = Field(default_factory=dict)
    equation: str

    @field_validator("equation")
    @classmethod
    def _parses(cls, equation: str, info: ValidationInfo) -> str:
        """Checked last, with the other keys, so that a message has the equation's line."""
        if info.data.keys() == {"start", "bounds"}:
            _model("formula", json.dumps(info.data | {"equation": equation}))
        return equation

    def model(self, name: str) -> "Model":
        return _model(name, self.model_dump_json())


@cache
def _model(name: str, formula: str) -> "Model":
    """Cached, because models are compared by identity."""
    from solar_models import define_model

    return define_model(**json.loads(formula), name=name)


def _well_named(formulas: dict[str, Formula]) -> dict[str, Formula]:
    for name in formulas:
        if not re.fullmatch(r"[^\W\d][\w-]{0,39}", name):
            raise ValueError(f"{name!r} cannot name a model. Use up to 40 letters, digits and underscores.")
        if name in _RESERVED or name in catalogue({}):
            raise ValueError(f"the name '{name}' is taken. Give the formula another.")
    return formulas


Formulas = Annotated[dict[str, Formula], AfterValidator(_well_named)]


def catalogue(formulas: Mapping[str, Formula]) -> dict[str, "Model"]:
    """The built-in models and these, by name."""
    from solar_models import MODELS

    return MODELS | {name: formula.model(name) for name, formula in formulas.items()}


def check_nightly(name: str, formulas: Mapping[str, Formula]) -> None:
    known = catalogue(formulas)
    if name not in known:
        raise ValueError(f"in 'models', there is no model '{name}'. {suggestion(name, known)}")
    if name in formulas and known[name].family == "diffuse":
        raise ValueError(f"in 'models', '{name}' is a diffuse formula, which only a study can fit.")

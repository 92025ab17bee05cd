"""A study's file."""

from collections.abc import Callable, Collection, Mapping
from contextvars import ContextVar
from datetime import date
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    ModelWrapValidatorHandler,
    ValidationInfo,
    field_validator,
    model_validator,
)

from pipelines.errors import UsageError, suggestion
from pipelines.modelling.method import NIGHTLY
from pipelines.modelling.yardsticks import YARDSTICKS
from pipelines.settings.fits import StationCode
from pipelines.settings.formulas import Formulas, catalogue
from pipelines.settings.loading import Section, load_toml
from solar_models.catalogue import STANDARD, Model, Quantity, Scale
from solar_models.metrics import PercentOf, score
from solar_models.sun import Convention
from solar_models.validation import period_of_month

RECIPES = {path.stem: path for path in sorted((Path(__file__).parent / "recipes").glob("*.toml"))}
Grouping = Literal["all", "season", "month"]


#: While a study is being checked, the models that it may name.
_KNOWN: ContextVar[Mapping[str, Model]] = ContextVar("known models")


def _one_of(kind: str, known: Callable[[], Collection[str]]) -> AfterValidator:
    def check(name: str) -> str:
        if name not in known():
            raise ValueError(f"there is no {kind} '{name}'. {suggestion(name, known())}")
        return name

    return AfterValidator(check)


def _complete(fixed: dict[str, dict[str, float]]) -> dict[str, dict[str, float]]:
    for model, values in fixed.items():
        names = _KNOWN.get()[model].coefficients
        if set(values) != set(names) or model in YARDSTICKS:
            raise ValueError(f"{model} takes the coefficients {', '.join(names) or '(none)'}")
    return fixed


def _global_models() -> list[str]:
    return [name for name, model in _KNOWN.get().items() if model.inputs and model.family != "diffuse"]


ModelName = Annotated[str, _one_of("model", _KNOWN.get)]
ModelOrAll = Annotated[str, _one_of("model", lambda: [*_KNOWN.get(), "all"])]
Metric = Annotated[str, _one_of("metric", partial(score, [], []))]
Fixed = Annotated[dict[ModelName, dict[str, float]], AfterValidator(_complete)]
_Once = AfterValidator(lambda names: tuple(dict.fromkeys(names)))


class SplitBy(Section):
    """With no key, each year is left out in turn."""

    cutoff: date | None = None
    calibration_years: tuple[int, ...] = ()
    validation_years: tuple[int, ...] = ()

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.cutoff and (self.calibration_years or self.validation_years):
            raise ValueError("give a cutoff or years, not both")
        if both := set(self.calibration_years) & set(self.validation_years):
            raise ValueError(f"{min(both)} cannot both calibrate and validate")
        return self


class Conventions(Section):
    geometry: Convention = "fao56"
    refraction_deg: float = Field(default=0, ge=0, le=2)
    mean_days: bool = False
    minimise: Quantity | None = None
    score: Quantity = "irradiation"
    percent_of: PercentOf = "observed"


class Trends(Section):
    model: Annotated[str, _one_of("global model", _global_models)] = "angstrom_prescott"


class Published(Section):
    """Figures that the original study printed. Without a station they stand beside any station's."""

    station: StationCode | None = None
    pooled: bool = False
    model: ModelName
    scale: Scale | None = None
    grouping: Grouping = "all"
    period: str = "all"
    coefficients: tuple[float, ...] = ()
    fit_r2: float | None = None
    calibration: dict[Metric, float] = Field(default_factory=dict)
    validation: dict[Metric, float] = Field(default_factory=dict)


class PublishedTrend(Section):
    station: StationCode
    component: Literal["global", "diffuse"] = "global"
    period: str
    sneyers_u: float


class _Scope(Section):
    """What a station may set for itself, in place of the study's."""

    start: date | None = None
    end: date | None = None
    models: Annotated[tuple[ModelOrAll, ...], _Once] = ()
    split: SplitBy | None = None
    coefficients: Fixed = Field(default_factory=dict)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.end < self.start:
            raise ValueError("end is before start")
        return self


class StudyStation(_Scope):
    id: StationCode
    name: str = ""
    reference: StationCode | None = None
    temperature: StationCode | None = None
    trend_start: date | None = None


class _Formulas(Section):
    formulas: Formulas = Field(default_factory=dict)


class Study(_Scope):
    """Each key is described in docs/studies.md."""

    name: str = ""
    title: str = ""
    notes: str = ""
    title_pt: str = ""
    notes_pt: str = ""
    formulas: Formulas = Field(default_factory=dict)
    stations: tuple[StudyStation, ...] = ()
    scales: Annotated[tuple[Scale, ...], _Once] = Field(("daily", "monthly"), min_length=1)
    groupings: Annotated[tuple[Grouping, ...], _Once] = Field(("all",), min_length=1)
    seasons: dict[str, tuple[int, ...]] | None = None
    conventions: Conventions = Conventions()
    same_days: bool = False
    pooled: bool = False
    exclude_suspect: bool | None = None
    min_days: int | None = Field(None, ge=1)
    min_months: int | None = Field(None, ge=1)
    trends: Trends | None = None
    metrics: tuple[Metric, ...] = ("rmse", "rmse_pct", "mbe", "r2", "d", "c")
    published: tuple[Published, ...] = ()
    published_trends: tuple[PublishedTrend, ...] = ()

    @model_validator(mode="wrap")
    @classmethod
    def _with_formulas(cls, given: Any, check: ModelWrapValidatorHandler[Self], info: ValidationInfo) -> Self:
        """The formulas come first, since other keys name them. The context has those of the home."""
        own = {"formulas": given["formulas"]} if isinstance(given, dict) and "formulas" in given else {}
        formulas = (info.context or {}) | _Formulas.model_validate(own).formulas
        token = _KNOWN.set(catalogue(formulas) | YARDSTICKS)
        try:
            study = check(given)
            named = study._named() | study.formulas.keys()
            used = {name: formula for name, formula in formulas.items() if name in named}
            return study.model_copy(update={"formulas": used})._can_run()
        finally:
            _KNOWN.reset(token)

    @field_validator("stations", mode="before")
    @classmethod
    def _bare_codes(cls, given: Any) -> Any:
        return [s if isinstance(s, dict) else {"id": s} for s in given] if isinstance(given, list) else given

    @field_validator("stations")
    @classmethod
    def _each_once(cls, stations: tuple[StudyStation, ...]) -> tuple[StudyStation, ...]:
        codes = [station.id for station in stations]
        if twice := [code for code in codes if codes.count(code) > 1]:
            raise ValueError(f"{twice[0]} is listed twice")
        return stations

    @field_validator("seasons")
    @classmethod
    def _cover_the_year(cls, seasons: dict[str, tuple[int, ...]]) -> dict[str, tuple[int, ...]]:
        period_of_month(seasons)
        if len(seasons) < 2 or "all" in seasons:
            raise ValueError("name two seasons or more, and none of them 'all'")
        return seasons

    def _named(self) -> set[str]:
        scopes: list[_Scope] = [self, *self.stations]
        names = {name for scope in scopes for name in (*scope.models, *scope.coefficients)}
        return (names | ({self.trends.model} if self.trends else set())) - {"all"}

    def _can_run(self) -> Self:
        for model in (self.catalogue[name] for name in sorted(self._named())):
            if not set(model.scales) & set(self.scales):
                raise ValueError(f"{model.name} is a {model.scales[0]} model: add that to 'scales'")
        if self.trends and ("monthly" not in self.scales or "all" not in self.groupings):
            raise ValueError("trends need \"monthly\" in 'scales' and \"all\" in 'groupings'")
        if self.seasons and "season" not in self.groupings:
            raise ValueError("'seasons' has no effect unless 'groupings' has \"season\"")
        return self

    @property
    def catalogue(self) -> dict[str, Model]:
        """Every model that it may name."""
        return catalogue(self.formulas) | YARDSTICKS

    def models_at(self, station: StudyStation) -> tuple[str, ...]:
        """Those named, and those with fixed coefficients; with neither, the nightly set and the formulas."""
        named = station.models or (*self.models, *self.coefficients)
        if not named and not station.coefficients:
            named = (*(model.name for model in STANDARD), *self.formulas)
        extra = [self.trends.model] if self.trends and not station.models else []
        each = (name for entry in named for name in (self.catalogue if entry == "all" else [entry]))
        return tuple(dict.fromkeys((*each, *station.coefficients, *extra)))


def load_study(name_or_file: str, store_as: str | None = None, formulas: Formulas | None = None) -> Study:
    """A recipe by its name, or a file. Its rows go under `store_as`, else its `name`, else its file's.

    It may name the home's `formulas`, and then holds those as its own.
    """
    path = RECIPES.get(name_or_file) or Path(name_or_file).expanduser()
    if not path.is_file():
        hint = "" if path.suffix else f" {suggestion(name_or_file, RECIPES)}"
        raise UsageError(f"'{name_or_file}' is neither a recipe nor a file.{hint}")
    study = load_toml(path, Study, formulas)
    name = store_as or study.name or path.stem
    if name == NIGHTLY:
        raise UsageError(f"'{NIGHTLY}' is the name of the nightly fits. Give the study another with --name.")
    return study.model_copy(update={"name": name, "title": study.title or name})

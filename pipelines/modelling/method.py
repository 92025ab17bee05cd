"""What to fit, where and how. The nightly fits and the studies differ only in these."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from numpy.typing import NDArray

from pipelines.settings import Settings
from pipelines.settings.fits import FitsSettings
from pipelines.settings.formulas import catalogue
from solar_models.catalogue import STANDARD, Model, Quantity, Scale
from solar_models.inputs import Table
from solar_models.metrics import PercentOf
from solar_models.splits import Split, leave_one_year_out
from solar_models.sun import Convention
from solar_models.validation import GROUPINGS, Calibration, Periods

NIGHTLY = "default"


@dataclass(frozen=True)
class FitStation:
    """A station whose inputs the models read."""

    station_id: str
    latitude: float
    #: The station whose pyranometer it is fitted to, if any.
    reference_id: str | None
    #: The station whose temperatures and other weather it uses, if not its own.
    thermometer_id: str | None = None
    start_date: date | None = None
    end_date: date | None = None
    altitude_m: float | None = None
    #: None where it must not take Brazil's regional coefficients.
    longitude: float | None = None


@dataclass(frozen=True)
class Method:
    """The defaults are those of the nightly fits."""

    settings: FitsSettings
    #: The share of its days that a month needs.
    month_share: float
    study: str = NIGHTLY
    models: tuple[Model, ...] = STANDARD
    scales: tuple[Scale, ...] = ("daily", "monthly")
    groupings: Mapping[str, Periods] = field(default_factory=lambda: GROUPINGS)
    #: Takes the points' dates and sites.
    split: Callable[[NDArray[Any], NDArray[Any]], Split] = leave_one_year_out
    #: Coefficients, by model, that are scored in place of a fit.
    fixed: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    #: Every global model is fitted and scored on the days that all of them can use.
    same_days: bool = False
    geometry: Convention = "fao56"
    refraction_deg: float = 0.0
    mean_days: bool = False
    minimise: Quantity | None = None
    score: Quantity = "irradiation"
    percent_of: PercentOf = "observed"
    #: Takes a station, and gives the `date` and the held-out `global_mj_m2` of each day of its site.
    best_series: Callable[[str], Table] | None = None

    @property
    def is_study(self) -> bool:
        """A study keeps its held-out estimates and its tests, and has scipy check its fits."""
        return self.study != NIGHTLY

    def models_at(self, scale: Scale) -> list[Model]:
        return [model for model in self.models if scale in model.scales]

    def groupings_of(self, model: Model) -> Mapping[str, Periods]:
        return {"month": GROUPINGS["month"]} if model.family == "baseline" else self.groupings

    def min_points(self, scale: Scale) -> int:
        return self.settings.min_days if scale == "daily" else self.settings.min_months

    def calibration(
        self, model: Model, points: Table, split: Split, sites: int, fewest: int, pooled: bool = False
    ) -> Calibration:
        return Calibration(model, points, split, sites, fewest, self.minimise, pooled, self.is_study)


def nightly_method(settings: Settings) -> Method:
    known = catalogue(settings.nightly_formulas)
    models = dict.fromkeys((*STANDARD, *(known[name] for name in settings.fits.models)))
    return Method(settings.fits, settings.quality.month_share, models=tuple(models))

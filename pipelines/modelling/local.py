"""Fits, scores and ranks every model at each site of a batch."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from pipelines.modelling import fit_rows, score_rows, yardsticks
from pipelines.modelling.blocks import Block, as_frame, only, rounded, with_stations
from pipelines.modelling.fit_rows import labels
from pipelines.modelling.method import FitStation, Method
from pipelines.modelling.ranking import Candidate, HeldOutErrors
from pipelines.modelling.records import Records, variables_of
from solar_models.catalogue import Model, Scale
from solar_models.inputs import Index, Mask, Table, measurements_behind
from solar_models.models import HARGREAVES_COAST
from solar_models.quantities import INPUTS
from solar_models.regional import regional_coefficients
from solar_models.splits import Split
from solar_models.sun import Array
from solar_models.validation import Calibration, Periods

#: The diffuse curve of a station with no fit to use.
TEXTBOOK_DIFFUSE = {"daily": "diffuse_erbs", "monthly": "diffuse_linear"}
_LACKING = {"sunshine_h": "sunshine", "cloud_tenths": "cloud cover", "tmax_c": "temperature extremes"}


@dataclass(frozen=True)
class Results:
    """Rows of the tables of these names, without their study."""

    fits: pl.DataFrame
    metrics: pl.DataFrame
    rankings: pl.DataFrame = field(default_factory=pl.DataFrame)
    study_estimates: pl.DataFrame = field(default_factory=pl.DataFrame)
    model_comparisons: pl.DataFrame = field(default_factory=pl.DataFrame)


NOTHING = Results(fit_rows.fits_frame([]), pl.DataFrame())


def calibrate(records: Records) -> Results:
    method, sites = records.method, records.sites
    runs = [_ModelRun(records, model, scale) for scale in method.scales for model in method.models_at(scale)]
    rankings: list[Block] = []
    tests: list[dict[str, object]] = []
    chosen: dict[tuple[Scale, str, str], Mask] = {}
    comparable: dict[tuple[Scale, str], list[Candidate]] = defaultdict(list)
    for run in runs:
        comparable[run.scale, run.model.target] += run.candidates
    for (scale, _), candidates in comparable.items():
        if candidates:
            errors = HeldOutErrors(candidates, method, scale)
            rankings += errors.ranking()
            chosen |= errors.choices()
            tests += errors.comparisons() if method.is_study else ()

    fits = [rows for run in runs for rows in run.fits]
    for rows in fits:
        key = rows["scale"], rows["model"], rows["grouping"]
        if rows["source"] == "local" and key in chosen:
            rows["is_chosen"] = chosen[key][rows["site"]]
    return Results(
        fit_rows.fits_frame(fits, sites),
        score_rows.metrics_frame([rows for run in runs for rows in run.metrics], method, sites),
        with_stations(rounded(as_frame(rankings)), sites),
        score_rows.estimates_frame([rows for run in runs for rows in run.estimates], sites),
        with_stations(pl.DataFrame(tests).fill_nan(None), sites),
    )


class _ModelRun:
    """One model at one scale: its rows, and its candidates for the ranking."""

    def __init__(self, records: Records, model: Model, scale: Scale) -> None:
        model = yardsticks.with_inputs(model, records, scale)
        self.records, self.model, self.scale = records, model, scale
        self.method: Method = records.method
        self.sites = len(records.sites)
        self.points: Table = records.points(model, scale)
        self.split: Split = records.split(self.points)
        self.has_points = np.bincount(self.points["site"], minlength=self.sites) > 0
        self.has_inputs = records.have(scale, measurements_behind(model.inputs))
        self.fits: list[Block] = []
        self.metrics: list[Block] = []
        self.estimates: list[Block] = []
        self.candidates: list[Candidate] = []

        if model.family == "yardstick":
            self._yardstick()
        elif model.name in self.method.fixed:
            self._given("fixed", [self.method.fixed[model.name]] * self.sites, np.ones(self.sites, bool))
        elif model.solver:
            self._calibrate()
        if model.textbook is not None:
            is_fallback = model.name == TEXTBOOK_DIFFUSE[scale]
            of_use = self.has_points | is_fallback if model.family == "diffuse" else self.has_inputs
            values = [self._textbook(site) for site in records.sites]
            self._given("textbook", values, of_use, is_chosen=is_fallback or model.family != "diffuse")
        self._regional()

    def _regional(self) -> None:
        """Brazil's coefficients, except where the user has said that a station is coastal."""
        model, settings = self.model, self.method.settings
        values = np.full((self.sites, len(model.coefficients)), np.nan)
        for at, site in enumerate(self.records.sites if settings.regional else ()):
            is_coastal = model.name == "hargreaves" and site.station_id in settings.coastal_stations
            if self.has_inputs[at] and site.longitude is not None and not is_coastal:
                place = site.latitude, site.longitude, site.altitude_m
                if found := regional_coefficients(model.name, *place, self.scale):
                    values[at] = list(found.values())
        if (known := np.isfinite(values).any(axis=1)).any():
            self._given("regional", values, known, is_chosen=True)

    def _textbook(self, site: FitStation) -> tuple[float, ...]:
        is_coastal = site.station_id in self.method.settings.coastal_stations
        if is_coastal and self.model.name in ("hargreaves", "annandale"):
            return (HARGREAVES_COAST,)
        return self.model.textbook or ()

    def _given(self, source: str, values: ArrayLike, at: Mask, is_chosen: bool = False) -> None:
        """Coefficients that were not fitted, a row for each site. They have seen none of the points."""
        model, points, split, coefficients = self.model, self.points, self.split, np.asarray(values, float)
        plausible = np.broadcast_to(model.plausible(*coefficients.T), self.sites)
        rows = {"site": np.arange(self.sites), "period": "all", "is_plausible": plausible}
        rows |= fit_rows.coefficient_columns(model, coefficients)
        self._add_fits(only(rows, at), source, "all", is_chosen)
        if not self.has_points.any():
            return
        estimated = self.records.ratio(model, self.scale, points, coefficients) * points[model.base]
        samples = {"validation": np.where(split.validation, estimated, np.nan)}
        if (apart := split.calibration & ~split.validation).any():
            samples["calibration"] = np.where(apart, estimated, np.nan)
        self._add_metrics(source, "all", samples)
        # The ranking has only what a station can find by itself, or in the literature.
        if source != "regional":
            held_out, size = samples["validation"], np.zeros(self.sites, np.int64)
            self._add_candidate(Candidate(model, source, "all", points, held_out, size, plausible))

    def _yardstick(self) -> None:
        self._add_fits(self._reasons(), "local", "all")
        if self.has_points.any():
            model, points = self.model, self.points
            estimated, self.split = yardsticks.held_out(model, self.records, self.scale, points, self.split)
            self._add_metrics("local", "all", {"validation": estimated})
            size, plausible = np.zeros(self.sites, np.int64), np.ones(self.sites, bool)
            self._add_candidate(Candidate(model, "local", "all", points, estimated, size, plausible))

    def _calibrate(self) -> None:
        groupings = self.method.groupings_of(self.model)
        self._add_fits(self._reasons(), "local", next(iter(groupings)))
        if not self.has_points.any():
            return
        is_mean = self.model.family == "baseline" and self.scale == "monthly"
        fewest = 1 if is_mean else self.method.min_points(self.scale)
        calibration = self.method.calibration(self.model, self.points, self.split, self.sites, fewest)
        for grouping, periods in groupings.items():
            self._group(calibration, grouping, periods)

    def _group(self, calibration: Calibration, grouping: str, periods: Periods) -> None:
        model, points, site = self.model, self.points, self.points["site"]
        result = calibration.by(periods)
        fitted, unfitted = fit_rows.fitted_rows(calibration, result, periods, self.scale)
        found: Mask = np.isfinite(result.fits.values[:, 0, 0]).reshape(self.sites, -1)
        has_fit = np.count_nonzero(found, axis=1) > 0
        self._add_fits(fitted, "local", grouping)
        self._add_fits(only(unfitted, has_fit[unfitted["site"]]), "local", grouping)
        # Where no period has a fit, one row gives the reason of the period with the most points.
        rest = only(unfitted, (self.has_points & ~has_fit)[unfitted["site"]])
        fullest = rest["n"].reshape(-1, len(periods)).argmax(axis=1)
        rest = only(rest, np.arange(len(fullest)) * len(periods) + fullest)
        reasons = {name: rest[name] for name in ("site", "n", "no_fit_reason")}
        self._add_fits(reasons | {"period": "all"}, "local", grouping)
        if not has_fit.any():
            return

        samples = {"calibration": result.fitted, "validation": result.held_out}
        samples = {name: np.where(has_fit[site], values, np.nan) for name, values in samples.items()}
        self._add_metrics("local", grouping, samples)
        size = found.sum(axis=1) * len(model.coefficients)
        plausible = ~np.isin(np.arange(self.sites), fitted["site"][~fitted["is_plausible"]])
        if len(periods) > 1:
            is_own = found.ravel()[site * len(periods) + result.period]
            own = {name: np.where(is_own, values, np.nan) for name, values in samples.items()}
            self._add_metrics("local", grouping, own, result.period, [*periods])
            # The periods with no fit of their own use the ungrouped one, which then counts too.
            uses_ungrouped = ~found.all(axis=1)
            size += uses_ungrouped * len(model.coefficients)
            plausible &= ~uses_ungrouped | model.plausible(*calibration.ungrouped.fits.values[:, 0].T)
        candidate = Candidate(model, "local", grouping, points, samples["validation"], size, plausible)
        self._add_candidate(candidate, result.period, [*periods])

    def _reasons(self) -> Block:
        """A row for each site with no point to fit on."""
        records, scale, settings = self.records, self.scale, self.method.settings
        sound = " outside suspect periods" if settings.exclude_suspect else ""
        unit = "day" if scale == "daily" else "complete month"
        reach = f"{settings.pair_max_km:g} km and {settings.pair_max_height_m:g} m of height"
        needed = variables_of(self.model)
        causes = {
            f"no {scale} {_LACKING.get(name, name)}": ~records.have(scale, (name,))
            for name in needed
            if name in INPUTS and (name != "tmin_c" or "tmax_c" not in needed)
        }
        if "altitude_m" in self.model.inputs:
            causes["no altitude"] = np.array([site.altitude_m is None for site in records.sites])
        if "diffuse_mj_m2" in needed:
            causes[f"no {scale} diffuse measurement{sound}"] = ~records.have(scale, ("diffuse_mj_m2",))
        causes[f"no pyranometer within {reach}"] = np.array([s.reference_id is None for s in records.sites])
        otherwise = f"no {unit} has both the inputs and radiation{sound}"
        reason = np.select(list(causes.values()), list(causes), otherwise)
        rows = {"site": np.arange(self.sites), "no_fit_reason": reason, "period": "all", "n": 0}
        return only(rows, ~self.has_points)

    def _add_fits(self, rows: Block, source: str, grouping: str, is_chosen: bool = False) -> None:
        rows = rows | labels(self.model, source, self.scale, grouping) | {"family": self.model.family}
        self.fits.append(rows | {"has_inputs": self.has_inputs[rows["site"]], "is_chosen": is_chosen})

    def _add_metrics(
        self,
        source: str,
        grouping: str,
        samples: Mapping[str, Array],
        period: Index | None = None,
        periods: Sequence[str] = ("all",),
    ) -> None:
        scores = score_rows.scored(self.method, self.model, self.points, self.split, samples, period, periods)
        self.metrics += [rows | labels(self.model, source, self.scale, grouping) for rows in scores]

    def _add_candidate(
        self, entry: Candidate, period: Index | None = None, periods: Sequence[str] = ("all",)
    ) -> None:
        self.candidates.append(entry)
        if self.method.is_study:
            rows = score_rows.held_out(self.model, self.points, self.split, entry.held_out, period, periods)
            self.estimates.append(rows | labels(self.model, entry.source, self.scale, entry.grouping))

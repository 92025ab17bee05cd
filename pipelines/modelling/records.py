"""Reads stations from the warehouse, and gives each model the days or months that it can use."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial

import numpy as np
import polars as pl

from pipelines import sql
from pipelines.database import Database
from pipelines.modelling.method import FitStation, Method
from solar_models import inputs
from solar_models.catalogue import Model, Scale
from solar_models.fitting import usable
from solar_models.inputs import (
    MEASURED,
    VARIABLES,
    Mask,
    Table,
    complete,
    measurements_behind,
    month_key,
    rows,
)
from solar_models.splits import Split
from solar_models.sun import Array

_SITE_COLUMNS = {
    **dict.fromkeys(("station_id", "reference_id", "thermometer_id"), pl.String),
    **dict.fromkeys(("start_date", "end_date"), pl.Date),
}


def variables_of(model: Model) -> tuple[str, ...]:
    """The measured variables that a fit of the model needs."""
    return measurements_behind((*model.inputs, model.target))


def as_table(frame: pl.DataFrame) -> Table:
    return {column.name: column.to_numpy() for column in frame}


def joined(tables: Sequence[Table]) -> Table:
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def read_records(db: Database, sites: Sequence[FitStation], exclude_suspect: bool) -> pl.DataFrame:
    """The days and months of these sites. A row's `site` is its place in `sites`."""
    listed = pl.DataFrame([asdict(site) for site in sites], _SITE_COLUMNS).with_row_index("site")
    listed = listed.with_columns(pl.col("thermometer_id").fill_null(pl.col("station_id")))
    return db.frame(sql.step("fit_records"), {"exclude_suspect": exclude_suspect}, sites=listed)


class Records:
    """The whole records of some sites, from the rows that `read_records` gives, or the warehouse."""

    def __init__(self, source: Database | pl.DataFrame, sites: Sequence[FitStation], method: Method) -> None:
        self.sites, self.method = sites, method
        if isinstance(source, Database):
            source = read_records(source, sites, method.settings.exclude_suspect)
        read = {name for model in method.models for name in model.inputs}
        self._variables = tuple(dict.fromkeys((*MEASURED, *measurements_behind(read))))
        # Dropped, because every table is copied many times.
        self._unread = {*VARIABLES, "altitude_m", "day_of_year"} - {*self._variables, *read}
        days, months = (as_table(source.filter(scale=scale).drop("scale")) for scale in ("daily", "monthly"))
        self._latitude = np.array([site.latitude for site in sites])
        self._altitude = np.array([site.altitude_m for site in sites], float)
        self._days = self._with_inputs(inputs.daily_inputs, days)
        self._months = self._whole_months(months)
        # Models that read the same variables share their tables, and what is worked out from them.
        self._prepared: dict[tuple[Scale, tuple[str, ...]], Table] = {}
        self._points: dict[tuple[int, bytes], Table] = {}
        self._splits: dict[int, Split] = {}
        self._sites_with: dict[tuple[Scale, tuple[str, ...]], Mask] = {}

    def having(self, scale: Scale, variables: tuple[str, ...]) -> Table:
        """The days or months that have all these measured variables."""
        if (scale, variables) not in self._prepared:
            if scale == "daily":
                self._prepared[scale, variables] = rows(self._days, complete(self._days, variables))
            else:
                self._prepared[scale, variables] = self._monthly(self.having("daily", variables), variables)
        return self._prepared[scale, variables]

    def points(self, model: Model, scale: Scale) -> Table:
        """What the model is fitted and scored on."""
        table = self.having(scale, self.needed(model, scale))
        kept = np.logical_and.reduce([usable(peer, table) for peer in self._peers(model, scale)])
        if (key := (id(table), kept.tobytes())) not in self._points:
            self._points[key] = table if kept.all() else rows(table, kept)
        return self._points[key]

    def split(self, points: Table) -> Split:
        """The method's split of a table that `points` gave."""
        if id(points) not in self._splits:
            self._splits[id(points)] = self.method.split(points["date"], points["site"])
        return self._splits[id(points)]

    def needed(self, model: Model, scale: Scale) -> tuple[str, ...]:
        """The columns that a day must have, to be one of the model's points or to enter one."""
        peers = self._peers(model, scale)
        needed = measurements_behind(name for peer in peers for name in variables_of(peer))
        if self.method.same_days and any("overnight_range_c" in peer.inputs for peer in peers):
            needed += ("overnight_range_c",)
        return needed

    def _peers(self, model: Model, scale: Scale) -> list[Model]:
        """The model, and those that it must share its days with."""
        return [model, *self.alternatives(model, scale)] if self.method.same_days else [model]

    def alternatives(self, model: Model, scale: Scale) -> list[Model]:
        """The method's models of the same irradiation, except those that have no data here."""
        same = [other for other in self.method.models_at(scale) if other.target == model.target]
        return [other for other in same if usable(other, self.having(scale, variables_of(other))).any()]

    def ratio(self, model: Model, scale: Scale, points: Table, coefficients: Array) -> Array:
        """The model at these points, given each site's coefficients as a row."""
        ratio = model.ratio(points, list(coefficients[points["site"]].T))
        if scale == "monthly" and model.summed_from_days:
            # Where the points are measured, only measured days count: both means must be of the same days.
            measured = (model.target,) if np.isfinite(points[model.target]).all() else ()
            days = self.having("daily", (*model.inputs, *measured))
            each = model.ratio(days, list(coefficients[days["site"]].T)) * days[model.base]
            months = inputs.monthly_means(days | {model.target: each}, [model.target], 0)
            _, at, found = np.intersect1d(month_key(points), month_key(months), return_indices=True)
            ratio[at] = months["clearness_index"][found]
        return ratio

    def have(self, scale: Scale, variables: tuple[str, ...]) -> Mask:
        """For each site, whether it ever has these variables together."""
        if (scale, variables) not in self._sites_with:
            tables = [self._days] if scale == "daily" else [self._days, self._months]
            found = [table["site"][complete(table, ("latitude", *variables))] for table in tables]
            self._sites_with[scale, variables] = np.bincount(np.concatenate(found), None, len(self.sites)) > 0
        return self._sites_with[scale, variables]

    def _monthly(self, days: Table, variables: tuple[str, ...]) -> Table:
        means = inputs.monthly_means(days, variables, self.method.month_share)
        if self.method.mean_days:
            means = self._whole_months(means)
        # A variable that came from a monthly file has no days to match.
        filed = complete(self._months, variables) & ~np.isin(month_key(self._months), month_key(days))
        both = joined([rows(self._months, filed), means])
        return rows(both, np.argsort(month_key(both)))

    def _whole_months(self, means: Table) -> Table:
        return self._with_inputs(partial(inputs.monthly_inputs, mean_days=self.method.mean_days), means)

    def _with_inputs(self, derive: Callable[..., Table], measured: Table) -> Table:
        site = measured["site"]
        table = derive(
            measured["date"],
            self._latitude[site],
            site=site,
            altitude_m=self._altitude[site],
            convention=self.method.geometry,
            refraction_deg=self.method.refraction_deg,
            **{name: measured[name] for name in self._variables},
        )
        return {name: column for name, column in table.items() if name not in self._unread}

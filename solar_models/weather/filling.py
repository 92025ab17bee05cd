"""A whole day of weather for every day of a site, and how the methods did on the days that it measured."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial

import numpy as np

from solar_models.inputs import Mask, Table
from solar_models.inputs import rows as rows_of
from solar_models.network.classical import combined
from solar_models.network.smoothing import shifted
from solar_models.sun import Array
from solar_models.weather import own_evidence
from solar_models.weather.climate import FILLED, INTERPOLATED, REACH
from solar_models.weather.days import Days
from solar_models.weather.interpolation import Surroundings
from solar_models.weather.rain import RainEstimator
from solar_models.weather.record import (
    CIVIL_RAIN,
    CLIMATOLOGY,
    COMPLETED,
    DAILY_WEATHER,
    MEASURED,
    MORNING_RAIN,
    NEIGHBOURS,
    SAME_SITE,
    SATELLITE,
    WET_MM,
    Record,
)
from solar_models.weather.regression import Estimate, Regression

#: The variables of each sensor, which fail together.
_SENSORS = (FILLED[:3], FILLED[3:5], FILLED[5:])
#: Each pair's first is never above its second.
_ORDERED = (
    ("tmin_c", "tmax_c"),
    ("tmin_c", "temperature_c"),
    ("temperature_c", "tmax_c"),
    ("dew_point_c", "tmax_c"),
)
#: How a wet day departs from its estimate, by variable.
_WETNESS = {"clearness": -1.0, "humidity_pct": 1.0, "tmax_c": -0.7}
#: Two gauges at one site differ by about this, in the root of a day's rain.
_SAME_SITE_RAIN = 0.35


class Filler:
    """Its tables have a row per day of the record: `value`, `low`, `high` and `method`.

    `hours` has what incomplete days' hours say: each variable, `<variable>_error`, `rain_part_mm` and
    `rain_part_share`. Wind comes as the root of its speed, and goes out as its speed.
    """

    def __init__(
        self,
        record: Record,
        neighbours: Sequence[Record],
        hours: Days | None = None,
        rain: str = CIVIL_RAIN,
        reanalysis: Record | None = None,
    ) -> None:
        self.record, self._hours, self._rain = record, hours or Days(record.site, {}), rain
        self.around = Surroundings(record, neighbours, reanalysis)
        self._regression = regression = Regression(record, self.around)
        self._estimates = {name: regression.estimates(name) for name in INTERPOLATED}
        adapted = [self._estimates[name][1] for name in INTERPOLATED]
        residuals = [
            (record[name] - e.value) / e.error for name, e in zip(INTERPOLATED, adapted, strict=True)
        ]
        self.residuals = np.clip(np.column_stack(residuals), -5, 5)
        self.rain = RainEstimator(record, self.around, rain)
        values = np.count_nonzero(np.isfinite(self.residuals))
        fit = record.fits.choose("correlation", values, partial(own_evidence.correlations, self.residuals))
        self._correlation = fit.reshape(len(INTERPOLATED), -1)

    def series(self) -> dict[str, Table]:
        found = {name: self._known(name, self._with_hours(name, self._informed(name))) for name in FILLED}
        for _ in range(3):
            for lower, upper in _ORDERED:
                _put_in_order(found[lower], found[upper])
        return {name: _finished(name, table) for name, table in found.items()} | {"rain_mm": self._rainfall()}

    def uses_earlier(self, name: str) -> bool:
        """Whether a variable is adapted to the site's earlier days, and not to these."""
        known = self.record.rain(self._rain) if name == "rain_mm" else self.record[name]
        return self.record.fits.kept(f"alone {name}", np.count_nonzero(np.isfinite(known))) is not None

    def held_out(self, names: Collection[str] = (*FILLED, "rain_mm")) -> Iterator[tuple[str, str, Table]]:
        """The variable, what the estimate did not see, and a table of measured days with `measured` added."""
        for name in (name for name in FILLED if name in names and name in self.record.columns):
            place, adapted, alone = self._estimates[name]
            is_measured = self.record.methods[name] == MEASURED
            measured = self.record[name] ** 2 if name == "wind_speed_m_s" else self.record[name]
            sensor = next(sensor for sensor in _SENSORS if name in sensor)
            by_others = self._informed(name, np.array([other not in sensor for other in INTERPOLATED]))
            by_hours = self._with_hours(name, self._table(name, adapted))
            for left_out, table, kept in (
                ("station", self._table(name, place), True),
                ("year", self._table(name, adapted), adapted.has_neighbours),
                ("year", self._table(name, alone), True),
                ("year", by_others, by_others["method"] == DAILY_WEATHER),
                ("hours", by_hours, by_hours["method"] == COMPLETED),
            ):
                days = rows_of(table | {"measured": measured}, np.flatnonzero(is_measured & kept))
                yield name, left_out, _finished(name, days) | {"measured": days["measured"]}
        if "rain_mm" in names and self._rain in self.record.columns:
            is_measured = self.record.methods[self._rain] == MEASURED
            unknown = np.full(len(self.record), np.nan)
            for left_out in ("station", "year"):
                table = self.rain.estimate(unknown, adapt=left_out == "year")
                table = _finished_rain(table) | {"measured": self.record[self._rain]}
                table |= {"day": np.arange(len(self.record)), "month": self.record.months}
                yield "rain_mm", left_out, rows_of(table, is_measured)

    def _informed(self, name: str, only: Mask | None = None) -> Table:
        """With the day's other variables, and the days around. With `only`, just those variables."""
        column, estimate = INTERPOLATED.index(name), self._estimates[name][1]
        seen = np.ones(len(INTERPOLATED), bool) if only is None else only
        mean, variance = same_day = own_evidence.from_other_variables(
            self.residuals, self._correlation, column, seen
        )
        if only is None:
            own = self.residuals[:, column]
            days, fit = np.count_nonzero(np.isfinite(own)), partial(own_evidence.persistence, own)
            around = own_evidence.from_days_around(own, *self.record.fits.choose(f"memory {name}", days, fit))
            mean, variance = own_evidence.together(same_day, around)
        table = self._table(name, estimate)
        table["method"][same_day[1] < 0.95] = DAILY_WEATHER
        table |= {
            "value": estimate.value + estimate.error * mean,
            "error": estimate.error * np.sqrt(variance),
        }
        return table

    def _table(self, name: str, estimate: Estimate) -> Table:
        around = np.where(self._regression.by_satellite(name), SATELLITE, NEIGHBOURS)
        method = np.where(estimate.has_neighbours, around, CLIMATOLOGY)
        return {"value": estimate.value, "error": estimate.error, "method": method}

    def _with_hours(self, name: str, table: Table) -> Table:
        value, error = self._hours[name], self._hours[f"{name}_error"]
        # No check has seen these hours as a day, so they must be believable.
        used = np.abs(value - table["value"]) < 5 * np.hypot(error, table["error"])
        pairs = [(table["value"][used], table["error"][used]), (value[used], np.maximum(error[used], 0.03))]
        found = {key: column.copy() for key, column in table.items()}
        found["value"][used], found["error"][used] = combined(pairs, int(used.sum()))
        found["method"][used] = COMPLETED
        return found

    def _known(self, name: str, table: Table) -> Table:
        if name in self.record.columns:
            known = np.isfinite(self.record[name])
            table["value"][known] = self.record[name][known]
            table["error"][known] = self.record.errors[name][known]
            table["method"][known] = self.record.methods[name][known]
        if name != "wind_speed_m_s":
            table["value"] = np.where(
                table["method"] == MEASURED, table["value"].round(2), table["value"].round(1)
            )
        return table

    def _rainfall(self) -> Table:
        record, kind = self.record, self._rain
        table = self.rain.estimate(self._wetness(), adapt=True)
        if kind == CIVIL_RAIN:
            part, missing = self._hours["rain_part_mm"], 1 - self._hours["rain_part_share"]
            used, rest = np.isfinite(part), missing * table["value"]
            table["value"][used] = (part + np.where((part >= WET_MM) | (missing > 0.5), rest, 0))[used]
            table["low"][used] = part[used]
            table["high"][used] = (part + np.sqrt(missing) * table["high"])[used]
            table["method"][used & (missing <= 0.5)] = COMPLETED
        # A gauge beside it that is read at another hour is still better than any neighbour.
        known, exact = record.rain(kind), np.isfinite(record[kind])
        method = np.where(exact, record.methods.get(kind, 0), SAME_SITE)
        used = exact | (np.isfinite(known) & _is_of_another_station(record, kind))
        reach = np.where(method == MEASURED, 0, REACH * _SAME_SITE_RAIN * np.where(exact, 1, 3))
        table["value"][used], table["method"][used] = known[used], method[used]
        table["low"][used] = (np.maximum(np.sqrt(known) - reach, 0) ** 2)[used]
        table["high"][used] = ((np.sqrt(known) + reach) ** 2)[used]
        return _finished_rain(table)

    def _wetness(self) -> Array:
        columns = [weight * self.residuals[:, INTERPOLATED.index(name)] for name, weight in _WETNESS.items()]
        count = np.isfinite(columns).sum(axis=0)
        # The three go together, so their sum has about this spread.
        wetness = np.where(count > 0, np.nansum(columns, axis=0) / np.maximum(count, 1) ** 0.8, np.nan)
        return wetness if self._rain == CIVIL_RAIN else np.r_[np.nan, wetness[:-1]]


def _is_of_another_station(record: Record, kind: str) -> Mask:
    """Whether the other kind of rain, on the day that stands in, is not the first station's own."""
    other = next(each for each in (CIVIL_RAIN, MORNING_RAIN) if each != kind)
    methods = record.methods.get(other, np.zeros(len(record)))
    return shifted(methods, -1 if kind == CIVIL_RAIN else 1) == SAME_SITE


def _put_in_order(lower: Table, upper: Table) -> None:
    """Where they cross, the less certain gives way."""
    crossed = lower["value"] > upper["value"]
    moves = crossed & ((lower["error"] > upper["error"]) | (upper["method"] == MEASURED))
    lower["value"][moves] = upper["value"][moves]
    upper["value"][crossed & ~moves] = lower["value"][crossed & ~moves]


def _finished(name: str, table: Table) -> Table:
    ends = table["value"] + REACH * np.array([[0], [-1], [1]]) * table["error"]
    if name == "wind_speed_m_s":
        ends = np.maximum(ends, 0) ** 2
    elif name == "humidity_pct":
        ends = np.clip(ends, 1, 100)
    value, low, high = ends.round(2)
    return {"value": value, "low": low, "high": high, "method": table["method"]}


def _finished_rain(table: Table) -> Table:
    """A gauge's least amount is 0.2 mm."""
    is_known = table["method"] >= SAME_SITE
    value, low, high = (
        np.where(is_known, table[x].round(2), np.where(table[x] < 0.2, 0, table[x].round(1)))
        for x in ("value", "low", "high")
    )
    return {
        "value": value,
        "low": np.minimum(low, value),
        "high": np.maximum(high, value),
        "method": table["method"],
    }

"""The weather that is known at a site: from its stations, or worked out from the day's other values."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from solar_models.inputs import Index, Table
from solar_models.network.site_fits import SiteFits
from solar_models.network.sites import Site
from solar_models.network.smoothing import shifted
from solar_models.sun import KLEIN_MEAN_DAYS, Array
from solar_models.weather import climate
from solar_models.weather.climate import FILLED, INTERPOLATED
from solar_models.weather.days import HARMONICS, Days, cycle_weights

#: From the weakest evidence to the strongest.
METHODS = (
    "simulated", "climatology", "satellite", "neighbours", "daily_weather", "completed",
    "derived", "same_site", "measured",
)  # fmt: skip
SIMULATED, CLIMATOLOGY, SATELLITE, NEIGHBOURS, DAILY_WEATHER, COMPLETED = range(6)
DERIVED, SAME_SITE, MEASURED = range(6, len(METHODS))
#: A day's rain from midnight to midnight, and that of the 24 hours to 12 UTC.
CIVIL_RAIN, MORNING_RAIN = "rain_mm", "rain_to_12_utc_mm"
WET_MM = 1.0
#: These only inform other sites. An extreme `by_hours` is that of an incomplete day whose hours settle it.
_FOR_NEIGHBOURS = (*climate.FLOW, "tmax_c_by_hours", "tmin_c_by_hours")
#: How much two stations at one site differ on a day, if they never worked together.
_SAME_SITE_ERRORS = dict(zip(FILLED, (0.7, 0.7, 0.6, 1.0, 5.0, 0.3), strict=True))
#: How much a derived value moves with each that it is made from.
_DERIVED_FROM = {
    "temperature_c": {"tmax_c": 0.5, "tmin_c": 0.5},
    "dew_point_c": {"temperature_c": 1.0, "humidity_pct": 0.25},
    "humidity_pct": {"temperature_c": 4.0, "dew_point_c": 4.0},
}
_FEWEST_SHARED_DAYS, _FEWEST_MONTH_DAYS = 30, 10
#: A month's days say as much of its normal as this share of independent ones.
_INDEPENDENT_SHARE = 0.12


@dataclass(frozen=True)
class Record(Days):
    """`columns` has those of `INTERPOLATED` and of the two kinds of rain that are ever known."""

    errors: Table
    methods: Table
    fits: SiteFits = field(default_factory=SiteFits)

    @cached_property
    def anomalies(self) -> Table:
        """Departures from the site's own normals, in the region's standard deviations."""
        found, day = {}, self.day_of_year
        for name in (name for name in INTERPOLATED if name in self.columns):
            mean, sd = (x[day] for x in climate.usual(self.site, name))
            normal = mean + (HARMONICS @ self._cycles[name][12:])[day]
            # No check has seen an incomplete day, so only an ordinary one counts.
            by_hours = (self[f"{name}_by_hours"] - normal) / sd
            by_hours[np.abs(by_hours) > 3.5] = np.nan
            found[name] = np.where(np.isnan(self[name]), by_hours, (self[name] - normal) / sd)
        for name in (name for name in climate.FLOW if name in self.columns):
            days = np.count_nonzero(np.isfinite(self.columns[name]))
            sd, *weights = self.fits.choose(f"cycle {name}", days, partial(_flow_cycle, self[name], day))
            found[name] = (self[name] - (HARMONICS @ weights)[day]) / (sd + 0.01)
        return {name: values.astype(np.float32) for name, values in found.items()}

    @cached_property
    def normals(self) -> Table:
        """Two rows by calendar month: the departure from `climate.usual`, and its variance, or infinity."""
        found, middle = {}, np.array(KLEIN_MEAN_DAYS)
        for name, cycle in self._cycles.items():
            count, departure = cycle[:12], HARMONICS[middle] @ cycle[12:]
            variance = climate.usual(self.site, name)[1][middle] ** 2 / (1 + _INDEPENDENT_SHARE * count)
            found[name] = np.array([departure, np.where(count >= _FEWEST_MONTH_DAYS, variance, np.inf)])
        return found

    @cached_property
    def _cycles(self) -> Table:
        """Each calendar month's days, then the weights of `HARMONICS` in the departure from the usual."""
        day, found = self.day_of_year, {}
        for name in (*INTERPOLATED, *climate.RAIN):
            known = np.isfinite(values := self.values(name))
            if (kept := self.fits.kept(f"cycle {name}", days := np.count_nonzero(known))) is not None:
                found[name] = kept
            elif days:
                count = np.bincount(self.months[known] % 12, minlength=12)
                weights = cycle_weights(values - climate.usual(self.site, name)[0][day], day)
                found[name] = self.fits.note(f"cycle {name}", days, np.append(count, weights))
        return found

    def values(self, name: str) -> Array:
        if name not in climate.RAIN:
            return self[name]
        rain = self.rain(CIVIL_RAIN)
        return rain if name == "rain_mm" else np.where(np.isnan(rain), np.nan, rain >= WET_MM)

    def rain(self, kind: str) -> Array:
        """Where only the other kind is known, that of the day with which it shares the most hours."""
        other = shifted(self[MORNING_RAIN], -1) if kind == CIVIL_RAIN else shifted(self[CIVIL_RAIN], 1)
        return np.where(np.isnan(self[kind]), other, self[kind])


def _flow_cycle(values: Array, day_of_year: Index) -> Array:
    """The standard deviation about the annual cycle, and that cycle's weights."""
    weights = cycle_weights(values, day_of_year)
    return np.append(np.nanstd(values - (HARMONICS @ weights)[day_of_year]), weights)


def record_of(site: Site, stations: Sequence[Days], fits: SiteFits | None = None) -> Record:
    """On the scale of the first station. The others fill its gaps, less their usual difference from it."""
    days, fits = Days(site, {}), fits or SiteFits()
    values, errors, methods = {}, {}, {}
    for name in (*INTERPOLATED, *_FOR_NEIGHBOURS, CIVIL_RAIN, MORNING_RAIN):
        value, error, method = np.full(len(days), np.nan), np.zeros(len(days)), np.zeros(len(days), np.int8)
        for station in (each for each in stations if name in each.columns):
            other, is_first = days.aligned(station, station.columns[name]), station is stations[0]
            taken, difference = np.isnan(value) & np.isfinite(other), value - other
            if name in FILLED and not is_first:
                error[taken] = _SAME_SITE_ERRORS[name]
                shared, key = np.isfinite(difference).sum(), f"offset {name} {station.site.name}"
                if len(fit := fits.choose(key, shared, partial(_offset, difference, days.day_of_year))):
                    other, error[taken] = other + (HARMONICS[:, :3] @ fit[1:])[days.day_of_year], fit[0]
            value[taken], method[taken] = other[taken], MEASURED if is_first else SAME_SITE
        values[name], errors[name], methods[name] = value, error, method
    _derive(values, errors, methods)
    kept = [name for name, value in values.items() if np.isfinite(value).any()]
    return Record(
        site,
        {name: values[name].astype(np.float32) for name in kept},
        {name: errors[name].astype(np.float16) for name in kept if name in FILLED},
        {name: methods[name] for name in kept},
        fits,
    )


def _offset(difference: Array, day_of_year: Index) -> Array:
    """The error that an annual cycle leaves, and that cycle's weights; empty with too few days."""
    if np.isfinite(difference).sum() < _FEWEST_SHARED_DAYS:
        return np.zeros(0)
    weights = cycle_weights(difference, day_of_year, 1, 30)
    return np.append(max(np.nanstd(difference - (HARMONICS[:, :3] @ weights)[day_of_year]), 0.02), weights)


def _derive(values: Table, errors: Table, methods: Table) -> None:
    """The mean temperature from the extremes, and each of dew point and humidity from the other."""
    tmax, tmin, mean, dew = (values[name] for name in FILLED[:4])
    # Of two values that cannot both be true, the extremes are the better kept.
    mean[(mean > tmax) | (mean < tmin)] = dew[dew > tmax] = np.nan
    for name, sensitivities in _DERIVED_FROM.items():
        *weights, scatter = climate.constants()["derived"][name]
        derived = derivation_terms(values, name) @ np.array(weights)
        taken = np.isnan(values[name]) & np.isfinite(derived)
        error = np.sqrt(scatter**2 + sum((k * errors[other]) ** 2 for other, k in sensitivities.items()))
        values[name][taken], errors[name][taken], methods[name][taken] = derived[taken], error[taken], DERIVED
    np.minimum(values["humidity_pct"], 100, out=values["humidity_pct"])


def derivation_terms(values: Table, name: str) -> Array:
    """By day, what a variable is a weighted sum of. Magnus's formula misses more, the wider the range."""
    mean, spread = values["temperature_c"], values["tmax_c"] - values["tmin_c"]
    if name == "temperature_c":
        first = values["tmin_c"]
    elif name == "dew_point_c":
        exponent = np.log(np.maximum(values["humidity_pct"], 1) / 100) + _exponent(mean)
        first = 237.3 * exponent / (17.27 - exponent)
    else:
        first = 100 * np.exp(_exponent(values["dew_point_c"]) - _exponent(mean))
    return np.column_stack([first, spread, spread**2 / 10, np.ones(len(mean))])


def _exponent(temperature_c: Array) -> Array:
    return 17.27 * temperature_c / (temperature_c + 237.3)

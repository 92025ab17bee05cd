"""Fits the numbers of solar_models/weather/brazil.json.

    python -m benchmarks.weather.constants HOME

HOME is refreshed from INMET's network and is only read. Only every third station is fitted on, so that the
others can score the result.
"""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np
from scipy.optimize import least_squares, minimize
from sklearn.linear_model import QuantileRegressor

from pipelines.best.census import survey
from pipelines.best.weather_records import WeatherNetwork
from pipelines.home import Home
from pipelines.warehouse.publishing import open_published
from solar_models.weather import climate
from solar_models.weather.climate import FILLED, INTERPOLATED, RAIN
from solar_models.weather.days import HARMONICS, Days, annual_cycle
from solar_models.weather.interpolation import Surroundings, krige_normals
from solar_models.weather.rain import RainEstimator
from solar_models.weather.record import CIVIL_RAIN, MEASURED, Record, derivation_terms
from solar_models.weather.regression import Regression

_CREDIT = "Fitted to INMET's automatic stations (Instituto Nacional de Meteorologia), 2020 to 2025."


def is_fitted_on(code: str) -> bool:
    return code[1:].isdecimal() and int(code[1:]) % 3 == 0


def fit(network: WeatherNetwork) -> dict[str, Any]:
    """Each step uses the numbers of those before it, so they are set in place."""
    numbers = climate.constants()
    network.hold(network.sites)
    records = [network.held(s) for s in network.sites if is_fitted_on(s.name) and s.latitude > -35]
    around = [
        Surroundings(r, [network.held(network.sites[i]) for i in network.around(r.site)]) for r in records
    ]
    numbers["credit"] = _CREDIT
    numbers["derived"] = {name: _derivation(records, name) for name in FILLED[2:5]}
    for name in (*INTERPOLATED, *RAIN):
        numbers[name] = _usual(records, name)
    for name in (*INTERPOLATED, *RAIN):
        numbers[name] |= {"normal": _normal(around, name), "place_error": 1.0}
    for name in (*INTERPOLATED, "rain_mm"):
        numbers[name]["anomaly"] = _anomaly(around, name)
    _errors(around, numbers)
    numbers["rain_interval"] = _rain_interval(around, numbers)
    return numbers


def _derivation(records: Sequence[Record], name: str) -> list[float]:
    rows = []
    for record in (r for r in records if all(x in r.columns for x in FILLED[:5])):
        measured = np.all([record.methods[x] == MEASURED for x in FILLED[:5]], axis=0)
        terms = derivation_terms({x: record[x] for x in FILLED}, name)
        rows.append(np.column_stack([terms, record[name]])[measured])
    table = np.concatenate(rows)
    weights = np.linalg.lstsq(table[:, :-1], table[:, -1])[0]
    return [*weights, np.abs(table[:, :-1] @ weights - table[:, -1]).mean() * np.sqrt(np.pi / 2)]


def _usual(records: Sequence[Record], name: str) -> dict[str, Any]:
    places, means, sds = [], [], []
    for record in records:
        values, day = record.values(name), record.day_of_year
        if np.bincount(record.months[np.isfinite(values)] % 12, minlength=12).min() >= 25:
            cycle = annual_cycle(values, day)
            size = annual_cycle(np.abs(values - cycle[day]), day, 2) * np.sqrt(np.pi / 2)
            places.append(climate.place_terms(record.site))
            means.append(np.linalg.lstsq(HARMONICS[:, :5], cycle)[0])
            sds.append(np.linalg.lstsq(HARMONICS[:, :5], np.log(np.maximum(size, 0.3 * size.mean())))[0])
    terms = np.array(places)
    return {
        key: np.linalg.solve(
            terms.T @ terms + np.diag([0, 0.1, 0.1, *[penalty] * (len(terms.T) - 3)]), terms.T @ x
        )
        for key, x, penalty in (("mean", means, 0.3), ("log_sd", sds, 1.0))
    }


def _normal(around: Sequence[Surroundings], name: str) -> list[float]:
    """By the likelihood of each station's normals, given its neighbours'."""
    cases = [
        (a.km, a.altitudes_m, *(x[::3] for x in (*a.departures(name), *a.here.normals[name])))
        for a in around
        if isinstance(a.here, Record) and name in a.here.normals and a.neighbours
    ]
    sd = float(
        np.std([own[np.isfinite(noise)].mean() for *_, own, noise in cases if np.isfinite(noise).any()])
    )

    def loss(logs: np.ndarray) -> float:
        numbers, total = np.exp(logs).tolist(), 0.0
        for km, altitudes, departures, noise, own, own_noise in cases:
            covariance = climate.normal_covariance(km, altitudes, numbers)
            mean, variance = krige_normals(covariance, departures, noise + numbers[-1] ** 2)
            known = np.isfinite(own_noise)
            variance = (variance + own_noise + numbers[-1] ** 2)[known]
            total += np.sum((own - mean)[known] ** 2 / variance + np.log(variance))
        return total + float(np.sum((logs - start) ** 2))

    start = np.log([0.6 * sd, 80, 0.6 * sd, 500, 0.1, sd, 0.3 * sd])
    return np.exp(minimize(loss, start, method="L-BFGS-B", options={"maxiter": 10}).x).tolist()


def _anomaly(around: Sequence[Surroundings], name: str) -> list[float]:
    pairs = []
    for each in around:
        records = [each.here, *each.neighbours]
        own, *others = (_anomalies(each.here, record, name) for record in records)
        for at, other in enumerate(others):
            if (both := np.isfinite(own + other)).sum() > 300:
                height = each.altitudes_m[at] - each.altitudes_m[-1]
                pairs.append((each.km[-1, at], height, np.corrcoef(own[both], other[both])[0, 1]))
    km, height, correlation = np.array(pairs).T

    def misses(x: np.ndarray) -> np.ndarray:
        numbers = [x[0] * x[1], x[2], x[0] * (1 - x[1]), x[3], x[4]]
        return (climate.anomaly_correlation(km, height, numbers) - correlation) / (0.1 + km / 1000)

    bounds = [0.2, 0, 10, 100, 0], [0.96, 1, 300, 3000, 1]
    x = least_squares(misses, [0.9, 0.3, 60, 600, 0.1], bounds=bounds, loss="soft_l1", x_scale="jac").x
    return [x[0] * x[1], x[2], x[0] * (1 - x[1]), x[3], x[4]]


def _anomalies(here: Days, record: Any, name: str) -> np.ndarray:
    if name == "rain_mm":
        rain = record.rain(CIVIL_RAIN)
        return here.aligned(record, rain - annual_cycle(rain, record.day_of_year)[record.day_of_year])
    return here.aligned(record, record.anomalies.get(name, np.full(len(record), np.nan)))


def _errors(around: Sequence[Surroundings], numbers: dict[str, Any]) -> None:
    """The scale that makes a place's intervals hold 90%, and how the variables' residuals go together."""
    at_places, adapted = [], []
    for each in around:
        record = cast(Record, each.here)
        regression = Regression(record, each)
        estimates = {name: regression.estimates(name) for name in INTERPOLATED}
        for kind, found in enumerate((at_places, adapted)):
            found.append(
                np.column_stack([(record[x] - e[kind].value) / e[kind].error for x, e in estimates.items()])
            )
    # A place's error is mostly a lasting offset, so the median station is covered more than all days are.
    for column, name in enumerate(INTERPOLATED):
        sizes = [
            x for table in at_places if len(x := np.abs(table[np.isfinite(table[:, column]), column])) > 365
        ]
        scales = np.arange(0.5, 2, 0.02)
        inside = np.array([np.mean(x[:, None] < climate.REACH * scales, axis=0) for x in sizes])
        coverage = (inside.mean(axis=0) + np.median(inside, axis=0)) / 2
        numbers[name]["place_error"] = scales[np.abs(coverage - 0.9).argmin()]
    residuals = np.clip(np.concatenate(adapted), -5, 5)
    numbers["residual_correlation"] = np.corrcoef(residuals[np.isfinite(residuals).all(axis=1)].T)


def _rain_interval(around: Sequence[Surroundings], numbers: dict[str, Any]) -> list[Any]:
    """Quantiles of the root of rain. Most lower ends are 0, which nothing falls below."""
    numbers["rain_interval"], rows = np.zeros((2, 7)), []
    for each in around:
        record = cast(Record, each.here)
        table = RainEstimator(record, each, CIVIL_RAIN).estimate(np.full(len(record), np.nan), adapt=True)
        if "terms" in table:
            rows.append(
                np.column_stack([table["terms"], np.sqrt(record[CIVIL_RAIN][table["has_neighbours"]])])
            )
    table = np.concatenate(rows)
    table = table[np.isfinite(table[:, -1])]
    ends = []
    for quantile, kept in ((0.1, table[table[:, 1] > 2]), (0.88, table)):
        sample = kept[:: len(kept) // 6000]
        model = QuantileRegressor(quantile=quantile, alpha=1e-4, fit_intercept=False)
        ends.append(model.fit(sample[:, :-1], sample[:, -1]).coef_)
    return ends


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    return value if isinstance(value, str) else np.round(value, 3).tolist()


def save(numbers: dict[str, Any]) -> None:
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in _plain(numbers).items())
    Path(climate.__file__).with_name("brazil.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    with open_published(Home.locate(Path(sys.argv[1]))) as db:
        save(fit(WeatherNetwork(db, survey(db, 2.0))))

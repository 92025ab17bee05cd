"""How well the weather is filled, as medians over stations.

    python -m benchmarks.weather.accuracy HOME

HOME is refreshed from INMET's network and is only read. Every estimate is held out as in `weather_scores`.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl
from threadpoolctl import threadpool_limits

from benchmarks.weather.constants import is_fitted_on
from pipelines.best.census import survey
from pipelines.best.weather_records import WeatherNetwork
from pipelines.home import Home
from pipelines.warehouse.publishing import open_published
from solar_models.inputs import Table
from solar_models.inputs import rows as rows_of
from solar_models.weather.climate import FILLED
from solar_models.weather.filling import Filler
from solar_models.weather.record import CIVIL_RAIN, MEASURED, METHODS, NEIGHBOURS, WET_MM, Record

_FEWEST_DAYS = 365


def scores(network: WeatherNetwork, every: int = 1) -> pl.DataFrame:
    rows = []
    for batch in network.batches(network.sites[::every]):
        hours = network.hours(batch)
        for site in batch:
            filler = Filler(*network.evidence(site, site.name, hours[site.name]))
            for name, left_out, table in (*filler.held_out(), *_short_gaps(filler)):
                for method in np.unique(table["method"]):
                    days = rows_of(table, table["method"] == method)
                    if len(days["value"]) >= (_FEWEST_DAYS if left_out in ("station", "year") else 30):
                        key = {"variable": name, "held_out": left_out, "method": METHODS[method]}
                        rain = _rain(days, filler) if name == "rain_mm" and method == NEIGHBOURS else {}
                        rows.append(key | {"is_fitted_on": is_fitted_on(site.name)} | _errors(days) | rain)
    return pl.DataFrame(rows, infer_schema_length=None)


def _errors(days: Table) -> dict[str, float]:
    measured = days["measured"].round(2)
    covered = (days["low"] <= measured) & (measured <= days["high"])
    return {"rmse": np.sqrt(np.mean((days["value"] - measured) ** 2)), "coverage": 100 * covered.mean()}


def _rain(days: Table, filler: Filler) -> dict[str, float]:
    value, measured, month = days["value"], days["measured"], days["month"] - days["month"].min()
    simple = _inverse_distance(filler)[days["day"]]
    whole = np.bincount(month) >= 25
    monthly = [np.bincount(month, np.nan_to_num(x) - measured)[whole] for x in (value, simple)]
    ours, theirs = (np.sqrt(np.mean(x**2)) if len(x) else np.nan for x in monthly)
    wet = [x[x >= WET_MM] for x in (value, measured)]
    return {
        "wet_points": 100 * (len(wet[0]) - len(wet[1])) / len(value),
        "total_pct": 100 * (value.sum() / measured.sum() - 1),
        "p95_pct": 100 * (np.quantile(value, 0.95) / max(np.quantile(measured, 0.95), 0.1) - 1),
        "wet_p95_pct": 100 * (np.quantile(wet[0], 0.95) / np.quantile(wet[1], 0.95) - 1),
        "monthly_rmse": ours,
        "inverse_distance": theirs,
    }


def _inverse_distance(filler: Filler) -> np.ndarray:
    """Of the five nearest gauges that reported, with weights 1/d²."""
    around = filler.around
    values = np.column_stack([filler.record.aligned(x, x.rain(CIVIL_RAIN)) for x in around.neighbours])
    present = np.isfinite(values)
    weights = (present & (present.cumsum(axis=1) <= 5)) / np.maximum(around.km[-1, :-1], 1) ** 2
    return (weights * np.nan_to_num(values)).sum(axis=1) / np.maximum(weights.sum(axis=1), 1e-30)


def _short_gaps(filler: Filler) -> Iterator[tuple[str, str, Table]]:
    """Three days in every forty are taken out of the record."""
    record = filler.record
    gaps = np.arange(len(record)) % 40 < 3
    columns = {name: np.where(gaps, np.nan, values) for name, values in record.columns.items()}
    series = Filler(
        Record(record.site, columns, record.errors, record.methods), filler.around.neighbours
    ).series()
    for name in (name for name in FILLED if name in record.columns):
        measured = record[name] ** 2 if name == "wind_speed_m_s" else record[name]
        yield (
            name,
            "3 days",
            rows_of(series[name] | {"measured": measured}, gaps & (record.methods[name] == MEASURED)),
        )


if __name__ == "__main__":
    with open_published(Home.locate(Path(sys.argv[1]))) as db, threadpool_limits(1):
        found = scores(WeatherNetwork(db, survey(db, 2.0)), *map(int, sys.argv[2:]))
    keys = ["held_out", "method", "variable"]
    medians = found.group_by(keys).agg(
        pl.len().alias("stations"),
        pl.col(pl.Float64).drop_nans().median().round(2),
        rmse_not_fitted_on=pl.col("rmse").filter(~pl.col("is_fitted_on")).median().round(2),
    )
    print(medians.sort(keys).write_csv(separator="\t"))

"""The product's own held-out estimates, from the models and the code that made the published series."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from pipelines.best.census import Survey
from pipelines.best.hourly_model import read_days
from pipelines.best.records import open_network
from pipelines.best.scores import BANDS
from pipelines.best.series import trained_model
from pipelines.database import Database
from solar_models.inputs import Mask, Table, rows
from solar_models.network import completion, hourly_weather
from solar_models.network.intervals import METHODS, Calibration, distance_band, whole_months
from solar_models.network.record import HOURLY_WEATHER, NEIGHBOURS, TEMPERATURE
from solar_models.network.series import Estimator
from solar_models.network.sites import Site, training_sites

#: The evidence that each case hides.
CASES = {
    "no evidence": HOURLY_WEATHER | TEMPERATURE | NEIGHBOURS,
    "daily weather alone": HOURLY_WEATHER | NEIGHBOURS,
    "neighbours alone (a dead station)": HOURLY_WEATHER | TEMPERATURE,
    "daily weather and neighbours": HOURLY_WEATHER,
    "hourly weather alone": NEIGHBOURS,
    "hourly weather and neighbours": 0,
}
DEAD, ALIVE = "neighbours alone (a dead station)", "hourly weather and neighbours"


@dataclass
class HeldOut:
    #: By station and date: a column "<case>/year" and "<case>/station" for each case, in MJ/m².
    days: pl.DataFrame
    #: For each half of the sites, `Estimator.held_out`'s tables.
    halves: tuple[list[Table], list[Table]]
    #: A sample of sites, each with its estimates of the days that it measured.
    sample: dict[Site, Table] = field(default_factory=dict)


def held_out(db: Database, found: Survey, days: pl.DataFrame) -> HeldOut:
    model, network, wanted = trained_model(db), open_network(db, found.sites), set(days["station_id"])
    training = training_sites(found.sites)
    frames, result = [], HeldOut(pl.DataFrame(), ([], []))
    for batch in network.batches([s for s in found.sites if s in training or wanted & set(s.stations)]):
        for site in batch:
            estimator = Estimator(model, network, site)
            every = np.arange(len(estimator.record))
            if site in training:
                number = training.index(site)
                result.halves[number % 2].extend(_small(table) for _, table in estimator.held_out())
                if number % 10 == 0:
                    result.sample[site] = estimator.without(every, 0)
            for name in wanted & set(site.stations):
                columns = {"station_id": name, "date": estimator.record.dates}
                for case, hidden in CASES.items():
                    for left_out in ("year", "station"):
                        table = estimator.without(every, hidden, use_site=left_out == "year")
                        columns[f"{case}/{left_out}"] = table["clearness"] * table["extraterrestrial_mj_m2"]
                frames.append(pl.DataFrame(columns))
    result.days = pl.concat(frames)
    return result


def coverage(halves: tuple[list[Table], list[Table]]) -> Iterator[list[object]]:
    """Each half of the sites, with intervals calibrated on the other half alone."""
    inside: dict[tuple[Any, ...], list[Mask]] = defaultdict(list)
    for tables, others in (halves, halves[::-1]):
        calibration = Calibration.fit(others)
        for table in map(calibration.apply, tables):
            for scale, each in (("daily", table), ("monthly", whole_months(table))):
                hit = (each["low"] <= each["measured"]) & (each["measured"] <= each["high"])
                is_far = distance_band(each["nearest_km"]) == len(BANDS) - 1
                for group in ((len(METHODS), 0), (table["method"][0], int(table["adapted"][0]))):
                    inside[(*group, scale)].append(hit)
                    inside[(*group, f"{scale} far")].append(hit[is_far])
    for method, adapted in sorted({key[:2] for key in inside}):
        name = (
            "all"
            if method == len(METHODS)
            else f"{METHODS[method]}, {'year' if adapted else 'station'} held out"
        )
        shares = (
            np.concatenate(inside[method, adapted, k])
            for k in ("daily", "monthly", "daily far", "monthly far")
        )
        yield [name, *(f"{100 * hits.mean():.1f}%" if len(hits) else "" for hits in shares)]


def completed(db: Database, found: Survey, sample: dict[Site, Table]) -> tuple[float, float, float, int]:
    """Whole days lose the hours that real partial days lack: RMSE before and after, coverage, days."""
    partial = db.frame("select station_id, date from best_daily where method = 'completed' order by all")
    years = partial.select("station_id", pl.col("date").dt.year()).unique(maintain_order=True).rows()
    years = years[:: len(years) // 100 + 1]
    patterns = np.concatenate(
        [
            np.isnan(table["global_mj_m2"])[np.isin(table["date"], partial.filter(station_id=name)["date"])]
            for (name, _), table in zip(years, read_days(db, years, found.stations), strict=True)
        ]
    )
    random, results = np.random.default_rng(0), []
    for site, estimates in sample.items():
        year = max(site.sound_days, key=lambda year: site.sound_days[year])
        (hours,) = read_days(db, [(site.name, year)], found.stations)
        days = rows(estimates, np.isin(estimates["date"], hours["date"]))
        hours = rows(hours, np.isin(hours["date"], days["date"]))
        hours["global_mj_m2"][random.choice(patterns, len(days["date"]))] = np.nan
        before = days["clearness"] * days["extraterrestrial_mj_m2"]
        truth = days["measured"] * days["extraterrestrial_mj_m2"]
        completion.use_measurements(days, np.where(days["day"] % 7, np.nan, truth))
        completion.use_measured_hours(days, *np.array(hourly_weather.measured_part(hours), float))
        after, low, high = (
            days[name] * days["extraterrestrial_mj_m2"] for name in ("clearness", "low", "high")
        )
        scored = np.isfinite(truth) & (days["method"] != METHODS.index("measured"))
        results.append(
            np.array([(before - truth) ** 2, (after - truth) ** 2, (low <= truth) & (truth <= high)])[
                :, scored
            ]
        )
    every = np.concatenate(results, axis=1)
    without, with_hours, inside = every.mean(axis=1)
    return without**0.5, with_hours**0.5, 100 * inside, every.shape[1]


def real_gaps(db: Database, completed_rmse: float) -> Iterator[list[object]]:
    """The days that the product filled, each given the pooled held-out error of its method and distance."""
    gaps = db.frame("select method, is_corrected, neighbour_km from best_daily where estimator is not null")
    bands = pl.Series(BANDS).gather(distance_band(gaps["neighbour_km"].to_numpy()))
    errors = db.frame(
        """
        select method, held_out <> 'station' as is_corrected, distance_band,
            sum(squared_error_sum) / sum(n) as squared
        from internal.best_errors where scale = 'daily' group by all
        """
    )
    gaps = gaps.with_columns(distance_band=bands).join(
        errors, ["method", "is_corrected", "distance_band"], "left"
    )
    gaps = gaps.with_columns(squared=pl.when(method="completed").then(completed_rmse**2).otherwise("squared"))
    groups = sorted(gaps.partition_by("method", as_dict=True).items(), key=lambda item: -len(item[1]))
    for (name,), part in [*groups, (("all",), gaps)]:
        by_band = [part.filter(distance_band=band) for band in BANDS]
        yield [name, *(_weighted(each, len(gaps)) for each in (*by_band, part))]


def _weighted(gaps: pl.DataFrame, total: int) -> str:
    rmse = gaps.select(pl.mean("squared").sqrt()).item()
    return "" if rmse is None else f"{rmse:.2f} ({len(gaps) / total:.1%})"


def _small(table: Table) -> Table:
    """In half the memory."""
    kept = {name: table[name] for name in table.keys() - {"day", "date", "low", "high", "trained"}}
    return {name: x.astype(np.float32) if x.dtype == float else x for name, x in kept.items()}

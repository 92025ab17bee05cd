"""What the product is compared with: Kt for the scored days, from fits that left them out."""

from collections.abc import Callable, Iterator

import numpy as np
import polars as pl

from benchmarks.accuracy.scoring import KEY
from pipelines.best.census import Survey
from pipelines.best.hourly_model import read_days
from pipelines.concurrency import batches
from pipelines.database import Database
from solar_models import fit, models
from solar_models.inputs import Index, rows
from solar_models.network import hourly_weather
from solar_models.places import distance_km
from solar_models.sun import Array

#: A name, and Kt with the year and with the station held out.
Row = tuple[str, Array | None, Array | None]
_FOLDS, _TREES, _TREE_ROWS = 3, 250, 150_000


def classical(every: pl.DataFrame, days: pl.DataFrame) -> Iterator[Row]:
    kt = days["kt"].to_numpy()
    h0 = days["extraterrestrial_mj_m2"].to_numpy()
    spread = (days["tmax_c"] - days["tmin_c"]).to_numpy()
    months = np.eye(12)[days["date"].dt.month().to_numpy() - 1]
    weather = np.column_stack(
        [np.sqrt(spread), np.log1p(days["rain_mm"]), days["humidity_pct"] / 100, _season(days)]
    )
    textbook, near = np.minimum(models.hargreaves(spread), 1), neighbours(every, days)[:, 0]

    def saturating(shown: Index, unseen: Index) -> Array:
        data = {"temperature_range_c": spread, "global_mj_m2": kt * h0, "extraterrestrial_mj_m2": h0}
        return fit("bristow_campbell", rows(data, shown)).estimate(rows(data, unseen)) / h0[unseen]

    def linear(terms: Array, start: Array | float = 0.0) -> Callable[[Index, Index], Array]:
        x, y = np.column_stack([np.ones(len(kt)), terms]), kt - start
        return lambda shown, unseen: (
            (kt - y)[unseen] + x[unseen] @ np.linalg.lstsq(x[shown], y[shown], rcond=1e-6)[0]
        )

    yield "climatology", _by_station(days, linear(months, kt.mean()), np.full(len(kt), kt.mean())), None
    yield "Hargreaves, textbook 0.16", textbook, textbook
    yield "Bristow-Campbell, calibrated", _by_station(days, saturating, textbook), None
    yield "linear in √ΔT, rain, humidity, season", _by_station(days, linear(weather), textbook), None
    yield "Kt of the 5 nearest sound stations, weights 1/d²", near, near
    yield (
        "the same with a seasonal correction per station",
        _by_station(days, linear(_season(days), near), near),
        None,
    )


def trees(db: Database, found: Survey, every: pl.DataFrame, days: pl.DataFrame) -> Iterator[Row]:
    """Untuned boosted trees, in three folds of years and of stations."""
    from sklearn.ensemble import HistGradientBoostingRegressor

    given = (
        "tmax_c",
        "tmin_c",
        "rain_mm",
        "humidity_pct",
        "extraterrestrial_mj_m2",
        "latitude",
        "longitude",
        "altitude_m",
    )
    daily = np.column_stack([days.select(*given, spread=pl.col("tmax_c") - pl.col("tmin_c")), _season(days)])
    hourly, kt = np.column_stack([daily, _hourly_weather(db, found, days)]), days["kt"].to_numpy()
    splits = (pl.col("year") % _FOLDS, pl.col("station_id").rank("dense") % _FOLDS)

    def held_out(x: Array, split: pl.Expr, with_neighbours: bool) -> Array:
        result, folds = np.empty(len(kt)), every.with_columns(fold=split)
        of_day = folds.filter("scored")["fold"].to_numpy()
        for fold in np.unique(of_day):
            shown, unseen = x, x
            if with_neighbours:
                shown = np.column_stack([x, neighbours(folds.filter(pl.col("fold") != fold), days)])
                unseen = np.column_stack([x, neighbours(every, days)])
            sample = np.random.default_rng(0).permutation(np.flatnonzero(of_day != fold))[:_TREE_ROWS]
            model = HistGradientBoostingRegressor(max_iter=_TREES, early_stopping=False, random_state=0)
            result[of_day == fold] = model.fit(shown[sample], kt[sample]).predict(unseen[of_day == fold])
        return result

    for name, x, with_neighbours in (
        ("boosted trees on daily weather", daily, False),
        ("boosted trees on hourly weather", hourly, False),
        ("boosted trees on hourly weather and neighbours", hourly, True),
    ):
        by_year, by_station = (held_out(x, split, with_neighbours) for split in splits)
        yield name, by_year, by_station


def neighbours(every: pl.DataFrame, days: pl.DataFrame) -> Array:
    """For each of `days`: the five nearest sound Kt weighted by 1/d², the nearest one, and its distance."""
    sound = every.filter(~pl.col("is_suspect")).with_columns(number=pl.col("station_id").rle_id())
    dates = pl.concat([every["date"], days["date"]]).to_physical().to_numpy()
    places, origin = sound.unique("number", maintain_order=True), dates.min()
    grid = np.full((len(places), np.ptp(dates) + 1), np.nan)
    grid[sound["number"], sound["date"].to_physical() - origin] = sound["kt"]
    found, positions = [], places.select("latitude", "longitude").to_numpy().T
    for station in days.partition_by("station_id"):
        km = distance_km(station["latitude"][0], station["longitude"][0], *positions)
        order = np.argsort(km)[np.sort(km) > 2][:40]
        kt = grid[order][:, station["date"].to_physical() - origin]
        known = np.isfinite(kt)
        weights, first = (known & (known.cumsum(axis=0) <= 5)) / km[order, None] ** 2, known.argmax(axis=0)
        mean = (np.nansum(kt * weights, axis=0) + 0.5e-12) / (weights.sum(axis=0) + 1e-12)
        found.append(np.column_stack([mean, kt[first, np.arange(len(first))], km[order][first]]))
    return np.concatenate(found)


def _by_station(days: pl.DataFrame, estimate: Callable[[Index, Index], Array], otherwise: Array) -> Array:
    """Each station's years, each from a fit to its others; `otherwise` where those are under 60 days."""
    station, year = days["station_id"].rle_id().to_numpy(), days["year"].to_numpy()
    result = otherwise.copy()
    for number in np.unique(station):
        own = np.flatnonzero(station == number)
        for each in np.unique(year[own]):
            shown, unseen = own[year[own] != each], own[year[own] == each]
            if len(shown) >= 60:
                result[unseen] = estimate(shown, unseen)
    return np.clip(result, 0, 1)


def _season(days: pl.DataFrame) -> Array:
    angle = 2 * np.pi * days["date"].dt.ordinal_day().to_numpy() / 365
    return np.column_stack([np.sin(angle), np.cos(angle)])


def _hourly_weather(db: Database, found: Survey, days: pl.DataFrame) -> Array:
    """The product's hourly inputs, as means weighted by H0 over the morning and over the afternoon."""
    frames = []
    for parts in batches(days.select("station_id", "year").unique(maintain_order=True).rows(), 100):
        for (name, _), table in zip(parts, read_days(db, parts, found.stations), strict=True):
            table = rows(table, hourly_weather.readable(table))
            read = hourly_weather.inputs(found.stations[name], table)
            weighted = (
                read["hourly"][:, 2:14]
                * (read["extraterrestrial_mj_m2"] / read["extraterrestrial_mj_m2"].sum(axis=1)[:, None])[
                    ..., None
                ]
            )
            values = np.column_stack(
                [weighted[:, :6].sum(axis=1), weighted[:, 6:].sum(axis=1), read["day"][:, :6]]
            )
            frames.append(
                pl.DataFrame(values, orient="row").with_columns(station_id=pl.lit(name), date=table["date"])
            )
    return days.select(KEY).join(pl.concat(frames), KEY, "left", maintain_order="left").drop(KEY).to_numpy()

"""Fits how a reanalysis follows the stations, and scores it where no station reaches.

    python -m benchmarks.weather.reanalysis HOME

HOME has stations and POWER's weather at or near some. Every second such site is fitted on, and the others are
scored with no neighbour and none of their own days. The fit goes to solar_models/weather/brazil.json.
"""

import itertools
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.linear_model import QuantileRegressor

from benchmarks.accuracy.scoring import print_table
from benchmarks.weather.constants import save
from pipelines.best.census import survey
from pipelines.best.weather_records import WeatherNetwork
from pipelines.home import Home
from pipelines.warehouse.publishing import open_published
from solar_models.weather import climate
from solar_models.weather.climate import FILLED
from solar_models.weather.filling import Filler
from solar_models.weather.rain import reanalysis_terms, without_drizzle
from solar_models.weather.record import CIVIL_RAIN, WET_MM, Record, record_of

#: A site's own weather, and that of its cell.
Pair = tuple[Record, Record]


def fit(pairs: Sequence[Pair]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name in FILLED:
        own, cell = _together(pairs, lambda record, name=name: record.anomalies.get(name))
        slope = own @ cell / (cell @ cell)
        found[name] = [slope, 1 - np.var(own - slope * cell) / np.var(own)]
    return found | {"rain": _rain(pairs)}


def _together(pairs: Sequence[Pair], column: Any) -> np.ndarray:
    """The sites' values over the cells', on the days with both. No site has more than three years."""
    parts = []
    for own, cell in pairs:
        if (ours := column(own)) is not None and (theirs := column(cell)) is not None:
            both = np.array([ours, own.aligned(cell, theirs)])
            both = both[:, np.isfinite(both).all(axis=0)]
            parts.append(both[:, :: both.shape[1] // 1100 + 1])
    return np.concatenate(parts, axis=1)


def _rain(pairs: Sequence[Pair]) -> dict[str, Any]:
    own, cell = _together(pairs, lambda record: record.rain(CIVIL_RAIN))

    def miss(shape: tuple[float, float]) -> float:
        """Of the share of wet days and of the 95th percentile."""
        theirs = _together(pairs, lambda r: without_drizzle(r.rain(CIVIL_RAIN), r.months, *shape))[1]
        wet = np.mean(theirs >= WET_MM) / np.mean(own >= WET_MM)
        return (3 * np.log(wet)) ** 2 + np.log(np.quantile(theirs, 0.95) / np.quantile(own, 0.95)) ** 2

    shape = min(itertools.product(np.arange(0, 6, 0.5), (1, 1.25, 1.5, 2)), key=miss)
    sample = slice(None, None, len(own) // 6000 + 1)
    terms, root = reanalysis_terms(cell[sample]), np.sqrt(own[sample])
    high = QuantileRegressor(quantile=0.9, alpha=1e-4, fit_intercept=False).fit(terms, root).coef_
    return {"shape": shape, "explained": np.corrcoef(own, cell)[0, 1] ** 2, "high": high}


def scores(pairs: Sequence[Pair]) -> list[list[object]]:
    """Medians over the sites."""
    found: dict[str, list[list[float]]] = {name: [] for name in (*FILLED, "rain_mm")}
    for own, cell in pairs:
        place = record_of(own.site, [])
        ours, climatology = Filler(place, [], reanalysis=cell).series(), Filler(place, []).series()
        for name, rows in found.items():
            power = 2 if name == "wind_speed_m_s" else 1
            measured = own.values(name) ** power
            raw = own.aligned(cell, cell.values(name)) ** power
            table = ours[name]
            if (both := np.isfinite(measured + raw)).sum() >= 200:
                errors = [
                    np.sqrt(np.mean((x - measured)[both] ** 2))
                    for x in (climatology[name]["value"], raw, table["value"])
                ]
                covered = np.mean(
                    ((table["low"] <= measured.round(2)) & (measured.round(2) <= table["high"]))[both]
                )
                wet = [np.mean(x[both] >= WET_MM) for x in (measured, raw, table["value"])]
                rows.append([*errors, 100 * covered, *(100 * np.array(wet))])
    medians = {name: np.median(rows, axis=0).tolist() for name, rows in found.items()}
    print("Wet days, %: gauges {:.0f}, POWER {:.0f}, Irradia {:.0f}".format(*medians["rain_mm"][4:]))
    return [[name, len(found[name]), *row[:3], f"{row[3]:.0f}%"] for name, row in medians.items()]


def main() -> None:
    with open_published(Home.locate(Path(sys.argv[1]))) as db:
        network = WeatherNetwork(db, survey(db, 2.0))
        cells = {site: cell for site in network.sites if (cell := network.reanalysis.record(site))}
        network.hold(list(cells))
        pairs = [(network.held(site), cell) for site, cell in cells.items()]
    pairs = [
        (own, cell)
        for own, cell in pairs
        if np.isfinite(own["tmax_c"] + own.aligned(cell, cell["tmax_c"])).sum() >= 200
    ]
    climate.constants()["reanalysis"] = fit(pairs[::2])
    save(climate.constants())
    header = ("variable", "sites", "climatology", "POWER as it is", "Irradia", "covered")
    print_table("RMSE with no station in reach", header, scores(pairs[1::2]))


if __name__ == "__main__":
    main()

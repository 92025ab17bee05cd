"""The stage that fills the weather, for the sites that changed and those that lean on them."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl
from threadpoolctl import threadpool_limits

from pipelines.best.census import Survey, survey_of
from pipelines.best.site_fits import fit_rows
from pipelines.best.weather_records import Evidence, WeatherNetwork
from pipelines.database import Database
from pipelines.engine.run import Run, fingerprint
from pipelines.engine.stage import Outcome
from pipelines.health.tables import suspect_dates
from pipelines.warehouse import schema
from pipelines.warehouse.arrays import stacked
from pipelines.warehouse.closing import Years, closed_then_open, made_parts, station_data, update_stations
from solar_models.inputs import Table
from solar_models.network.sites import Site
from solar_models.weather.filling import Filler
from solar_models.weather.record import METHODS, WET_MM

#: Each variable's name without its unit.
STEMS = {
    "tmax_c": "tmax", "tmin_c": "tmin", "temperature_c": "temperature", "dew_point_c": "dew_point",
    "humidity_pct": "humidity", "wind_speed_m_s": "wind_speed", "rain_mm": "rain",
}  # fmt: skip
_ERROR_COLUMNS = (
    "station_id", "variable", "method", "held_out", "n", "measured_sum", "error_sum", "squared_error_sum",
    "width_sum", "covered", "measured_wet", "estimated_wet",
)  # fmt: skip


class _Job(NamedTuple):
    station: Site
    #: The wind at 10 m over that at its anemometer.
    to_10_m: float
    evidence: Evidence


@threadpool_limits.wrap(limits=1, user_api="blas")
def fill_weather(run: Run) -> Outcome:
    db, redone = run.db, max(_fill(run, years) for years in closed_then_open(run))
    sites = [(code, site.name) for site in survey_of(run).sites for code in site.stations]
    db.replace("station_sites", pl.DataFrame(sites, ["station_id", "site_id"], orient="row"))
    shares = "select 100 * avg((tmax_method <> 'measured')::int), 100 * avg((rain_method <> 'measured')::int)"
    [(tmax, rain)] = db.rows(f"{shares} from best_weather")
    summary = (
        "" if tmax is None else f"Tmax is estimated on {tmax:.0f}% of station-days, and rain on {rain:.0f}%"
    )
    return Outcome(summary, {"stations redone": redone})


def _fill(run: Run, years: Years) -> int:
    found = survey_of(run).within(years)
    network = WeatherNetwork(run.db, found, years)
    site_of = {code: site for site in network.sites for code in site.stations}

    def batches(codes: Sequence[str]) -> Iterator[list[str]]:
        for batch in network.batches(list({site_of[code] for code in codes})):
            yield [code for site in batch for code in site.stations]

    def read(_: Database, codes: Sequence[str]) -> list[_Job]:
        hours = network.hours(list({site_of[code] for code in codes}))
        return [
            _Job(
                found.stations[code],
                network.to_10_m.get(code, 1.0),
                network.evidence(site_of[code], code, hours[code]),
            )
            for code in codes
        ]

    inputs = _dependencies(run, years, found, network)
    return update_stations(run, years, inputs, batches, read, partial(_batch_rows, years))


def _batch_rows(years: Years, jobs: Sequence[_Job]) -> dict[str, pl.DataFrame]:
    """The rows of each table."""
    codes, tables, errors = [job.station.name for job in jobs], [], list[tuple[object, ...]]()
    for station, to_10_m, evidence in jobs:
        table = columns(filler := Filler(*evidence))
        for name in ("wind_speed_m_s", "wind_speed_low_m_s", "wind_speed_high_m_s"):
            table[name] = (table[name] / to_10_m).round(2)
        is_own = (table["date"] >= station.first) & (table["date"] <= station.last)
        tables.append(table | {"is_own_record": is_own})
        errors += _error_rows(station.name, filler)
    return {
        "best_weather": as_frame(tables, station_id=codes),
        "weather_errors": pl.DataFrame(errors, _ERROR_COLUMNS, orient="row", infer_schema_length=None),
        **fit_rows("best_weather", years, {job.station.name: job.evidence.record.fits for job in jobs}),
    }


def is_filled(db: Database) -> bool:
    """False in a file that an earlier release published, and before the first whole refresh."""
    is_current = "select count(*) > 0 or not exists (from stations) from internal.station_sites"
    return "station_sites" in schema.tables(db) and bool(db.value(is_current))


def columns(filler: Filler) -> Table:
    """Those of `best_weather`, with each method as its place in `METHODS`."""
    found = {"date": filler.record.dates}
    for name, table in filler.series().items():
        stem, unit = STEMS[name], name.removeprefix(STEMS[name])
        found |= {
            name: table["value"],
            f"{stem}_low{unit}": table["low"],
            f"{stem}_high{unit}": table["high"],
        }
        found[f"{stem}_method"] = table["method"].astype(np.uint8)
    return found


def as_frame(tables: Sequence[Table], **labels: Sequence[str]) -> pl.DataFrame:
    frame, words = stacked(tables, **labels), pl.Series(METHODS)
    return frame.with_columns(words.gather(frame[f"{x}_method"]).alias(f"{x}_method") for x in STEMS.values())


def _error_rows(code: str, filler: Filler) -> Iterator[tuple[object, ...]]:
    for name, left_out, table in filler.held_out([x for x in STEMS if not filler.uses_earlier(x)]):
        measured, error = table["measured"].round(2), table["value"] - table["measured"]
        covered = (table["low"] <= measured) & (measured <= table["high"])
        terms = [None, measured, error, error**2, table["high"] - table["low"], covered]
        terms += [measured >= WET_MM, table["value"] >= WET_MM] if name == "rain_mm" else []
        sums = np.array([np.bincount(table["method"], term, len(METHODS)) for term in terms]).round(2)
        for method, values in zip(METHODS, sums.T.tolist(), strict=True):
            if values[0]:
                yield code, name, method, left_out, *values, *[None] * (8 - len(values))


def _dependencies(run: Run, years: Years, found: Survey, network: WeatherNetwork) -> Mapping[str, str]:
    """By station, all that its rows are made from. The stations of a site are redone together."""
    days, hours = station_data(run, years), made_parts(run, "partial_days", years.is_closed)
    tiles, periods = run.fingerprints("satellite_daily"), suspect_dates(run.db, years.until)
    closed = made_parts(run, run.stage.name, True) if years.follows_closed else {}
    own = [
        fingerprint(
            (site.latitude, site.longitude, site.altitude_m, site.is_simulated),
            network.reanalysis.made_from(site, tiles),
            [(found.stations[code].first, found.stations[code].last) for code in site.stations],
            [(c, days.get(c), hours.get(c), periods.get(c), network.to_10_m.get(c)) for c in site.stations],
        )
        for site in network.sites
    ]
    return {
        code: fingerprint(itself, closed.get(code), [own[i] for i in network.around(site)])
        for site, itself in zip(network.sites, own, strict=True)
        for code in site.stations
    }

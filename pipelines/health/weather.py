"""The stage that checks the sensors other than the pyranometer."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from pipelines import sql
from pipelines.database import Database
from pipelines.engine.run import Run
from pipelines.engine.stage import Outcome
from pipelines.health.closed_verdicts import with_closed
from pipelines.health.facts import day_fingerprints
from pipelines.health.reviews import reviewed
from pipelines.health.tables import stored_findings
from pipelines.settings.corrections import Correction
from pipelines.variables import SAME_SENSOR
from pipelines.warehouse.arrays import by_station, on_every_day
from pipelines.warehouse.closing import ALL_YEARS, Years, closed_then_open, first_open_day, update_stations
from solar_models.network.neighbourhood import Neighbourhood
from solar_models.network.sites import Site, likely_altitude
from solar_models.sensors import Period
from solar_models.weather.checks import Station, check
from solar_models.weather.checks.station import Neighbours

_NEIGHBOURS = 12


def open_stations(db: Database, years: Years = ALL_YEARS) -> Neighbourhood[Station]:
    """Each station is a site of its own, so that two at one place check each other."""
    sites, to_12_utc, read = [], {}, years.for_verdicts()
    for code, latitude, longitude, altitude, *span, simulated, informed, to_12 in db.rows(
        sql.step("weather_stations"), {"until": read.until}
    ):
        first, last = (np.datetime64(day, "D") for day in span)
        place = (latitude, longitude, np.nan if altitude is None else altitude)
        sites.append(Site((code,), *place, first, last, simulated, informed_years=frozenset(informed)))
        to_12_utc[code] = to_12
    sites = [replace(s, altitude_m=likely_altitude(s, sites)) if np.isnan(s.altitude_m) else s for s in sites]

    def first_judged(site: Site) -> int:
        return max(int((np.datetime64(years.since) - site.first).astype(int)), 0)

    def load(wanted: Sequence[Site]) -> list[Station]:
        tables = by_station(db, "weather_to_check", [site.name for site in wanted], read)
        return [
            Station(site, on_every_day(table, site), to_12_utc[site.name], first_judged(site))
            for site, table in zip(wanted, tables, strict=True)
        ]

    return Neighbourhood(sites, load)


def near(network: Neighbourhood[Station], site: Site, within_km: float) -> list[tuple[float, Site]]:
    """Each year's nearest, with their distances."""
    km, years = network.distances(site), network.neighbours(site).values()
    chosen = {i for year in years for i in year[:_NEIGHBOURS].tolist() if km[i] <= within_km}
    return [(round(float(km[i]), 2), network.sites[i]) for i in network.around(site) if i in chosen]


def _check(run: Run, years: Years) -> int:
    data, network = day_fingerprints(run, years), open_stations(run.db, years)
    sites = {site.name: site for site in network.sites}
    around = {code: near(network, site, run.settings.sensors.neighbour_km) for code, site in sites.items()}

    def batches(codes: Sequence[str]) -> Iterator[list[str]]:
        return ([site.name for site in batch] for batch in network.batches([sites[code] for code in codes]))

    def read(_: Database, codes: Sequence[str]) -> list[tuple[Station, Neighbours]]:
        held = network.held
        return [(held(sites[code]), [(km, held(other)) for km, other in around[code]]) for code in codes]

    inputs = {
        code: [(km, s.name, s.altitude_m, data.get(s.name)) for km, s in [(0, site), *around[code]]]
        for code, site in sites.items()
    }
    return update_stations(run, years, inputs, batches, read, _findings)


def weather_periods(run: Run) -> Outcome:
    db, judged = run.db, max(_check(run, years) for years in closed_then_open(run))
    total = db.value("select count(distinct station_id) from internal.days")
    with db.transaction():
        db.replace("weather_periods", table := _reviewed(run))
        db.delete("suspect_weather")
        db.execute(sql.step("suspect_weather"))
    suspect = table.filter("is_suspect").unique(["station_id", "start_date", "end_date", "kind"])
    kinds, stations = Counter(sorted(suspect["kind"])), suspect["station_id"].n_unique()
    counts = ", ".join(f"{count} {kind}" for kind, count in kinds.most_common())
    summary = f"suspect weather at {stations} of {total} stations: {counts}" if kinds else ""
    return Outcome(summary, {"stations judged": judged, "suspect periods": kinds.total()})


def _findings(batch: Sequence[tuple[Station, Neighbours]]) -> dict[str, pl.DataFrame]:
    found = {
        (station.site.name, variable): periods
        for station, neighbours in batch
        for variable, periods in check(station, neighbours).items()
    }
    return {"weather_findings": _frame(found)}


def _reviewed(run: Run) -> pl.DataFrame:
    """With the user's verdicts, and a row for each variable that a faulty sensor spoils."""
    findings = with_closed(partial(stored_findings, run.db), first_open_day(run))
    found = {key: periods for key, periods in findings.items() if key[1] != "global_mj_m2"}
    reviews = [each for each in run.corrections if each.is_of_weather]
    spans = {
        code: span for code, *span in run.db.rows("select station_id, first_date, last_date from stations")
    }
    keys = found.keys() | {(r.station, r.variable or "") for r in reviews if r.station in spans}
    final: dict[tuple[str, str], list[tuple[Period, str | None]]] = {}
    for code, variable in sorted(keys):
        own = [review for review in reviews if review.station == code and _applies(review, variable)]
        pieces = reviewed(found.get((code, variable), []), own, *spans[code])
        for spoilt in SAME_SENSOR.get(variable, (variable,)):
            final.setdefault((code, spoilt), []).extend(pieces)
    verdicts = pl.Series("review", [verdict for pieces in final.values() for _, verdict in pieces], pl.String)
    table = _frame({key: [period for period, _ in pieces] for key, pieces in final.items()})
    return table.with_columns(verdicts).unique().sort(pl.all())


def _applies(review: Correction, variable: str) -> bool:
    """To clear one of a sensor's variables clears the sensor, and the other way round."""
    named = review.variable or ""
    is_related = named in SAME_SENSOR.get(variable, ()) or variable in SAME_SENSOR.get(named, ())
    return named == variable or (review.action == "clear" and is_related)


def _frame(found: dict[tuple[str, str], list[Period]]) -> pl.DataFrame:
    rows = [(*key, p.start, p.end, p.kind, p.evidence, p.is_suspect) for key in found for p in found[key]]
    texts = dict.fromkeys(("station_id", "variable"), pl.String)
    dates = dict.fromkeys(("start_date", "end_date"), pl.Date)
    columns = {**texts, **dates, "kind": pl.String, "evidence": pl.String, "is_suspect": pl.Boolean}
    return pl.DataFrame(rows, columns, orient="row")

"""Reads all that a station's page shows, a batch of stations at a time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from pipelines import sql
from pipelines.concurrency import batches
from pipelines.database import Database
from pipelines.outputs.report.analysis import Analysis, Analyst
from pipelines.outputs.rows import Row
from pipelines.warehouse import schema

_OF_RELATED = ("station_id", "name", "state", "network", "is_simulated", "sunshine_days")
_BATCH_STATIONS = 60
_QUERIES = {
    "days": """
        select station_id, date, clearness_index from internal.days
        where station_id in $codes and clearness_index is not null order by date""",
    "months": """
        select station_id, month, clearness_index from internal.months
        where station_id in $codes order by month""",
    "availability": sql.step("report_availability"),
    "periods": sql.step("report_periods"),
    "rejections": """
        select station_id, rule, level, count(*) as n, min(date) as first, max(date) as last from rejections
        where station_id in $codes group by all order by n desc, rule, level""",
    "best": """
        select *, global_mj_m2 - diffuse_mj_m2 as direct_horizontal_mj_m2 from internal.whole_months
        where station_id in $codes order by month""",
    "methods": """
        select station_id, method, count(*) as n from best_daily
        where station_id in $codes group by all order by n desc, method""",
    "years": sql.step("report_years"),
    "pairs": "from station_pairs where station_id in $codes",
}
_WEATHER = """
    select * exclude (variable), list(variable order by variable) as variables from weather_periods
    where station_id in $codes group by all order by start_date, end_date, kind, variables"""
_OF_STUDY = "where station_id in $codes and study = $study"
_STUDY_QUERIES = {
    "fits": sql.step("report_fits"),
    "ranking": f"from model_ranking {_OF_STUDY} order by component desc, rank",
    "trends": f"from trends {_OF_STUDY} order by method, start_month, component desc",
    "curves": f"from trend_curves {_OF_STUDY} order by month, component desc",
}


@dataclass(frozen=True)
class StationReport:
    #: Its row of report_stations.sql.
    facts: Row
    #: Some facts of the stations whose pyranometers it is calibrated on, and of those calibrated on it.
    related: dict[str, Row]
    #: Its rows of each query above, and of `normals` and `weather`.
    tables: dict[str, pl.DataFrame]
    analyses: list[Analysis]
    #: The stations with no pyranometer that are calibrated on this one.
    dependants: list[str]


def chosen_fits(db: Database) -> dict[str, list[Row]]:
    """By station, the coefficients that its estimates use."""
    found = defaultdict(list)
    for row in db.records(sql.step("report_chosen")):
        found[row["station_id"]].append(row)
    return found


def read_stations(
    db: Database, network: Mapping[str, Row], codes: Sequence[str], analyst: Analyst, study: str
) -> Iterator[StationReport]:
    pairs = db.rows("select station_id, reference_station_id from station_pairs order by station_id")
    for batch in batches(codes, _BATCH_STATIONS):
        stations = [network[code] for code in batch]
        tables = {name: _by_station(rows, batch) for name, rows in _read(db, stations, study).items()}
        analyses = analyst.analyse(stations, _as_rows(tables["fits"]), _as_rows(tables["ranking"]))
        for code in batch:
            own = {name: by_station[code] for name, by_station in tables.items()}
            dependants = [station for station, reference in pairs if reference == code]
            related = related_facts(network, (*own["fits"]["reference_station_id"], *dependants))
            yield StationReport(network[code], related, own, analyses.get(code, []), dependants)


def related_facts(network: Mapping[str, Row], codes: Iterable[str | None]) -> dict[str, Row]:
    """All that a page may show of other stations."""
    known = (code for code in dict.fromkeys(codes) if code and code in network)
    return {code: {name: network[code][name] for name in _OF_RELATED} for code in known}


def _read(db: Database, stations: Sequence[Row], study: str) -> dict[str, pl.DataFrame]:
    types = {"station_id": pl.String, "azimuth_deg": pl.Int32, "tilt_deg": pl.Int32}
    planes = pl.DataFrame({name: [station[name] for station in stations] for name in types}, types)
    codes = {"codes": planes["station_id"].to_list()}
    found = {name: db.frame(query, codes) for name, query in _QUERIES.items()}
    found |= {name: db.frame(query, codes | {"study": study}) for name, query in _STUDY_QUERIES.items()}
    found["normals"] = db.frame(sql.step("report_normals"), codes, best_planes=planes)
    # A file that an earlier release published has no weather periods.
    has_weather = "weather_periods" in schema.tables(db)
    return found | {"weather": db.frame(_WEATHER, codes) if has_weather else planes.clear()}


def _as_rows(tables: Mapping[str, pl.DataFrame]) -> dict[str, list[Row]]:
    return {code: table.rows(named=True) for code, table in tables.items()}


def _by_station(rows: pl.DataFrame, codes: Sequence[str]) -> dict[str, pl.DataFrame]:
    parts, none = rows.partition_by("station_id", as_dict=True), rows.clear()
    return {code: parts.get((code,), none) for code in codes}

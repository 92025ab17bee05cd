"""The stages of the two passes: each station alone, then against the neighbours that passed."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import polars as pl

from pipelines.database import Database
from pipelines.engine.run import Run
from pipelines.engine.stage import Outcome
from pipelines.health.facts import day_fingerprints
from pipelines.health.network import Network
from pipelines.health.reviews import reviewed, reviews_by_station
from pipelines.health.tables import periods_frame, stored_periods
from pipelines.warehouse.closing import Years, closed_then_open, made_parts, update_stations
from solar_models.sensors import Period, Record, Thresholds, compare, screen, sound_days
from solar_models.sensors.evidence import Neighbour
from solar_models.sensors.moves import Position, moves


def first_pass(run: Run) -> Outcome:
    return Outcome(figures={"stations judged": max(_screen(run, years) for years in closed_then_open(run))})


def _screen(run: Run, years: Years) -> int:
    network = Network(run.db, run.settings.sensors, years.for_verdicts().until)
    data = day_fingerprints(run, years)

    def read(_: Database, batch: Sequence[str]) -> dict[str, Record]:
        return network.records(batch)

    tiles = run.fingerprints("satellite_daily")
    inputs = {
        s: (
            data.get(s),
            data.get(network.sunshine_station(s) or s),
            network.satellites.made_from(network.position(s), tiles),
        )
        for s in network.stations
    }
    return update_stations(run, years, inputs, network.batches, read, partial(_screened, network.thresholds))


def _screened(thresholds: Thresholds, records: Mapping[str, Record]) -> dict[str, pl.DataFrame]:
    found = {station: screen(record, thresholds) for station, record in records.items()}
    return {"screened_periods": periods_frame(found)}


class _Case(NamedTuple):
    """What the second pass knows of a station. One with no radiation has no record."""

    moves: list[Period]
    record: Record | None
    screened: list[Period]
    neighbours: list[tuple[float, Neighbour]]


def second_pass(run: Run) -> Outcome:
    return Outcome(figures={"stations judged": max(_compare(run, years) for years in closed_then_open(run))})


def _compare(run: Run, years: Years) -> int:
    network = Network(run.db, run.settings.sensors, years.for_verdicts().until)
    first = made_parts(run, "sensor_screening", years.is_closed)
    near = {station: network.neighbours(station) for station in network.stations}
    reviews, positions = reviews_by_station(run.corrections), _positions(run, years)
    screened = stored_periods(run.db, "screened_periods", years.is_closed)

    def read(_: Database, batch: Sequence[str]) -> dict[str, _Case]:
        references = {other for station in batch for _, other in near[station]}
        records = network.records(sorted({*batch, *references}))
        sound = {}
        for other in references:
            span = records[other].date[[0, -1]].tolist()
            periods = [period for period, _ in reviewed(screened.get(other, []), reviews[other], *span)]
            sound[other] = sound_days(other, records[other], periods)
        return {
            station: _Case(
                moves(positions[station], run.settings.sensors.moved_km),
                records.get(station),
                screened.get(station, []),
                [(km, sound[other]) for km, other in near[station]],
            )
            for station in batch
        }

    inputs = {s: (first[s], positions[s], [(km, n, first[n], reviews[n]) for km, n in near[s]]) for s in near}
    return update_stations(run, years, inputs, network.batches, read, partial(_compared, network.thresholds))


def _compared(thresholds: Thresholds, cases: Mapping[str, _Case]) -> dict[str, pl.DataFrame]:
    found = {
        station: moved + (compare(record, screened, neighbours, thresholds) if record else [])
        for station, (moved, record, screened, neighbours) in cases.items()
    }
    return {"compared_periods": periods_frame(found)}


def _positions(run: Run, years: Years) -> dict[str, list[Position]]:
    positions = defaultdict(list)
    query = "select distinct station_id, start_date, latitude, longitude from station_positions order by all"
    for station, start, latitude, longitude in run.db.rows(query):
        if start and start <= years.until:
            positions[station].append(Position(start, latitude, longitude))
    return positions

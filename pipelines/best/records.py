"""Reads the warehouse's days into the arrays of the network model."""

from collections.abc import Sequence

import numpy as np

from pipelines.database import Database
from pipelines.warehouse.arrays import by_station
from pipelines.warehouse.closing import ALL_YEARS, Years
from pipelines.warehouse.satellite_fields import SatelliteRadiation
from solar_models.network.neighbours import Network
from solar_models.network.record import Record
from solar_models.network.sites import Site


def open_network(db: Database, sites: Sequence[Site], years: Years = ALL_YEARS) -> Network:
    satellites = SatelliteRadiation(db)

    def load(wanted: Sequence[Site]) -> list[Record]:
        fields = satellites.fields([(site.latitude, site.longitude) for site in wanted])
        return [record.with_satellites(fields) for record in load_records(db, wanted, years)]

    return Network(sites, load, bool(satellites))


def load_records(db: Database, sites: Sequence[Site], years: Years = ALL_YEARS) -> list[Record]:
    tables = iter(by_station(db, "best_records", [name for site in sites for name in site.stations], years))
    records = [Record.empty(site) for site in sites]
    for record in records:
        for _ in record.site.stations:
            table = next(tables)
            day = (table["date"] - record.site.first).astype(int)
            for name, column in record.days.items():
                column[day] = np.where(np.isnan(column[day]), table[name], column[day])
    return records

"""Reads the warehouse for the sensor checks: who is beside whom, and each station's record."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import polars as pl

from pipelines import sql
from pipelines.database import Database
from pipelines.settings.sensors import SensorsSettings
from pipelines.warehouse.satellite_fields import SatelliteRadiation
from solar_models import sun
from solar_models.places import distance_km
from solar_models.satellite.interpolation import Field, clearness_at
from solar_models.sensors import Record, Thresholds
from solar_models.sensors.record import Mask

#: Twice the neighbours that a day needs, since a third of station-days have no radiation.
_CANDIDATES = 10


class Network:
    """The stations that have data. Simulated and real ones are never evidence for each other."""

    def __init__(self, db: Database, settings: SensorsSettings, until: date = date.max) -> None:
        self._db, self._settings, self._until = db, settings, {"until": until}
        sites = db.frame(sql.step("sensor_sites"), self._until)
        self.stations: list[str] = sites["station_id"].to_list()
        self._row = {station: row for row, station in enumerate(self.stations)}
        self._sites = {column: sites[column].to_numpy() for column in sites.columns[1:]}
        self.satellites = SatelliteRadiation(db)
        tolerance = settings.tolerance_pct / 100
        self.thresholds = Thresholds(tolerance, settings.standard_errors, settings.clock_minutes)

    def neighbours(self, station: str) -> list[tuple[float, str]]:
        """(km, station) of the nearest pyranometers that worked while this one did."""
        others = np.arange(len(self.stations)) != self._row[station]
        return self._nearest(station, "radiation", self._settings.neighbour_km, others)[:_CANDIDATES]

    def sunshine_station(self, station: str) -> str | None:
        """The nearest station with sunshine, which may be the station itself."""
        altitude = self._sites["altitude_m"]
        level = ~(np.abs(altitude - altitude[self._row[station]]) > self._settings.sunshine_height_m)
        nearest = self._nearest(station, "sunshine", self._settings.sunshine_km, level)
        return nearest[0][1] if nearest else None

    def _nearest(
        self, station: str, variable: str, within_km: float, allowed: Mask
    ) -> list[tuple[float, str]]:
        sites, row = self._sites, self._row[station]
        rows = np.flatnonzero(
            allowed
            & (sites["is_simulated"] == sites["is_simulated"][row])
            & (sites[f"{variable}_from"] <= sites["radiation_to"][row])
            & (sites[f"{variable}_to"] >= sites["radiation_from"][row])
        )
        latitude, longitude = sites["latitude"], sites["longitude"]
        km = distance_km(latitude[row], longitude[row], latitude[rows], longitude[rows]).round(2)
        near = km <= within_km
        return sorted((float(d), self.stations[i]) for d, i in zip(km[near], rows[near], strict=True))

    def position(self, station: str) -> tuple[float, float]:
        row = self._row[station]
        return float(self._sites["latitude"][row]), float(self._sites["longitude"][row])

    def batches(self, stations: Sequence[str], size: int = 100) -> list[list[str]]:
        """Groups from south to north, so that a group's neighbours are mostly its own members."""
        ordered = sorted(stations, key=lambda station: self._sites["latitude"][self._row[station]])
        return [ordered[start : start + size] for start in range(0, len(ordered), size)]

    def records(self, stations: Sequence[str]) -> dict[str, Record]:
        """The records of those stations that have any radiation."""
        wanted = pl.DataFrame(
            [(station, self.sunshine_station(station)) for station in stations],
            {"station_id": pl.String, "sunshine_station_id": pl.String},
            orient="row",
        )
        days = self._db.frame(sql.step("sensor_records"), self._until, wanted=wanted)
        by_station = days.partition_by("station_id", as_dict=True, include_key=False)
        fields = self.satellites.fields([*map(self.position, stations)])
        return {
            str(station): self._record(str(station), frame, fields)
            for (station,), frame in by_station.items()
        }

    def _record(self, station: str, frame: pl.DataFrame, fields: Sequence[Field]) -> Record:
        dates = frame["date"].to_numpy()
        order = dates.argsort()
        column = {name: frame[name].to_numpy()[order].astype(float) for name in frame.columns[1:]}
        site = {name: values[self._row[station]] for name, values in self._sites.items()}
        noons = 12 - site["longitude"] / 15 - sun.equation_of_time(np.arange(367)) / 60
        noon_utc_h = noons[sun.day_of_year(dates[order])]
        seen = {f.product.name: clearness_at(f, *self.position(station), dates[order]) for f in fields}
        return Record(
            latitude=float(site["latitude"]),
            altitude_m=float(np.nan_to_num(site["altitude_m"])),
            date=dates[order],
            clearness=column["clearness_index"],
            peak_mj_m2=column["peak_mj_m2"],
            centre_h=column["centre_utc_h"] - noon_utc_h,
            light_centre_h=column["light_centre_utc_h"] - noon_utc_h,
            tide_h=(column["tide_utc_h"] - noon_utc_h) % 12,
            sunshine_fraction=column["sunshine_fraction"],
            dew_point_c=column["dew_point_c"],
            satellites={name: x["clearness"] for name, x in seen.items() if x and not site["is_simulated"]},
        )

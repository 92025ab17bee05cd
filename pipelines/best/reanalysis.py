"""Reads the weather of the satellite or reanalysis cell that a place lies in."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from pipelines import sql
from pipelines.database import Database
from pipelines.warehouse.arrays import on_every_day
from pipelines.warehouse.satellite_fields import stored_points
from solar_models.network.sites import Site
from solar_models.places import distance_km
from solar_models.satellite.products import product_named
from solar_models.weather.days import Days
from solar_models.weather.record import Record, record_of

_REACH_KM = 75
_CELL = ("source", "north", "east")


class Reanalysis:
    def __init__(self, db: Database) -> None:
        self._db, points = db, stored_points(db)
        products = points.filter(pl.col("weather_days") > 0).partition_by("source") if len(points) else []
        self._points = pl.concat(map(_with_cells, products)) if products else None

    def made_from(self, site: Site, tiles: Mapping[str, str]) -> list[str]:
        """Of the `tiles`' fingerprints, those that a site's weather depends on."""
        points = self._cell(site)
        return [] if points is None else [*map(tiles.__getitem__, points["tile"].unique().sort())]

    def altitude_m(self, site: Site) -> float | None:
        points = self._cell(site)
        return None if points is None else points.select(pl.max("altitude_m")).item()

    def record(self, site: Site) -> Record | None:
        """All the cell's days, so that its climate is the same whatever period is asked for."""
        if (points := self._cell(site)) is None:
            return None
        frame = self._db.frame(sql.step("satellite_weather"), points=points)
        table = {column.name: column.to_numpy() for column in frame}
        height = self.altitude_m(site)
        place = (site.latitude, site.longitude, site.altitude_m if height is None else height)
        cell = Site((points["source"][0],), *place, table["date"].min(), table["date"].max())
        table["wind_speed_m_s"] = np.sqrt(table["wind_speed_m_s"])
        return record_of(cell, [Days(cell, on_every_day(table, cell))])

    def _cell(self, site: Site) -> pl.DataFrame | None:
        """The points of the nearest cell, unless another in reach has over twice its days."""
        if self._points is None or site.is_simulated:
            return None
        km = distance_km(site.latitude, site.longitude, self._points["north"], self._points["east"])
        near = self._points.with_columns(km=km).filter(km <= _REACH_KM)
        days = pl.sum("weather_days").over(_CELL)
        near = near.filter(2 * days >= days.max()).sort("km", *_CELL)
        return near.join(near.head(1), _CELL, "semi") if len(near) else None


def _with_cells(points: pl.DataFrame) -> pl.DataFrame:
    positions = points.select("latitude", "longitude").to_numpy()
    grid = product_named(points["source"][0]).weather_grid
    north, east = (grid.cell_of(positions) if grid else positions).T
    return points.with_columns(north=north, east=east)

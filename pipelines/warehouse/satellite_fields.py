"""Reads the satellites' days around some places."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import polars as pl

from pipelines import sql
from pipelines.database import Database
from pipelines.warehouse import schema
from solar_models import sun
from solar_models.satellite.interpolation import Field, nearest_points
from solar_models.satellite.products import product_named
from solar_models.sun import Array

Position = tuple[float, float]


def stored_points(db: Database) -> pl.DataFrame:
    """The rows of `satellite_points`. A file that an earlier release published has none."""
    if "satellite_points" not in schema.tables(db):
        return pl.DataFrame()
    return db.frame("from internal.satellite_points order by source, latitude, longitude")


class SatelliteRadiation:
    """Each product's points. Those in one cell of a gridded product count as one, at its centre."""

    def __init__(self, db: Database) -> None:
        self._db, points = db, stored_points(db)
        self._points: dict[str, pl.DataFrame] = {}
        self._cells: dict[str, Array] = {}
        for (source,), rows in (
            points.filter(pl.col("radiation_days") > 0).group_by("source") if len(points) else ()
        ):
            positions = rows.select("latitude", "longitude").to_numpy()
            grid = product_named(source).radiation_grid
            cells, cell = np.unique(
                grid.cell_of(positions) if grid else positions, axis=0, return_inverse=True
            )
            self._points[source], self._cells[source] = rows.with_columns(cell=cell.ravel()), cells

    def __bool__(self) -> bool:
        return bool(self._points)

    def made_from(self, place: Position, tiles: Mapping[str, str]) -> list[str]:
        """Of the `tiles`' fingerprints, those that a place's values depend on."""
        return [tiles[tile] for _, rows in self._near([place]) for tile in rows["tile"].unique().sort()]

    def span(self, place: Position) -> tuple[np.datetime64, np.datetime64] | None:
        """The first and last day of the points around a place."""
        dates = [rows.select("first_date", "last_date").to_numpy() for _, rows in self._near([place])]
        return (min(x.min() for x in dates), max(x.max() for x in dates)) if dates else None

    def fields(self, places: Sequence[Position]) -> list[Field]:
        """The clearness index of each product, at the points that count for these places."""
        return [self._field(source, rows) for source, rows in self._near(places)]

    def _near(self, places: Iterable[Position]) -> Iterator[tuple[str, pl.DataFrame]]:
        wanted: defaultdict[str, set[int]] = defaultdict(set)
        for place in places:
            for source, cells in self._cells.items():
                wanted[source].update(nearest_points(cells, *place).tolist())
        for source in sorted(source for source in wanted if wanted[source]):
            yield source, self._points[source].filter(pl.col("cell").is_in(wanted[source]))

    def _field(self, source: str, points: pl.DataFrame) -> Field:
        days = self._db.frame(sql.step("satellite_radiation"), points=points)
        cells, row = np.unique(days["cell"].to_numpy(), return_inverse=True)
        positions, dates = self._cells[source][cells], days["date"].to_numpy()
        h0 = sun.extraterrestrial_daily(positions[:, :1], np.arange(367))[row, sun.day_of_year(dates)]
        day = (dates - dates.min()).astype(np.int64)
        values = np.full((len(cells), day.max() + 1), np.nan, np.float32)
        values[row, day] = days["global_mj_m2"].to_numpy() / np.where(h0 >= 1, h0, np.nan)
        return Field(product_named(source), positions, dates.min(), values)

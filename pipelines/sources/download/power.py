"""What to ask of NASA POWER's API for some places, and what its reply must be."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from pathlib import Path
from urllib.parse import urlencode

from pipelines.settings.limits import LimitsSettings
from pipelines.sources.documents import Document
from pipelines.sources.download.transfer import Failure, TransientFailure
from pipelines.sources.readers import read
from pipelines.sources.reading import Refusal
from solar_models.satellite.products import POWER

_RADIATION = ("ALLSKY_SFC_SW_DWN",)
_WEATHER = ("T2M_MAX", "T2M_MIN", "T2M", "T2MDEW", "RH2M", "WS10M", "PRECTOTCORR", "PS")
#: POWER replaces its radiation after three to four months, so a year is final from this month of the next.
_FINAL_MONTH = 6


@dataclass(frozen=True)
class Point:
    latitude: float
    longitude: float
    #: Names the cell, so that two places in it share their requests.
    cell: str
    has_weather: bool


@dataclass(frozen=True)
class Order:
    point: Point
    years: Sequence[int]
    #: Its values will not be replaced.
    is_final: bool

    @property
    def name(self) -> str:
        return f"power/{self.point.cell}_{self.years[0]}.csv"

    def url(self, base: str, today: date) -> str:
        query = {
            "parameters": ",".join(_RADIATION + _WEATHER * self.point.has_weather),
            "community": "AG",
            "latitude": self.point.latitude,
            "longitude": self.point.longitude,
            "start": f"{self.years[0]}0101",
            "end": f"{min(date(self.years[-1], 12, 31), today):%Y%m%d}",
            "format": "CSV",
            "time-standard": "LST",
        }
        return f"{base.rstrip('/')}/temporal/daily/point?{urlencode(query, safe=',')}"

    def verify(self, path: Path) -> None:
        """It must read as POWER's days, and a final one must reach its end."""
        data = path.read_bytes()
        try:
            reading = read(Document("reply", data), LimitsSettings())
        except Refusal as refusal:
            start = data[:80].decode(errors="replace")
            raise Failure(f"the server sent {start!r}, which is no use: {refusal}") from refusal
        if reading.layout != "nasa_power":
            raise Failure("the server sent a file that is not POWER's")
        is_short = self.is_final and reading.tables["satellite"]["date"][-1] < date(self.years[-1], 12, 1)
        if is_short or any("cut off" in warning for warning in reading.warnings):
            raise TransientFailure("the reply stopped before its last day")


def points_for(positions: Iterable[tuple[float, float]]) -> list[Point]:
    """One in each place's cell of weather, and one in each other cell of radiation that it lies between."""
    weather, radiation = POWER.weather_grid, POWER.radiation_grid
    assert weather and radiation
    own: dict[str, Point] = {}
    around, covered = set(), set()
    for latitude, longitude in ((round(north, 4), round(east, 4)) for north, east in positions):
        cell = "POWER_{:g}_{:g}".format(*weather.cell_of((latitude, longitude)))
        if cell not in own:
            own[cell] = Point(latitude, longitude, cell, True)
            covered.add(tuple(radiation.cell_of((latitude, longitude)).tolist()))
        around |= set(map(tuple, radiation.cells_around((latitude, longitude)).tolist()))
    others = (Point(y, x, f"POWER_radiation_{y:g}_{x:g}", False) for y, x in sorted(around - covered))
    return [*own.values(), *others]


class Fetched:
    """The day on which each cell's years were last fetched, and where in the cell."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            self._cells = dict(json.loads(path.read_bytes()))
        except (FileNotFoundError, ValueError, TypeError):
            self._cells = {}

    def orders(self, point: Point, years: Sequence[int], today: date, every_days: int) -> Iterator[Order]:
        """For the years that were never fetched, or not since they became final."""
        known = self._cells.get(point.cell, {})
        # A cell keeps its first position, so that its later files replace the earlier.
        latitude, longitude = known.get("at", (point.latitude, point.longitude))
        point = replace(point, latitude=latitude, longitude=longitude)

        def need(year: int) -> tuple[bool, bool]:
            last = date.fromisoformat(known.get(str(year), "0001-01-01"))
            is_final = today >= (final := date(year + 1, _FINAL_MONTH, 1))
            return last < final and (is_final or (today - last).days >= every_days), is_final

        # Consecutive years have the same difference from their position in the list.
        for ((is_due, is_final), _), run in groupby(enumerate(years), lambda x: (need(x[1]), x[1] - x[0])):
            if is_due:
                yield Order(point, [year for _, year in run], is_final)

    def note(self, order: Order, today: date) -> None:
        facts: Mapping[str, object] = dict.fromkeys(map(str, order.years), today.isoformat())
        at = {"at": [order.point.latitude, order.point.longitude]}
        self._cells[order.point.cell] = {**self._cells.get(order.point.cell, {}), **facts, **at}
        draft = self._path.with_suffix(".part")
        draft.write_text(json.dumps(self._cells))
        draft.replace(self._path)

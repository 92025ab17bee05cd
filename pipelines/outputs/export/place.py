"""Exports for a place with no station."""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

import pyarrow as pa

from pipelines.best.estimating import Answer, Atlas
from pipelines.database import Database
from pipelines.errors import UsageError
from pipelines.outputs.export.selection import Selection
from pipelines.outputs.export.weather import station_weather
from pipelines.outputs.export.writing import export_table, require_weather, write_weather
from pipelines.outputs.export.years import PLANT_FORMATS, export_years
from pipelines.outputs.place_views import CODE, VIEWS, open_place_views
from pipelines.places.table import Place
from pipelines.settings.outputs import OutputsSettings

CROP_FORMATS = ("dssat", "apsim", "aquacrop")
_POSITION = {"latitude": "Latitude of the place [degrees]", "longitude": "Longitude of the place [degrees]"}


class _PlaceRows(Selection):
    """The rows of a view, with the position in place of a station."""

    def __init__(self, db: Database, view: str, answer: Answer, providers: list[str]) -> None:
        super().__init__(db, view)
        self.columns = _POSITION | {name: text for name, text in self.columns.items() if name != "station_id"}
        self.providers, self._place = providers, answer.place

    def batches(self) -> Iterator[pa.Table]:
        for table in super().batches():
            position = {name: pa.repeat(float(getattr(self._place, name)), len(table)) for name in _POSITION}
            yield pa.table(position | {name: table[name] for name in self.columns if name not in position})


def export_place(
    home: Database,
    settings: OutputsSettings,
    place: Place,
    view: str,
    kind: str,
    years: Sequence[int],
    period: tuple[date | None, date | None],
    output: Path | None,
) -> Iterator[str]:
    """Yields lines for the user. With no period, it has all the days for which there is evidence."""
    if view not in VIEWS and kind not in (*CROP_FORMATS, *PLANT_FORMATS):
        raise UsageError(f"A place has no {view}. It has {', '.join(VIEWS)}.")
    require_weather(home)
    start, end = (date(min(years), 1, 1), date(max(years), 12, 31)) if years else period
    with_weather = kind in (*CROP_FORMATS, *PLANT_FORMATS) or view in ("best_weather", "evapotranspiration")
    [answer] = Atlas(home).answers([place], start, end, with_weather=with_weather)
    providers = Selection(home, "best_daily").providers
    with open_place_views(settings) as views:
        views.hold([answer])
        if kind in PLANT_FORMATS:
            yield from export_years(home, views.db, kind, [CODE], years, period, output)
        elif kind in CROP_FORMATS:
            weather = station_weather(views.db, CODE, None, None, fill=True)
            weather.station.update(network=None, name=place.name, providers=providers)
            yield from write_weather(weather, kind, output)
        else:
            if "tilt" in view:
                views.add_planes()
            elif view == "best_hourly":
                views.add_hours(home, answer)
            yield from export_table(_PlaceRows(views.db, view, answer, providers), kind, output)
    yield f"The place's altitude was taken as {answer.place.altitude_m:.0f} m."
    yield from answer.warnings

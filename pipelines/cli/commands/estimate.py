import calendar
import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from pipelines.cli.options import (
    AltitudeOption,
    Format,
    HomeOption,
    LatitudeOption,
    LongitudeOption,
    PlaceOption,
    day_option,
)
from pipelines.errors import UsageError


def command(
    places: Annotated[
        Path | None,
        typer.Argument(
            metavar="[PLACES]", help="A CSV or XLSX with latitude, longitude, and perhaps name and altitude."
        ),
    ] = None,
    place: PlaceOption = None,
    lat: LatitudeOption = None,
    lon: LongitudeOption = None,
    altitude: AltitudeOption = "",
    start: Annotated[
        datetime | None, day_option("First day. By default, days and months cover a year; years, all.")
    ] = None,
    end: Annotated[datetime | None, day_option("Last day; else that of the data.")] = None,
    monthly: Annotated[bool, typer.Option("--monthly", help="Monthly means in place of days.")] = False,
    annual: Annotated[bool, typer.Option("--annual", help="Each whole year, with its total.")] = False,
    normal: Annotated[
        bool, typer.Option("--normal", help="The long-term mean, P50, P90 and best tilt.")
    ] = False,
    tilt: Annotated[
        float | None, typer.Option(min=0, max=90, metavar="DEGREES", help="Add a tilted plane.")
    ] = None,
    azimuth: Annotated[
        float | None,
        typer.Option(min=-180, max=360, metavar="DEGREES", help="0 north, 90 east; else the equator."),
    ] = None,
    output: Annotated[
        Format, typer.Option("--format", help="With csv and json, warnings go to stderr too.")
    ] = Format.table,
    home: HomeOption = None,
) -> None:
    """Estimate irradiation and weather at any place in Brazil, with 90% intervals and the stations used.

    \b
    Examples:
      irradia estimate --place "Patos, PB" --monthly
      irradia estimate --lat -16.0 --lon -47.6 --start 2023-01-01 --end 2023-01-31
      irradia estimate --place "Patos, PB" --normal --tilt 15 --azimuth 45
      irradia estimate municipios.csv --annual --format csv > years.csv
      irradia estimate farms.csv --start 2020-01-01 --format csv > radiation.csv
    """
    if (lat is None) != (lon is None) or [places, lat, place].count(None) != 2 or (places and altitude):
        raise UsageError("Give both --lat and --lon, or --place, or else a file of places.")
    if monthly + annual + normal > 1:
        raise UsageError("Give only one of --monthly, --annual and --normal.")
    if azimuth is not None and tilt is None:
        raise UsageError("--azimuth needs a --tilt.")
    from pipelines.best.estimating import Atlas
    from pipelines.cli import estimate_output
    from pipelines.home import Home
    from pipelines.outputs.place_series import Plane, Scale, series
    from pipelines.places.asking import one_place
    from pipelines.places.table import read_places
    from pipelines.settings import load_settings
    from pipelines.warehouse.publishing import open_published

    named = one_place(Home.locate(home), place, lat, lon, altitude)
    asked = [named] if named else read_places(places or Path())
    scale: Scale = "month" if monthly else "year" if annual else "normal" if normal else "day"
    first, last = (day.date() if day else None for day in (start, end))
    with open_published(Home.locate(home)) as db:
        atlas = Atlas(db)
        if scale in ("day", "month"):
            first, last = atlas.period(first, last, asked)
        # Months and years are always whole.
        if first and (monthly or annual):
            first = first.replace(month=first.month if monthly else 1, day=1)
        if last and (monthly or annual):
            month = last.month if monthly else 12
            last = last.replace(month=month, day=calendar.monthrange(last.year, month)[1])
        answers = atlas.answers(asked, first, last, with_weather=scale in ("day", "month"))
        plane = None if tilt is None else Plane(tilt, azimuth)
        settings = load_settings(Home.locate(home)).outputs
        estimate_output.WRITERS[output](series(answers, scale, plane, settings), sys.stdout)

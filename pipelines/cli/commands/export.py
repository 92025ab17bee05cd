import sys
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pipelines.cli.options import (
    AltitudeOption,
    HomeOption,
    LatitudeOption,
    LongitudeOption,
    PlaceOption,
    day_option,
)
from pipelines.errors import UsageError


class Format(StrEnum):
    csv = "csv"
    csv_br = "csv-br"
    parquet = "parquet"
    xlsx = "xlsx"
    dssat = "dssat"
    apsim = "apsim"
    aquacrop = "aquacrop"
    epw = "epw"
    sam = "sam"


_SUFFIXES = {
    ".csv": Format.csv,
    ".parquet": Format.parquet,
    ".xlsx": Format.xlsx,
    ".wth": Format.dssat,
    ".met": Format.apsim,
    ".cli": Format.aquacrop,
    ".epw": Format.epw,
}


def command(
    view: Annotated[
        str, typer.Argument(help='Any view that irradia sql "show tables" lists.')
    ] = "best_daily",
    station: Annotated[
        list[str] | None, typer.Option(metavar="CODE", help="Only this station; may be repeated.")
    ] = None,
    state: Annotated[
        list[str] | None,
        typer.Option(metavar="UF", help="Only this state's mainland stations; may be repeated."),
    ] = None,
    year: Annotated[
        list[int] | None,
        typer.Option(min=1900, max=2100, help="For epw and sam: a real year, not a typical one."),
    ] = None,
    start: Annotated[datetime | None, day_option("First day.")] = None,
    end: Annotated[datetime | None, day_option("Last day.")] = None,
    kind: Annotated[
        Format | None, typer.Option("--format", help="By default from the output's ending, else csv.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="PATH", help="A file, a folder, or - for CSV on the terminal."
        ),
    ] = None,
    fill: Annotated[
        bool, typer.Option(help="Fill gaps in the weather of a crop model's file, and say where.")
    ] = True,
    place: PlaceOption = None,
    lat: LatitudeOption = None,
    lon: LongitudeOption = None,
    altitude: AltitudeOption = "",
    home: HomeOption = None,
) -> None:
    """Write a view to a file, daily weather for a crop model, or a year of hours for a plant.

    csv-br has semicolons and decimal commas, as Excel expects in Brazil.

    \b
    Examples:
      irradia export best_daily --station A001 --start 2024-01-01 -o brasilia.xlsx
      irradia export evapotranspiration --station A001 --format csv-br
      irradia export hourly -o hourly.parquet
      irradia export --format dssat --station A001 --station A002 -o weather
      irradia export --format aquacrop --lat -16.0 --lon -47.6 --altitude 950 --start 2020-01-01
      irradia export --format epw --place "Patos, PB"
      irradia export normals_annual --state GO -o goias.xlsx
    """
    from pipelines.home import Home
    from pipelines.outputs.export.place import CROP_FORMATS, export_place
    from pipelines.outputs.export.selection import Selection
    from pipelines.outputs.export.writing import export_table, export_weather, require_weather
    from pipelines.outputs.export.years import PLANT_FORMATS, export_years
    from pipelines.outputs.finding import known_codes, mainland_codes
    from pipelines.outputs.labels import one_line
    from pipelines.places.asking import one_place
    from pipelines.settings import load_settings
    from pipelines.warehouse.publishing import open_published

    kind = _format(kind, output)
    first, last = (day.date() if day else None for day in (start, end))
    if first and last and last < first:
        raise UsageError("--end is before --start.")
    asked, is_crop = one_place(Home.locate(home), place, lat, lon, altitude), kind in CROP_FORMATS
    if asked and (station or state):
        raise UsageError("Give a place, or else --station or --state.")
    if year and (kind not in PLANT_FORMATS or start or end):
        raise UsageError("--year is for epw and sam, in place of --start and --end.")
    if kind in PLANT_FORMATS and view not in ("best_daily", "best_hourly", "hourly"):
        raise UsageError(f"The format {kind} holds a year of hours, not {view}. Leave the view out.")
    if is_crop and view not in ("best_daily", "daily", "best_weather"):
        raise UsageError(f"The format {kind} holds daily weather, not {view}. Leave the view out.")
    if not fill and (asked or kind in (Format.aquacrop, *PLANT_FORMATS)):
        raise UsageError("--no-fill is only for a station's DSSAT or APSIM file.")
    with open_published(Home.locate(home)) as db:
        codes = known_codes(db, station or ())
        codes = list(dict.fromkeys([*codes, *mainland_codes(db, state)])) if state else codes
        if asked:
            settings = load_settings(Home.locate(home)).outputs
            lines = export_place(db, settings, asked, view.lower(), kind, year or (), (first, last), output)
        elif kind in PLANT_FORMATS:
            require_weather(db)
            lines = export_years(db, db, kind, codes, year or (), (first, last), output)
        elif is_crop:
            lines = export_weather(db, kind, codes, first, last, output, fill)
        else:
            lines = export_table(Selection(db, view.lower(), codes, first, last), kind, output)
        for line in lines:
            print(one_line(line), file=sys.stderr if output == Path("-") else sys.stdout)


def _format(given: Format | None, output: Path | None) -> Format:
    suffix = output.suffix.lower() if output and not output.is_dir() else ""
    implied = _SUFFIXES.get(suffix)
    # An unknown ending is refused, so that no slip writes over a database or a source file.
    if suffix and not implied and not (suffix == ".txt" and given in (None, Format.csv, Format.csv_br)):
        raise UsageError(f"End the file's name in one of {', '.join(_SUFFIXES)}, not in {suffix}.")
    if given and implied and implied != {Format.csv_br: Format.csv, Format.sam: Format.csv}.get(given, given):
        raise UsageError(f"A file that ends in {suffix} cannot hold {given}.")
    return given or implied or Format.csv

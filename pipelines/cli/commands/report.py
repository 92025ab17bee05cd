from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pipelines.cli.options import (
    AltitudeOption,
    HomeOption,
    Language,
    LanguageOption,
    LatitudeOption,
    LongitudeOption,
    PlaceOption,
    day_option,
)
from pipelines.errors import UsageError


class FigureFormat(StrEnum):
    png = "png"
    svg = "svg"


def command(
    stations: Annotated[
        list[str] | None,
        typer.Argument(metavar="[STATION]...", help="Only these stations' pages; by default all."),
    ] = None,
    study: Annotated[
        str | None, typer.Option(metavar="NAME", help="Show a stored study in place of the nightly fits.")
    ] = None,
    lang: LanguageOption = Language.en,
    figures: Annotated[
        list[FigureFormat] | None, typer.Option(help="Also save every figure as a file; may be repeated.")
    ] = None,
    as_of: Annotated[datetime | None, day_option("Judge health on this day.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="By default a folder in the home's reports."),
    ] = None,
    place: PlaceOption = None,
    lat: LatitudeOption = None,
    lon: LongitudeOption = None,
    altitude: AltitudeOption = "",
    home: HomeOption = None,
) -> None:
    """Write a report with maps and figures, as HTML that opens offline.

    \b
    Examples:
      irradia report
      irradia report A001 83377 --lang pt
      irradia report --place "Patos, PB"
      irradia report --study five-cities --figures png --figures svg
    """
    from rich.console import Console
    from rich.progress import Progress

    from pipelines.home import Home
    from pipelines.outputs.report import write_report
    from pipelines.places.asking import one_place

    formats = [kind.value for kind in figures or ()]
    if asked := one_place(Home.locate(home), place, lat, lon, altitude):
        if stations or study or as_of:
            raise UsageError("A place's page takes no station, --study or --as-of.")
        from pipelines.outputs.report.place import write_place_report

        page = write_place_report(Home.locate(home), asked, lang.value, folder=output, figure_formats=formats)
        print(f"Report: {page}")
        return
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bars:
        task = bars.add_task("station pages", total=None)
        page = write_report(
            Home.locate(home),
            stations or (),
            study,
            lang.value,
            as_of=as_of.date() if as_of else None,
            folder=output,
            figure_formats=formats,
            progress=lambda done, total: bars.update(task, completed=done, total=total),
        )
    print(f"Report: {page}")

from datetime import datetime
from typing import Annotated

import typer

from pipelines.cli.options import Format, HomeOption, day_option


def command(
    stations: Annotated[
        list[str] | None,
        typer.Argument(metavar="[STATION]...", help="Show these in full, by code or by city."),
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="List every station, however many there are.")] = False,
    as_of: Annotated[datetime | None, day_option("Judge health on this day.")] = None,
    state: Annotated[
        list[str] | None,
        typer.Option(metavar="UF", help="Only this state's mainland stations; may be repeated."),
    ] = None,
    output: Annotated[
        Format, typer.Option("--format", help="csv and json have every station.")
    ] = Format.table,
    home: HomeOption = None,
) -> None:
    """Show which stations need attention, and why.

    \b
    Examples:
      irradia status
      irradia status A001 "São Paulo"
      irradia status --state GO --format csv > goias.csv
      irradia status --as-of 2024-06-30 --all
    """
    from pipelines.cli.health_tables import print_status
    from pipelines.home import Home
    from pipelines.warehouse.publishing import open_published

    with open_published(Home.locate(home)) as db:
        print_status(db, stations or [], state or [], every, as_of.date() if as_of else None, output)

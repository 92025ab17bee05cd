from pathlib import Path
from typing import Annotated

import typer

from pipelines.cli.options import HomeOption, LatitudeOption, LongitudeOption


def command(
    station: Annotated[
        list[str] | None,
        typer.Option(
            "--station",
            "--stations",
            metavar="NAME",
            help="An INMET code (A001), a city, or a SONDA code (CPA).",
        ),
    ] = None,
    state: Annotated[
        list[str] | None,
        typer.Option("--state", "--states", metavar="UF", help="Every automatic station of a state (GO)."),
    ] = None,
    year: Annotated[
        list[str] | None,
        typer.Option(
            "--year",
            "--years",
            metavar="YEARS",
            help="2024, 2020-2024 or 2020-; else this year and the two before it.",
        ),
    ] = None,
    lists: Annotated[bool, typer.Option("--lists", help="INMET's station lists, and no data.")] = False,
    satellite: Annotated[
        bool, typer.Option("--satellite", help="NASA POWER from 1984, at the home's stations or at places.")
    ] = False,
    place: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help='For POWER: a town ("Patos, PB"), or a table of places.'),
    ] = None,
    lat: LatitudeOption = None,
    lon: LongitudeOption = None,
    refresh: Annotated[
        bool, typer.Option("--refresh", help="Then refresh, even if a download failed, and call the webhook.")
    ] = False,
    home: HomeOption = None,
) -> None:
    """Fetch INMET's, SONDA's and NASA POWER's files into the inbox.

    Options can be repeated. What they leave open comes from [download] in irradia.toml.

    \b
    Examples:
      irradia download --station Brasília --refresh
      irradia download --state GO --state DF --year 2015-2024
      irradia download --year 2024
      irradia download --station CPA --year 2017
      irradia download --satellite --place "Patos, PB" --refresh
    """
    from pipelines.cli.commands.refresh import REFUSED
    from pipelines.cli.downloading import asked_settings, show_download, show_night
    from pipelines.home import Home
    from pipelines.places.asking import one_place

    places = [str(Path(name).absolute()) if Path(name).is_file() else name for name in place or ()]
    if position := one_place(Home.locate(home), None, lat, lon, ""):
        places.append(f"{position.latitude:f} {position.longitude:f}")
    asked = asked_settings(station or [], state or [], year or [], lists, satellite, places)
    if refresh:
        raise typer.Exit(REFUSED if show_night(Home.locate(home), asked).newly_refused else 0)
    show_download(Home.locate(home), asked)
    print("Run 'irradia refresh' to load what is new.")

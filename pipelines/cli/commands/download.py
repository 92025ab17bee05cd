from typing import Annotated

import typer

from pipelines.cli.options import HomeOption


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
    refresh: Annotated[
        bool, typer.Option("--refresh", help="Then refresh, even if a download failed, and call the webhook.")
    ] = False,
    home: HomeOption = None,
) -> None:
    """Fetch INMET's and SONDA's files into the inbox.

    Options can be repeated. What they leave open comes from [download] in irradia.toml.

    \b
    Examples:
      irradia download --station Brasília --refresh
      irradia download --state GO --state DF --year 2015-2024
      irradia download --year 2024
      irradia download --station CPA --year 2017
    """
    from pipelines.cli.commands.refresh import REFUSED
    from pipelines.cli.downloading import show_download, show_night
    from pipelines.errors import UsageError
    from pipelines.home import Home

    asked: dict[str, list[str]] = {"years": year} if year else {}
    if lists and (asked or station or state):
        raise UsageError("--lists fetches no data. Leave it out: the lists come with any INMET download.")
    if station or state or lists:
        asked |= {"stations": station or [], "states": state or []} | ({"years": []} if lists else {})
    if refresh:
        raise typer.Exit(REFUSED if show_night(Home.locate(home), asked).newly_refused else 0)
    show_download(Home.locate(home), asked)
    print("Run 'irradia refresh' to load what is new.")

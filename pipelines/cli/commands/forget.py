from typing import Annotated

import typer

from pipelines.cli.options import HomeOption
from pipelines.errors import UsageError


def command(
    files: Annotated[
        list[str] | None,
        typer.Argument(metavar="FILE...", help="Files, zips, members or folders, as in the files view."),
    ] = None,
    latest: Annotated[
        bool, typer.Option("--latest", help="Drop only the newest version, and go back to the one before.")
    ] = False,
    lost: Annotated[
        bool,
        typer.Option("--lost", help="Drop the data whose stored rows are lost and cannot be read again."),
    ] = False,
    home: HomeOption = None,
) -> None:
    """Drop a file's data, and bring back what it had superseded.

    The file itself is not touched. It stays out until it changes or is named in a refresh.

    \b
    Examples:
      irradia forget data/inbox/wrong_station.csv
      irradia forget 'inbox/2024.zip!INMET_CO_DF_A001_BRASILIA_01-01-2024_A_31-12-2024.CSV'
      irradia forget --latest generatedBy_react-csv.csv
    """
    from pipelines.cli.commands.refresh import REFUSED
    from pipelines.cli.printing import printable
    from pipelines.cli.terminal import show_refresh
    from pipelines.database import Database
    from pipelines.engine.run import Request
    from pipelines.home import Home
    from pipelines.warehouse.forgetting import forget

    if not (files or lost):
        raise UsageError("Name the files to forget.")
    place = Home.locate(home)

    def drop(db: Database) -> None:
        dropped = forget(place, db, files or (), latest)
        print(f"Forgetting {printable(dropped[0]) if len(dropped) == 1 else f'{len(dropped)} files'}.")

    if show_refresh(place, Request(forget_lost=lost), prepare=drop if files else None).newly_refused:
        raise typer.Exit(REFUSED)

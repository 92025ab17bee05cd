from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pipelines.cli.options import HomeOption, day_option

#: Published, but a new file was refused.
REFUSED = 3


class Until(StrEnum):
    daily = "daily"


def command(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[PATH...]", help="Files, folders or zips besides the inbox."),
    ] = None,
    until: Annotated[Until | None, typer.Option(help="Stop after the daily and monthly aggregates.")] = None,
    full: Annotated[bool, typer.Option("--full", help="Read and compute everything again.")] = False,
    as_of: Annotated[datetime | None, day_option("Judge station health on this day, not today.")] = None,
    home: HomeOption = None,
) -> None:
    """Read new files, bring everything up to date and publish.

    \b
    Examples:
      irradia refresh
      irradia refresh ~/Downloads/2024.zip bdmep/
      irradia refresh --until daily
    """
    from pipelines.cli.terminal import show_refresh
    from pipelines.engine.run import Request
    from pipelines.home import Home

    request = Request(tuple(paths or ()), full, as_of.date() if as_of else None, until is not None)
    if show_refresh(Home.locate(home), request).newly_refused:
        raise typer.Exit(REFUSED)

from pathlib import Path
from typing import Annotated

import typer

from pipelines.cli.options import HomeOption


def command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files, zips or folders.")],
    rows: Annotated[
        int,
        typer.Option(
            "--rows", min=0, metavar="N", help="Also print the first N rows, as they would be stored."
        ),
    ] = 0,
    home: HomeOption = None,
) -> None:
    """Show how a file would be read, without loading it.

    Prints its layout, station, period, columns and units. The exit status is 1 if a file cannot be read.

    \b
    Examples:
      irradia inspect farm.xlsx
      irradia inspect --rows 24 generatedBy_react-csv.csv
      irradia inspect 2024.zip
    """
    from pipelines.cli.inspection import inspect
    from pipelines.home import Home

    if not inspect(Home.locate(home), files, rows):
        raise typer.Exit(1)

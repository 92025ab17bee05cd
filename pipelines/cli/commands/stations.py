from typing import Annotated

import typer

from pipelines.cli.options import HomeOption
from pipelines.errors import UsageError

_NEAREST = 10
_HEADINGS = ("station", "name", "state", "network", "latitude", "longitude", "altitude", "data")


def command(
    name: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="Words of a name or code; accents are optional."),
    ] = None,
    state: Annotated[
        list[str] | None, typer.Option(metavar="UF", help="In this state; may be repeated.")
    ] = None,
    lat: Annotated[float | None, typer.Option(min=-90, max=90, help="List by distance from here.")] = None,
    lon: Annotated[float | None, typer.Option(min=-180, max=180, help="West is negative.")] = None,
    within: Annotated[
        float | None,
        typer.Option(min=0, metavar="KM", help=f"All this near, in place of the nearest {_NEAREST}."),
    ] = None,
    with_data: Annotated[
        bool, typer.Option("--with-data", help="Leave out stations that only a catalogue names.")
    ] = False,
    home: HomeOption = None,
) -> None:
    """Find stations by name, state or distance from a point.

    \b
    Examples:
      irradia stations sao paulo
      irradia stations --state GO --state DF
      irradia stations --lat -15.8 --lon -47.9 --within 50
    """
    from rich.cells import cell_len

    from pipelines.home import Home
    from pipelines.outputs.finding import search
    from pipelines.outputs.labels import one_line
    from pipelines.warehouse.publishing import open_published

    near = None if lat is None or lon is None else (lat, lon)
    if near is None and (lat, lon, within) != (None, None, None):
        raise UsageError("A distance needs both --lat and --lon.")
    with open_published(Home.locate(home)) as db:
        found = search(db, " ".join(name or ()), state or (), near, within, with_data)
    if near and within is None:
        found = found.head(_NEAREST)
    if found.is_empty():
        print("No station matches. 'irradia stations' lists all that this home knows.")
        return
    table = [[*_HEADINGS, "distance" if near else ""]]
    for row in found.iter_rows(named=True):
        table.append(
            [
                *(one_line(row[column] or "") for column in ("station_id", "name", "state")),
                "simulated" if row["is_simulated"] else row["network"],
                *("" if row[axis] is None else f"{row[axis]:8.3f}" for axis in ("latitude", "longitude")),
                "" if row["altitude_m"] is None else f"{row['altitude_m']:6.0f} m",
                "{first_date} to {last_date}".format(**row) if row["has_data"] else "none",
                f"{row['distance_km']:6.1f} km" if near else "",
            ]
        )
    # Whole lines, however narrow the terminal, so that they can be searched and copied.
    widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]
    for line in table:
        cells = (cell + " " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True))
        print("  ".join(cells).rstrip())

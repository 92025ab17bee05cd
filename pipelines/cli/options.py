"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

HomeOption = Annotated[
    Path | None,
    typer.Option("--home", metavar="DIR", help="The warehouse's folder; else IRRADIA_HOME, else ./data."),
]


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


class Language(StrEnum):
    en = "en"
    pt = "pt"


LanguageOption = Annotated[Language, typer.Option(help="English or Brazilian Portuguese.")]


def day_option(help: str) -> Any:
    return typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help=help)


LatitudeOption = Annotated[
    str | None, typer.Option("--lat", metavar="DEGREES", help="Of a place; south is negative.")
]
LongitudeOption = Annotated[
    str | None, typer.Option("--lon", metavar="DEGREES", help="Of a place; west is negative.")
]
PlaceOption = Annotated[
    str | None, typer.Option("--place", metavar="NAME", help='A town and its state: "Patos, PB".')
]
AltitudeOption = Annotated[
    str, typer.Option("--altitude", metavar="METRES", help="Of a place; else the nearest station's.")
]

"""The `[download]` table of `irradia.toml`."""

import re
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from pipelines.errors import suggestion
from pipelines.settings.loading import Section
from pipelines.sources.states import ABBREVIATIONS

FIRST_YEAR, FIRST_SATELLITE_YEAR = 2000, 1984
_SPAN = re.compile(r"(\d{4})\s*(?:(-)\s*(\d{4})?)?")


def years_of(span: str, this_year: int, earliest: int = FIRST_YEAR) -> range:
    """The years of "2024", "2020-2024" or "2020-". A range stops at this year."""
    match = _SPAN.fullmatch(span)
    if not match or int(match[3] or match[1]) < int(match[1]):
        raise ValueError(f"'{span}' is no year or range of years: write 2024, 2020-2024 or 2020-")
    first = int(match[1])
    if first < earliest:
        raise ValueError(f"'{span}': the archives start in {earliest}")
    last = min(int(match[3] or this_year), this_year) if match[2] else first
    return range(first, max(first, last) + 1)


def _span(text: str) -> str:
    years_of(text, FIRST_YEAR)
    return text


def _satellite_span(text: str) -> str:
    years_of(text, FIRST_YEAR, FIRST_SATELLITE_YEAR)
    return text


def _as_list(given: object) -> object:
    return [given] if isinstance(given, str) else given


def _state(text: str) -> str:
    if text.upper() not in ABBREVIATIONS:
        raise ValueError(f"'{text}' is no state's abbreviation. {suggestion(text.upper(), ABBREVIATIONS)}")
    return text.upper()


def _address(text: str) -> str:
    if not re.fullmatch(r"https?://[^\s/]+\S*", text):
        raise ValueError("an address starts with http:// or https://, and has no spaces")
    return text


def _items(given: object) -> list[str]:
    """One value or a list of them; commas separate too."""
    values = given if isinstance(given, list | tuple) else [given]
    return [item.strip() for value in values for item in str(value).split(",") if item.strip()]


Address = Annotated[str, AfterValidator(_address)]
_Span = Annotated[str, AfterValidator(_span)]
_SatelliteSpan = Annotated[str, AfterValidator(_satellite_span)]
_State = Annotated[str, AfterValidator(_state)]
_LISTED = BeforeValidator(_items)


class DownloadSettings(Section):
    """What is downloaded, and from where. By default, nothing."""

    years: Annotated[tuple[_Span, ...], _LISTED] = ()
    stations: Annotated[tuple[str, ...], _LISTED] = ()
    states: Annotated[tuple[_State, ...], _LISTED] = ()

    #: Whether to fetch NASA POWER at the home's stations.
    satellite: bool = False
    #: Other places to fetch it at: towns, coordinates, or tables of places.
    places: Annotated[tuple[str, ...], BeforeValidator(_as_list)] = ()
    satellite_years: Annotated[tuple[_SatelliteSpan, ...], _LISTED] = (f"{FIRST_SATELLITE_YEAR}-",)
    #: The days to wait before fetching again the months that POWER may still replace.
    satellite_every_days: int = Field(0, ge=0)

    inmet_url: Address = "https://portal.inmet.gov.br/uploads/dadoshistoricos"
    station_list_url: Address = "https://apitempo.inmet.gov.br/estacoes"
    sonda_url: Address = "https://sonda.ccst.inpe.br/dados/solarimetricos"
    power_url: Address = "https://power.larc.nasa.gov/api"

    #: By default, the downloader names itself as Irradia.
    user_agent: str | None = Field(None, pattern=r"^[!-~][ -~]*$")

    attempts: int = Field(5, ge=1)
    backoff_s: float = Field(2, ge=0)
    connect_timeout_s: float = Field(30, gt=0)
    timeout_s: float = Field(60, gt=0)

    @property
    def asks_for_data(self) -> bool:
        return bool(self.years or self.stations or self.states) or self.asks_for_satellite

    @property
    def asks_for_satellite(self) -> bool:
        return self.satellite or bool(self.places)

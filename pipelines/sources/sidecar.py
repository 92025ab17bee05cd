"""The sidecar: what a user says of a file that the file does not say itself."""

import json
import re
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from pipelines.errors import UsageError
from pipelines.settings.loading import Section, parse_toml
from pipelines.sources.naming import base_name, network_of
from pipelines.sources.reading import Network, Refusal, StationFacts

_FACTS = ("network", "name", "state", "latitude", "longitude", "altitude_m", "utc_offset_h")


class ColumnNote(Section):
    """What one column holds. A part that is left out is taken from the column's name."""

    variable: str | None = None
    unit: str | None = None
    #: Each value is the sum since some earlier time, such as midnight. None leaves it to the values' shape.
    running_total: bool | None = None


class Sidecar(Section):
    """`<file name>.toml`, or a folder's `station.toml`."""

    station: str | None = None
    #: The product, if the file is from a satellite or a reanalysis and not from a station.
    satellite: Annotated[str, Field(pattern=r"^\w[^|\x00-\x1f]{0,39}$")] | None = None
    network: Network | None = None
    name: str | None = None
    state: Annotated[str, Field(pattern="^[A-Za-z]{2}$")] | None = None
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    altitude_m: Annotated[float, Field(ge=-500, le=9000)] | None = None
    utc_offset_h: Annotated[float, Field(ge=-12, le=14)] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None
    clock: Literal["local", "utc"] | None = None
    stamp: Literal["end", "start"] | None = None
    summer_time: bool | None = None
    missing: tuple[float | str, ...] = ()
    sheet: str | None = None
    #: By a column's name, or by its number, counted from 1.
    columns: dict[str, ColumnNote] = Field(default_factory=dict)

    @field_validator("station", mode="before")
    @classmethod
    def _as_code(cls, given: Any) -> Any:
        code = str(given).strip() if type(given) in (int, str) else given
        if isinstance(code, str) and not re.fullmatch(r"[^\x00-\x1f]{1,64}", code):
            raise ValueError("give a code of 1 to 64 characters")
        return code.upper() if isinstance(code, str) and re.fullmatch(r"[abcfs]\d{3}", code) else code

    @field_validator("satellite", mode="before")
    @classmethod
    def _as_product(cls, given: Any) -> Any:
        return ("satellite" if given else None) if isinstance(given, bool) else given

    @field_validator("columns", mode="before")
    @classmethod
    def _as_notes(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {name: {"variable": note} if isinstance(note, str) else note for name, note in given.items()}

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("give both 'latitude' and 'longitude', or neither.")
        has_facts = any(getattr(self, fact) is not None for fact in _FACTS)
        if has_facts and self.station is None and self.satellite is None:
            raise ValueError("'station' is missing: give the code of the station that this describes.")
        north, east = self.latitude or 0, self.longitude or 0
        if -74 < north < -34 and -34 < east < 5.5:
            raise ValueError(
                f"'latitude' and 'longitude' seem swapped: that place is in the far South Atlantic. "
                f"For Brazil, write latitude = {east:g} and longitude = {north:g}."
            )
        return self

    @property
    def may_lack_a_minus(self) -> bool:
        """Whether the position is outside Brazil, and would be in it if it were south and west."""
        north, east = self.latitude or 0, self.longitude or 0
        return abs(north) < 34 and 34 < abs(east) < 74 and (north > 5.5 or east > 0)

    @property
    def standard_offset_s(self) -> int:
        """The offset of the station's standard time from UTC; Brasília's if the sidecar gives none."""
        return round(3600 * (-3 if self.utc_offset_h is None else self.utc_offset_h))

    def applied_to(self, named: StationFacts | None) -> StationFacts | None:
        """The file's station with this sidecar's facts. A file that names another station is left alone."""
        if self.station is None or (named and named.station_id != self.station):
            return named
        facts = {fact: getattr(self, fact) for fact in _FACTS if getattr(self, fact) is not None}
        if self.state:
            facts["state"] = self.state.upper()
        station = named or StationFacts(self.station, network_of(self.station))
        return replace(station, **facts, from_sidecar=self.latitude is not None)


def parse(data: bytes | None) -> Sidecar:
    """A sidecar's bytes; an empty sidecar for None."""
    try:
        return Sidecar() if data is None else parse_toml(data, Sidecar, "its sidecar")
    except UsageError as error:
        raise Refusal(str(error)) from error


def quoted(text: str) -> str:
    """Text as a TOML string."""
    return json.dumps(text, ensure_ascii=False)


def template(file_name: str, station_id: str | None = None) -> str:
    """The sidecar to write for a file whose station is unknown. Its blanks are not valid until filled."""
    return "\n".join(
        (
            f"# {base_name(file_name.split('!')[0])}.toml, beside the file",
            f"station = {quoted(station_id or 'CODE')}  # enough by itself, if the station is known",
            'name = "..."',
            'state = "..."  # such as DF',
            "latitude = ...  # decimal degrees, south negative, such as -15.79",
            "longitude = ...  # west negative, such as -47.93",
            "altitude_m = ...",
        )
    )

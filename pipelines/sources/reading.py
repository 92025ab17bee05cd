"""What a reader returns: the contract between file layouts and the warehouse."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import polars as pl

Grain = Literal["minute", "hour", "day", "month"]
Network = Literal["inmet_automatic", "inmet_conventional", "sonda", "own"]

#: Each grain's time column. `end_utc` ends its interval (Datetime, microseconds, no zone); `date` is the
#: station's civil day and `month` a first day (Date). An hourly table on the station's own clock has
#: `end_local` in place of `end_utc`.
TIME_COLUMN: dict[Grain, str] = {"minute": "end_utc", "hour": "end_utc", "day": "date", "month": "month"}

_WEATHER = ("temperature_c", "humidity_pct", "pressure_hpa", "rain_mm", "wind_speed_m_s")
_DAILY = (
    *("global_mj_m2", "diffuse_mj_m2", "direct_normal_mj_m2", "sunshine_h", "cloud_tenths"),
    *("tmax_c", "tmin_c", "dew_point_c", "humidity_max_pct", "humidity_min_pct", *_WEATHER),
)

#: The Float64 columns that a table may have; it leaves out those that its file lacks. A `_flag` is 1 where
#: the provider failed the value and 0 where it did not. A month holds means per day, and rain as a total.
VARIABLES: dict[Grain, tuple[str, ...]] = {
    "minute": (
        *("global_w_m2", "diffuse_w_m2", "direct_normal_w_m2"),
        *("global_flag", "diffuse_flag", "direct_normal_flag", *_WEATHER),
    ),
    "hour": (*_DAILY, "dew_point_max_c", "dew_point_min_c", "wind_gust_m_s", "wind_direction_deg"),
    "day": _DAILY,
    "month": _DAILY,
}


@dataclass(frozen=True)
class StationFacts:
    """What one file, with its sidecar, says of a station. Whatever it does not say is None."""

    station_id: str
    network: Network | None = None
    name: str | None = None
    state: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    altitude_m: float | None = None
    utc_offset_h: float | None = None
    #: As a catalogue gives it: "operating", "faulty" or "closed".
    situation: str | None = None
    #: The position comes from the user's sidecar, so it outranks a provider's.
    from_sidecar: bool = False


@dataclass(frozen=True)
class Reading:
    """One file's content, in the warehouse's names and units. Values stay as given, however implausible.

    A table is sorted by time, has one row per time, and keeps rows whose values are all missing.
    """

    layout: str
    #: None when the file does not name its station; the ledger then looks for a known code in its name.
    station: StationFacts | None = None
    tables: dict[Grain, pl.DataFrame] = field(default_factory=dict)
    #: The stations that a catalogue lists.
    catalogue: tuple[StationFacts, ...] = ()
    #: What the user should know of a file that loaded, as "line 12: cause".
    warnings: tuple[str, ...] = ()
    #: For `irradia inspect`: (the file's column, the variable or None if ignored, the unit it was read in).
    columns: tuple[tuple[str, str | None, str | None], ...] = ()


class Refusal(Exception):
    """A file that cannot be read. The cause says what to do about it; the caller adds the file's name."""

    def __init__(self, cause: str, line: int | None = None, layout: str | None = None) -> None:
        super().__init__(f"line {line}: {cause}" if line else cause)
        self.layout = layout

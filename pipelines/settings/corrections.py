"""A home's `corrections.toml`: what the user knows about a station that its files do not say."""

from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from pipelines.errors import suggestion
from pipelines.home import Home
from pipelines.settings.loading import Section, load_toml
from pipelines.variables import AT

Action = Literal["confirm", "clear", "scale", "shift_clock", "position"]

_NEEDS: dict[Action, set[str]] = {
    "confirm": set(),
    "clear": set(),
    "scale": {"factor"},
    "shift_clock": {"hours"},
    "position": {"latitude", "longitude"},
}
_OPTIONAL: dict[Action, set[str]] = {
    "confirm": {"start", "end", "variable"},
    "clear": {"start", "end", "variable"},
    "scale": {"start", "end"},
    "shift_clock": {"start", "end"},
    "position": {"altitude_m", "utc_offset_h"},
}
_CHECKED = ["global_mj_m2", *(name for name in AT["day"] if not name.endswith("_mj_m2"))]


class Correction(Section):
    """One `[[correction]]`. `start` and `end` are local days, both included; either may be left open."""

    station: str = Field(coerce_numbers_to_str=True)
    action: Action
    reason: str = Field(min_length=1)
    start: date | None = None
    end: date | None = None
    #: A column of `daily`; without it, the pyranometer is meant.
    variable: str | None = None
    factor: float | None = Field(None, gt=0)
    hours: int | None = Field(None, ge=-24, le=24)
    latitude: float | None = Field(None, ge=-90, le=90)
    longitude: float | None = Field(None, ge=-180, le=180)
    altitude_m: float | None = None
    utc_offset_h: int | None = Field(None, ge=-12, le=14)

    @model_validator(mode="after")
    def _fits_its_action(self) -> Self:
        given = set(self.model_dump(exclude_none=True)) - {"station", "action", "reason"}
        if missing := _NEEDS[self.action] - given:
            raise ValueError(f"'{self.action}' needs {' and '.join(sorted(missing))}")
        if extra := given - _NEEDS[self.action] - _OPTIONAL[self.action]:
            raise ValueError(f"'{self.action}' does not take {' or '.join(sorted(extra))}")
        if self.start and self.end and self.end < self.start:
            raise ValueError("end is before start")
        if self.variable is not None and self.variable not in _CHECKED:
            raise ValueError(f"there is no variable '{self.variable}'. {suggestion(self.variable, _CHECKED)}")
        return self

    @property
    def is_of_weather(self) -> bool:
        return self.variable not in (None, "global_mj_m2")


class _File(Section):
    correction: tuple[Correction, ...] = ()


def load_corrections(home: Home) -> tuple[Correction, ...]:
    """The home's corrections, in the order written."""
    return load_toml(home.corrections_file, _File).correction if home.corrections_file.exists() else ()

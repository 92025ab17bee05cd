"""The `[nightly]` table of `irradia.toml`."""

from datetime import time
from zoneinfo import available_timezones

from pydantic import Field, field_validator

from pipelines.errors import suggestion
from pipelines.settings.download import Address
from pipelines.settings.loading import Section


class NightlySettings(Section):
    """The schedule, the inbox sensor and the webhook."""

    at: time = time(3, 0)
    timezone: str = "America/Sao_Paulo"
    sensor_interval_s: int = Field(15, ge=1)
    webhook_url: Address | None = None

    @field_validator("at", mode="before")
    @classmethod
    def _a_time_of_day(cls, given: object) -> object:
        # Left to pydantic, `at = 3` would be three seconds past midnight.
        if isinstance(given, int | float):
            raise ValueError('write the time as "03:00"')
        return given.zfill(5) if isinstance(given, str) else given

    @field_validator("timezone")
    @classmethod
    def _a_known_zone(cls, name: str) -> str:
        if name not in (known := available_timezones()):
            raise ValueError(f"no time zone is named '{name}'. {suggestion(name, known)}")
        return name

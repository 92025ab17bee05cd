"""The `[health]` table of `irradia.toml`."""

from pydantic import Field

from pipelines.settings.loading import Section
from pipelines.sources.reading import Network


class HealthSettings(Section):
    """Thresholds of station health."""

    #: Networks whose files are expected to keep coming. Files of the others are ordered or copied by hand.
    regular_networks: tuple[Network, ...] = ("inmet_automatic", "own")
    #: INMET issues a month's data during the next month, so the newest day can be two months old.
    late_after_days: int = Field(75, ge=0, le=100_000)
    silent_after_days: int = Field(14, ge=0, le=100_000)
    ended_after_days: int = Field(365, ge=0, le=100_000)
    window_months: int = Field(3, ge=1, le=1200)
    min_complete_pct: float = Field(80.0, ge=0, le=100)
    max_rejected_pct: float = Field(20.0, ge=0, le=100)
    tolerated_pct: float | None = Field(None, ge=0, le=100)

"""The `[best]` table of `irradia.toml`."""

from pydantic import Field

from pipelines.settings.loading import Section


class BestSettings(Section):
    """The best series and its network model."""

    same_site_km: float = Field(2.0, ge=0, le=15)
    seed: int = Field(0, ge=0)
    retrain_added_share: float = Field(0.10, ge=0)
    retrain_withdrawn_share: float = Field(0.02, ge=0)
    retrain_withdrawn_days: int = Field(90, ge=0)
    always_retrain_below_days: int = Field(60_000, ge=0)
    close_above_days: int = Field(500_000, ge=0)

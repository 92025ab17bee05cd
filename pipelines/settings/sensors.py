"""The `[sensors]` table of `irradia.toml`."""

from pydantic import Field

from pipelines.settings.loading import Section


class SensorsSettings(Section):
    """Thresholds of the sensor checks."""

    tolerance_pct: float = Field(10.0, gt=0)
    standard_errors: float = Field(3.0, gt=0)
    clock_minutes: float = Field(45.0, gt=0)
    neighbour_km: float = Field(300.0, ge=0)
    sunshine_km: float = Field(15.0, ge=0)
    sunshine_height_m: float = Field(150.0, ge=0)
    moved_km: float = Field(2.0, gt=0)

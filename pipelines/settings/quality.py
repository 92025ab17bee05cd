"""The `[quality]` table of `irradia.toml`."""

from typing import Annotated

from pydantic import AfterValidator, Field, field_validator

from pipelines.errors import suggestion
from pipelines.quality.rules import RULE_NAMES
from pipelines.settings.loading import Section


def _ordered(limits: tuple[float, float]) -> tuple[float, float]:
    if limits[0] > limits[1]:
        raise ValueError("the lower limit comes first")
    return limits


Range = Annotated[tuple[float, float], AfterValidator(_ordered)]
Share = Annotated[float, Field(ge=0, le=1)]
Count = Annotated[int, Field(ge=1)]
#: Runs are followed this far into the next year.
LONGEST_RUN_H = 72


class QualitySettings(Section):
    """Thresholds of the quality rules."""

    disabled: tuple[str, ...] = ()
    warn_above_share: Share = 0.05
    warn_incomplete_above_share: Share = 0.5

    night_floor_w_m2: float = -10
    possible_floor_w_m2: float = -4
    rare_floor_w_m2: float = -2
    # BSRN's ceilings are a·S·cos(zenith)^b + c, for (a, b, c); S is the irradiance above the atmosphere.
    possible_global: tuple[float, float, float] = (1.5, 1.2, 100)
    possible_diffuse: tuple[float, float, float] = (0.95, 1.2, 50)
    possible_direct: tuple[float, float, float] = (1, 0, 0)
    rare_global: tuple[float, float, float] = (1.2, 1.2, 50)
    rare_diffuse: tuple[float, float, float] = (0.75, 1.2, 30)
    rare_direct: tuple[float, float, float] = (0.95, 0.2, 10)
    compare_above_w_m2: float = Field(50, gt=0)
    low_sun_zenith_deg: float = Field(75, ge=0, le=90)
    diffuse_ratio: float = 1.05
    diffuse_ratio_low_sun: float = 1.10
    closure: float = 0.08
    closure_low_sun: float = 0.15
    tracker_clear_sky_share: float = 0.85
    tracker_diffuse_fraction: float = 0.85
    tracker_direct_w_m2: float = 20
    tracker_minutes: Count = 30

    excess_kj_m2: float = 100
    night_kj_m2: float = 50
    night_elevation_deg: float = -6
    zero_above_kj_m2: float = 1000
    equal_radiation_hours: int = Field(4, ge=2, le=LONGEST_RUN_H)
    equal_temperature_hours: int = Field(12, ge=2, le=LONGEST_RUN_H)
    spike_c: float = 10
    temperature_c: Range = (-45, 48)
    dew_point_c: Range = (-60, 40)
    humidity_pct: Range = (1, 100)
    pressure_hpa: Range = (600, 1100)
    wind_m_s: Range = (0, 75)
    hourly_rain_mm: Range = (0, 150)
    daily_rain_mm: Range = (0, 700)
    monthly_rain_mm: Range = (0, 2500)
    cloud_tenths: Range = (0, 10)

    clearness_max: float = 0.85
    clearness_min: float = 0.01
    sunshine_slack_h: float = 0.5
    excess_hours: Count = 2
    gross_excess_kj_m2: float = 1000
    spread_days: Count = 5
    spread_window_days: Count = 15
    day_share: Share = 0.95
    day_hours: int = Field(20, ge=1, le=24)
    month_share: Share = 0.9

    @field_validator("disabled")
    @classmethod
    def _rules_exist(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in names:
            if name not in RULE_NAMES:
                raise ValueError(f"there is no rule '{name}'. {suggestion(name, RULE_NAMES)}")
        return names

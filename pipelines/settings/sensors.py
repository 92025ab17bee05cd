"""The `[sensors]` table of `irradia.toml`."""

from pipelines.settings.loading import Section


class SensorsSettings(Section):
    """Thresholds of the sensor checks."""

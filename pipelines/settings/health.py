"""The `[health]` table of `irradia.toml`."""

from pipelines.settings.loading import Section


class HealthSettings(Section):
    """Thresholds of station health."""

"""The `[quality]` table of `irradia.toml`."""

from pipelines.settings.loading import Section


class QualitySettings(Section):
    """Thresholds of the quality rules."""

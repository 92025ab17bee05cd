"""The `[limits]` table of `irradia.toml`."""

from pipelines.settings.loading import Section


class LimitsSettings(Section):
    """Limits on what is read."""

"""The `[best]` table of `irradia.toml`."""

from pipelines.settings.loading import Section


class BestSettings(Section):
    """The best series and its network model."""

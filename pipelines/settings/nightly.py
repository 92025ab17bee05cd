"""The `[nightly]` table of `irradia.toml`."""

from pipelines.settings.loading import Section


class NightlySettings(Section):
    """The schedule, the inbox sensor and the webhook."""

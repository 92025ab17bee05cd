"""The `[fits]` table of `irradia.toml`."""

from pipelines.settings.loading import Section


class FitsSettings(Section):
    """Pairing and the nightly fits."""

"""The `[download]` table of `irradia.toml`."""

from pipelines.settings.loading import Section


class DownloadSettings(Section):
    """What is downloaded, and from where."""

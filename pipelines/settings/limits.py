"""The `[limits]` table of `irradia.toml`."""

from pydantic import PositiveFloat, PositiveInt

from pipelines.settings.loading import Section


class LimitsSettings(Section):
    """Limits on what is read. A megabyte is a million bytes."""

    #: One data file, loose or unpacked, and a zip inside a zip: these are held in memory.
    file_mb: PositiveFloat = 500
    #: A zip on disk.
    zip_mb: PositiveFloat = 4000
    #: All that one zip holds, with the zips inside it.
    unpacked_mb: PositiveFloat = 20_000
    zip_members: PositiveInt = 50_000
    #: 1 is a zip with no zip inside.
    zip_depth: PositiveInt = 3
    line_bytes: PositiveInt = 100_000

    def excess(self, setting: str, amount: float) -> str | None:
        """Why an amount (sizes in bytes) is refused, or None when it is within that setting."""
        limit = getattr(self, setting)
        amount = amount / 1e6 if setting.endswith("_mb") else amount
        if amount <= limit:
            return None
        return (
            f"{_WORDING[setting].format(f'{amount:,.6g}')}, past the limit of {limit:,g}. "
            f"If the file is sound, raise {setting} under [limits] in irradia.toml."
        )


_WORDING = {
    "file_mb": "its size is {} MB",
    "zip_mb": "the zip's size is {} MB",
    "unpacked_mb": "the zip unpacks to {} MB",
    "zip_members": "the zip has {} members",
    "zip_depth": "zips are nested {} deep",
    "line_bytes": "the line's length is {} bytes",
}

"""Labels for all that leaves the warehouse: the credit for its data, and safe names."""

import hashlib
import re
from collections.abc import Iterable

from pipelines.database import Database
from pipelines.warehouse.satellite_fields import stored_points

_SATELLITES = {"POWER": "NASA POWER", "GL": "INPE/GL"}
_PROVIDERS = {"inmet_automatic": "INMET", "inmet_conventional": "INMET", "sonda": "INPE/SONDA"}
_WINDOWS_DEVICES = re.compile(r"CON|PRN|AUX|NUL|(COM|LPT)\d")


def providers(networks: Iterable[str]) -> list[str]:
    """The institutions to credit for real stations of these networks."""
    return sorted({_PROVIDERS[network] for network in networks if network in _PROVIDERS})


def file_stem(code: str) -> str:
    """A name that is safe in any file system and address, and that no other code shares in any case."""
    if re.fullmatch(r"[A-Z0-9]{1,32}", code) and not _WINDOWS_DEVICES.fullmatch(code):
        return code
    return "-".join([*re.findall(r"[A-Za-z0-9]+", code[:32]), hashlib.sha256(code.encode()).hexdigest()[:8]])


def one_line(text: str) -> str:
    """Text from a file, with spaces for its line breaks and control characters."""
    return "".join(c if c.isprintable() else " " for c in text)


def satellite_providers(db: Database) -> list[str]:
    """Those to credit for the home's satellite and reanalysis data."""
    points = stored_points(db)
    sources = sorted(set(points["source"])) if len(points) else []
    return [_SATELLITES.get(source, one_line(source)) for source in sources]

"""The names of the stations' cards, which are Dagster's partitions."""

import re

from pipelines.database import Database
from pipelines.places.towns import accented
from pipelines.sources.parsing.text import fold


def card_names(db: Database) -> dict[str, str]:
    """By code, such as "A701 SAO PAULO - MIRANTE SP (São Paulo)", since Dagster's search minds accents."""
    names = {}
    for code, name, state in db.rows("select station_id, coalesce(name, ''), state from stations order by 1"):
        other = accented(name, state) if name.isascii() else fold(name)
        words = " ".join(filter(None, (name != code and name, state, other and f"({other})")))
        # Dagster reads these marks as a list or a range of partitions.
        names[code] = " ".join([code, *re.sub(r"[\[\],|\x00-\x1f]|\.{3,}", " ", words).split()])
    return names

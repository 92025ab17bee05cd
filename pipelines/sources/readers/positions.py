"""A station's facts from the text in which a provider gives them."""

import re
import unicodedata
from dataclasses import replace

from pipelines.sources.parsing.numbers import candidates, number
from pipelines.sources.reading import StationFacts


def degrees(text: str | None, limit: float) -> float | None:
    """None for a coordinate that is missing or ruined."""
    value = number(text)
    return value if value is not None and abs(value) <= limit else None


def from_minutes(text: str | None) -> str | None:
    """Decimal degrees for a coordinate such as 03°52'S; any other text as it is."""
    found = re.fullmatch(
        r"(-?)(\d{1,3})[^\d.,]{1,4}([0-5]?\d)(?:\D{1,4}([0-5]?\d(?:[.,]\d+)?))?\W*([NSEWLO])\W*",
        (text or "").strip().upper(),
    )
    if not found:
        return text
    value = int(found[2]) + int(found[3]) / 60 + (number(found[4]) or 0) / 3600
    return f"{-value if found[1] or found[5] in 'SWO' else value:.4f}"


def placed(
    station: StationFacts, latitude: str | None, longitude: str | None, altitude: str | None
) -> StationFacts:
    """The station at that position; unchanged unless both coordinates are sound."""
    north, east = degrees(latitude, 90), degrees(longitude, 180)
    if north is None or east is None:
        return station
    return replace(station, latitude=north, longitude=east, altitude_m=metres(altitude))


def metres(text: str | None) -> float | None:
    """An altitude, with or without its unit and a mark between thousands. None if it is missing or ruined."""
    text = re.sub(r"(?i)\s*(m|metros|metres|meters)\.?$", "", (text or "").strip())
    if both := re.fullmatch(r"(\d)(?:\.(\d{3}),|,(\d{3})\.)(\d+)", text):
        return float(f"{both[1]}{both[2] or both[3]}.{both[4]}")
    # 1,023 may be 1023 m or 1.023 m.
    height = None if candidates(text).is_ambiguous else number(text)
    return height if height is not None and -500 < height < 9000 else None


def tidy_name(text: str | None) -> str | None:
    return " ".join(unicodedata.normalize("NFC", text or "").split()) or None


def tidy_state(text: str | None) -> str | None:
    found = re.fullmatch(r"\W*([A-Z]{2})\W*", unicodedata.normalize("NFKC", text or "").upper())
    return found[1] if found else None

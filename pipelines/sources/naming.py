"""What a file's name and a station's code tell."""

import re
from collections.abc import Collection

from pipelines.sources.known import SONDA_STATIONS
from pipelines.sources.reading import Network, StationFacts
from solar_models.places import distance_km

#: INMET's stations have moved by up to 45 km and kept their codes.
SAME_STATION_KM = 50


def base_name(path: str) -> str:
    """The last part of a document's path, which may lead through zips."""
    return re.split(r"[/\\!]", path)[-1]


def station_in_name(path: str, known: Collection[str]) -> str | None:
    """The code in a name that INMET gave; else the one known code that stands as a word in it, if any."""
    stem = base_name(path).rsplit(".", 1)[0]
    if official := re.match(r"(?:INMET_[A-Z]{1,2}_[A-Z]{2}|dados|_[A-Z]{2})_([A-Z]\d{3}|8\d{4})_", stem):
        return official[1]
    found = {code for code in known if code.upper() in stem.upper() and _is_named(code, stem)}
    # "FAL-2" names that station, not FAL as well.
    found = {code for code in found if not any(code != other and code in other for other in found)}
    # INMET's names hold place names too, and a word of those may be another network's code.
    found = {code for code in found if network_of(code) in ("inmet_automatic", "inmet_conventional")} or found
    return found.pop() if len(found) == 1 else None


def _is_named(code: str, stem: str) -> bool:
    # A code of letters alone may be an ordinary word ("tri", "cai"), so its case must match.
    flags = re.IGNORECASE if re.search(r"\d", code) else re.NOFLAG
    ending = r"(?:\d{4}ED)?" if code in SONDA_STATIONS else ""
    return bool(re.search(rf"(?<![^\W_]){re.escape(code)}{ending}(?![^\W_])", stem, flags))


def network_of(code: str) -> Network:
    """The network that a code's form belongs to."""
    if re.fullmatch(r"A\d{3}|[BCFS][1-9]\d\d", code):
        return "inmet_automatic"
    if re.fullmatch(r"8\d{4}", code):
        return "inmet_conventional"
    return "sonda" if code in SONDA_STATIONS else "own"


def km_apart(one: StationFacts, other: StationFacts) -> float:
    """0 if either has no position."""
    if one.latitude is None or one.longitude is None or other.latitude is None or other.longitude is None:
        return 0.0
    return float(distance_km(one.latitude, one.longitude, other.latitude, other.longitude))

"""What a column's name means, in Portuguese or English.

A name is recognised only if every word of it is known, so "Temp. do solo" and "Radiação líquida" are left
alone rather than taken for the air's temperature and global radiation.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from pipelines.sources.parsing.lexicon import OTHER_WORDS, QUANTITY_WORDS, TIME_WORDS, UNIT_WORDS
from pipelines.sources.parsing.text import fold
from pipelines.variables import VARIABLES

_TAGS: dict[str, set[str]] = {}
for _tag, _words in (QUANTITY_WORDS | TIME_WORDS | OTHER_WORDS | UNIT_WORDS).items():
    for _word in _words.split():
        _TAGS.setdefault(_word, set()).add(_tag)

_ANY_TIME_WORD = re.compile(r"dat|dt|time|hor|hour|hr|hh|dia|day|doy|dj|julian|m\W*e?s\b|month|ano|year")

_QUANTITIES = {
    frozenset(tags.split()): variable
    for variable, spellings in {
        "global": ["radiation"],
        "diffuse": ["radiation diffuse"],
        "direct_normal": ["radiation direct normal"],
        # Horizontal or normal: only the layout or the user can say.
        "direct": ["radiation direct"],
        "sunshine_h": ["sunshine", "sunshine radiation", "sunshine min", "sunshine radiation min"],
        "cloud_tenths": ["cloud"],
        "temperature_c": ["temperature"],
        "tmax_c": ["temperature max"],
        "tmin_c": ["temperature min"],
        "dew_point_c": ["dew", "dew temperature"],
        "dew_point_max_c": ["dew max", "dew temperature max"],
        "dew_point_min_c": ["dew min", "dew temperature min"],
        "humidity_pct": ["humidity"],
        "humidity_max_pct": ["humidity max"],
        "humidity_min_pct": ["humidity min"],
        "pressure_hpa": ["pressure"],
        "rain_mm": ["rain"],
        "wind_speed_m_s": ["wind"],
        "wind_gust_m_s": ["wind gust", "wind gust max", "wind max"],
        "wind_direction_deg": ["wind direction", "wind radiation direct"],
    }.items()
    for tags in spellings
}
RADIATION = ("global", "diffuse", "direct_normal", "direct")
_WEATHER = [name for name, variable in VARIABLES.items() if variable.unit not in ("W/m²", "MJ/m²")]
#: What a sidecar may call a column.
NAMES = (*RADIATION[:3], *_WEATHER, *TIME_WORDS, "ignore")

# An accented letter may have become "?", U+FFFD, "_" or nothing.
_ACCENTED = (
    "precipitação pressão irradiação radiação insolação direção estação medição duração máxima mínima "
    "máximo mínimo média médio horária horário diária diário décimos atmosférica nível código mês"
)
_REPAIRS = [
    (re.compile("(?<![a-z])" + re.sub(r"[^a-z]+", "[^a-z0-9]{0,6}", word) + "(?![a-z])"), fold(word))
    for word in _ACCENTED.split()
]


_SPACED_UNIT = re.compile(r"\b(k ?w h|k wh?|w h|[mk] j|[hk] pa|mm hg|in hg)\b")


@dataclass(frozen=True)
class Meaning:
    #: A variable of `variables.py` (radiation without its unit), a part of the time, "station" or None.
    variable: str | None
    #: Every tag of the name: its unit, and words such as "mean", "total" and "utc".
    tags: frozenset[str] = frozenset()

    @property
    def is_time(self) -> bool:
        return self.variable in TIME_WORDS and self.variable != "station"

    @property
    def is_measured(self) -> bool:
        return self.variable is not None and self.variable not in TIME_WORDS


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """A name's words, with lost accents restored. Two spellings of one name have the same words."""
    # "ºF" would fold to the word "of".
    name = re.sub(r"º(?=[Ff]\b)|\bo(?=F\b)", " ", name)
    name = re.sub(r"(?i)[(\[]in\.?[)\]]|(?<=_)in(?=_tot)", " inches ", name)
    text = re.sub(
        r"(utc|gmt)(\s*[+\-−]\d\d?(:?[03]0)?|[ ._]*0?[2-5]([ ._:]?00)?(?!\d))",
        r"\1",
        fold(name).replace("%", " pct "),
    )
    for pattern, word in _REPAIRS:
        text = pattern.sub(word, text)
    text = " ".join(re.findall(r"[a-z0-9]+", text))
    text = _SPACED_UNIT.sub(lambda unit: unit[0].replace(" ", ""), text)
    # "Rain (in)", but "Rain in mm".
    return tuple(re.sub(r"\bin$", "inches", text).split())


@lru_cache(maxsize=4096)
def tags_of(name: str) -> frozenset[str] | None:
    """The tags of all a name's words; None if a word is unknown."""
    parts = [_split(word) for word in words(name)]
    if not parts or not all(parts):
        return None
    return frozenset(tag for part in parts for word in part for tag in _TAGS[word])


@lru_cache(maxsize=4096)
def meaning(name: str) -> Meaning:
    tags = tags_of(name) if len(name) < 200 else None
    if tags is None or "other" in tags:
        # A variable's own name needs no words in the lexicon.
        return Meaning(own if (own := fold(name).strip()) in _WEATHER else None)
    if _is_indoors(name, tags):
        return Meaning(None, tags)
    quantity = tags.intersection(QUANTITY_WORDS)
    # "Hora Tmax" is when the maximum came.
    if quantity & {"max", "min"} and len(quantity) > 1 and "hour" in _TAGS.get(words(name)[0], ()):
        return Meaning(None, tags)
    if quantity - {"min"}:
        return Meaning(_QUANTITIES.get(quantity), tags)
    # H is the usual symbol of global irradiation, and also the hour.
    if words(name)[0] == "h" and tags & {"mj", "kj", "kwh", "wh", "cal"}:
        return Meaning("global", tags)
    if tags & (UNIT_WORDS.keys() | {"total", "mean"}):
        return Meaning(None, tags)
    if tags >= {"day", "year"} and not tags & {"month", "date"}:
        return Meaning("doy", tags)
    if tags >= {"month", "year"}:
        return Meaning("date", tags)
    part = next((part for part in ("date", "doy", *TIME_WORDS) if part in tags), None)
    return Meaning(part or ("minute" if quantity and "low" not in words(name) else None), tags)


def _is_indoors(name: str, tags: frozenset[str]) -> bool:
    """As "In Temp" and "Hum In (%)" are, and "Temp in °C" is not."""
    if not tags & {"temperature", "humidity", "dew"}:
        return "indoor" in tags
    parts = [part for word in words(name) for part in _split(word) or (word,)]
    is_in = "in" in (parts[0], parts[-1]) or re.search(r"in\s*[(\[]", fold(name)) or "_in_" in fold(name)
    return bool(tags & {"indoor", "inches"} or ("in" in parts and is_in))


def mentions_time(line: str) -> bool:
    """A quick test that every header passes."""
    return bool(_ANY_TIME_WORD.search(fold(line)))


def resemblance(name: str) -> Meaning:
    """What a name would mean without its unknown words. "MJ" alone suggests radiation."""
    tags = frozenset(tag for word in words(name) for part in _split(word) for tag in _TAGS[part])
    if _is_indoors(name, tags):
        return Meaning(None, tags)
    quantity = tags.intersection(QUANTITY_WORDS)
    is_energy = not quantity and tags & {"mj", "kj", "kwh", "wh", "w", "cal", "langley"}
    return Meaning("global" if is_energy else _QUANTITIES.get(quantity), tags)


def _split(word: str) -> tuple[str, ...]:
    """A word as known words run together ("tempmaxima"); empty if it is not that."""
    if word in _TAGS:
        return (word,)
    if len(word) <= 40:
        for length in range(len(word) - 2, 1, -1):
            if word[:length] in _TAGS and (rest := _split(word[length:])):
                return (word[:length], *rest)
    return ()


def names_unit(tags: frozenset[str]) -> bool:
    return bool(tags & UNIT_WORDS.keys())

"""What a column's name means, in Portuguese or English.

A name is recognised only if every word of it is known, so "Temp. do solo" and "Radiação líquida" are left
alone rather than taken for the air's temperature and global radiation.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from pipelines.sources.parsing.text import fold

# tag: the words that carry it. A word may carry several.
_QUANTITY_WORDS = {
    "radiation": "radiacao rad radiation irradiacao irradiation irradiancia irradiance insolation srad rs rg qg "
    "hg ghi swd glo glob global solar dhi dni hd dif diffuse difusa difuso dir direct direta direto",
    "diffuse": "dhi hd dif diffuse difusa difuso",
    "direct": "dni dir direct direta direto",
    "normal": "dni normal",
    "sunshine": "insolacao insol sunshine brilho sol sun ssd heliografo",
    "cloud": "nebulosidade neb nebul cloud clouds cloudiness nuvens",
    "temperature": "temperatura temperature temp t tmax tmin tmed tmean tavg tar tair t2 t2m tx tn tp maxt mint",
    "dew": "orvalho dew dewpoint tdew td",
    "humidity": "umidade umid umi ur humidity humid hum rh rh2m",
    "pressure": "pressao pressure press pres patm popopopo",
    "rain": "precipitacao precipitation precip prec prcp ppt chuva rain rainfall pluviosidade",
    "wind": "vento wind ws vv u2 u10 ws10 rajada raj gust",
    "gust": "rajada raj gust",
    "direction": "direcao direction",
    "max": "max maxima maximo maximum tmax tx maxt",
    "min": "min minima minimo minimum tmin tn mint",
}
_TIME_WORDS = {
    "date": "data date dt timestamp datetime",
    "hour": "hora hour time horario hr hh hhmm",
    "minute": "minuto minute",
    "day": "dia day",
    "doy": "doy juliano julian dj",
    "month": "mes month",
    "year": "ano year",
    "station": "estacao station acronym",
}
_OTHER_WORDS = {
    "mean": "media medio med mean avg average tmed tmean tavg",
    "total": "total soma sum acumulada acumulado acum",
    "daily": "diaria diario daily d",
    "monthly": "mensal monthly",
    "utc": "utc gmt",
    "local": "local",
    "brasilia": "brt brasilia",
    "horizontal": "horizontal",
    "": "de do da na no ao a of the per por em ar air aut ant ins inst instantanea horaria hourly horas hours "
    "rel relativa relative atm atmosferica atmospheric barometric nivel bulbo seco ponto pto point vel "
    "velocidade speed comp compensada pluviometrica pluv cover cobertura duration duracao incidente "
    "medicao codigo code id yyyy aaaa dd h c oc deg degc celsius graus degrees gr m m2 s ms 1 2 2m 10m "
    "mm b mb mbar hpa decimos tenths",
}
_UNIT_WORDS = {
    **{unit: unit for unit in ("kj", "kwh", "wh", "kw", "j", "cal", "kpa", "pa", "mmhg", "inhg", "mph")},
    "mj": "mj",
    "w": "w wm wm2",
    "cm2": "cm cm2",
    "langley": "ly langley langleys",
    "fahrenheit": "f degf fahrenheit",
    "kelvin": "k kelvin",
    "km": "km kmh",
    "knots": "kt knots nos",
    "inches": "in inch inches",
    "minutes": "minutos minutes",
    "oktas": "okta oktas octas oitavos",
    "percent": "pct percent",
}

_TAGS: dict[str, set[str]] = {}
for _tag, _words in (_QUANTITY_WORDS | _TIME_WORDS | _OTHER_WORDS | _UNIT_WORDS).items():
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
        "sunshine_h": ["sunshine", "sunshine radiation", "sunshine min"],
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
#: What a sidecar may call a column.
NAMES = (*(set(_QUANTITIES.values()) - {"direct"}), *_TIME_WORDS, "ignore")

# An accented letter may have become "?", U+FFFD, "_" or nothing.
_ACCENTED = (
    "precipitação pressão irradiação radiação insolação direção estação medição duração máxima mínima "
)
_ACCENTED += "máximo mínimo média médio horária horário diária diário décimos atmosférica nível código mês"
_REPAIRS = [
    (re.compile("(?<![a-z])" + re.sub(r"[^a-z]+", "[^a-z0-9]{0,6}", word) + "(?![a-z])"), fold(word))
    for word in _ACCENTED.split()
]


@dataclass(frozen=True)
class Meaning:
    #: A variable of `reading.VARIABLES` (radiation without its unit), a part of the time, "station" or None.
    variable: str | None
    #: Every tag of the name: its unit, and words such as "mean", "total" and "utc".
    tags: frozenset[str] = frozenset()

    @property
    def is_time(self) -> bool:
        return self.variable in _TIME_WORDS and self.variable != "station"

    @property
    def is_measured(self) -> bool:
        return self.variable is not None and self.variable not in _TIME_WORDS


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """A name's words, with lost accents restored. Two spellings of one name have the same words."""
    text = re.sub(r"(utc|gmt)\s*[+\-−]\d\d?(:00)?", r"\1", fold(name).replace("%", " pct "))
    for pattern, word in _REPAIRS:
        text = pattern.sub(word, text)
    return tuple(re.findall(r"[a-z0-9]+", text))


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
    if tags is None:
        return Meaning(None)
    quantity = tags.intersection(_QUANTITY_WORDS)
    if quantity - {"min"}:
        return Meaning(_QUANTITIES.get(quantity), tags)
    if tags & (_UNIT_WORDS.keys() | {"total", "mean"}):
        return Meaning(None, tags)
    if tags >= {"day", "year"} and not tags & {"month", "date"}:
        return Meaning("doy", tags)
    if tags >= {"month", "year"}:
        return Meaning("date", tags)
    part = next((part for part in ("date", "doy", *_TIME_WORDS) if part in tags), None)
    return Meaning(part or ("minute" if quantity else None), tags)


def mentions_time(line: str) -> bool:
    """A quick test that every header passes."""
    return bool(_ANY_TIME_WORD.search(fold(line)))


def resembles_sunlight(name: str) -> bool:
    """Whether an unrecognised name may be radiation or sunshine, which the user would miss."""
    tags = {tag for word in words(name) for tag in _TAGS.get(word, ())}
    return bool(tags & {"radiation", "sunshine", "mj", "kj", "kwh", "wh", "w"}) and "wind" not in tags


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
    return bool(tags & _UNIT_WORDS.keys())

"""The pages' text, numbers and dates in one language. The text itself is in words.toml."""

import math
import re
import tomllib
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from pathlib import Path

LANGUAGES = ("en", "pt")
_BRAZILIAN = str.maketrans(",.", ".,")


def read_phrases(path: Path) -> dict[str, list[str]]:
    """The English and the Portuguese of each, by "table.key"."""
    tables = tomllib.loads(path.read_text(encoding="utf-8"))
    return {f"{table}.{key}": pair for table, entries in tables.items() for key, pair in entries.items()}


@cache
def _phrases() -> dict[str, list[str]]:
    return read_phrases(Path(__file__).with_suffix(".toml"))


@cache
def _stored_phrases() -> list[tuple[re.Pattern[str], str]]:
    """A pattern for each phrase under [stored], the longest first. {n} is a number, and {x} any text."""
    found = []
    for english, portuguese in (pair for key, pair in _phrases().items() if key.startswith("stored.")):
        pattern = re.sub(r"\\{(n\d?)\\}", r"(?P<\1>[-+]?[0-9][0-9.,e+-]*(?<=[0-9])%?)", re.escape(english))
        found.append((re.compile(re.sub(r"\\{(x\d?)\\}", r"(?P<\1>.+?)", pattern)), portuguese))
    return sorted(found, key=lambda pair: -len(pair[1]))


def _filled(phrase: str, match: re.Match[str]) -> str:
    values = match.groupdict().items()
    return phrase.format(**{x: text.translate(_BRAZILIAN) if x[0] == "n" else text for x, text in values})


@dataclass(frozen=True)
class Words:
    lang: str

    def __call__(self, key: str, /, **values: object) -> str:
        return _phrases()[key][LANGUAGES.index(self.lang)].format(**values)

    def name(self, table: str, code: str) -> str:
        """What a model, rule, season or the like is called. One that words.toml lacks goes by its code."""
        key = f"{table}.{code}"
        return self(key) if key in _phrases() else code

    def stored(self, english: str) -> str:
        """Evidence or a warning, which the warehouse words in English. A user's reason is left alone."""
        if self.lang == "en":
            return english
        text, *reason = re.split(r"(?<= by the user:)", english, maxsplit=1)
        for pattern, phrase in _stored_phrases():
            text = pattern.sub(partial(_filled, phrase), text)
        return "".join([text, *reason])

    def number(self, value: float | None, digits: int = 0, sign: str = "") -> str:
        """With this language's marks and a true minus."""
        if value is None or math.isnan(value):
            return "–"
        text = f"{value:{sign}z,.{digits}f}"
        return (text.translate(_BRAZILIAN) if self.lang == "pt" else text).replace("-", "−")

    def day(self, day: date | None) -> str:
        return "–" if day is None else day.strftime(self("unit.day"))

    def month(self, number: int) -> str:
        return self("unit.months").split()[number - 1]

    def fit(self, model: str, source: str, grouping: str = "all") -> str:
        """Such as "Hargreaves, calibrated by month"."""
        how = self(f"source.local_{grouping}") if source == "local" else self.name("source", source)
        return self.name("model", model) + ("" if model == "climatology" else f", {how}")

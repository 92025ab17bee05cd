"""The works of references.toml: as citations, in the style of ABNT NBR 6023, and as BibTeX's fields."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from pipelines.outputs.paper.document import Citation
from pipelines.sources.parsing.text import fold


@dataclass(frozen=True)
class Work:
    key: str
    #: Each as "Surname, I. I."; a last "others" stands for et al.
    authors: list[str]
    year: int
    title: str = ""
    journal: str = ""
    booktitle: str = ""
    volume: str = ""
    number: str = ""
    pages: str = ""
    address: str = ""
    publisher: str = ""
    series: str = ""
    doi: str = ""

    @property
    def bibtex_type(self) -> str:
        if self.journal:
            return "article"
        return "inproceedings" if self.booktitle else "book" if self.publisher else "misc"

    def label(self, between: str) -> str:
        first, *rest = (author.partition(",")[0] for author in self.authors)
        return f"{first} et al." if len(rest) > 1 else between.join([first, *rest])

    def abnt(self) -> tuple[str, str, str]:
        """The reference: what precedes its part in bold, that part, and what follows."""
        names = [f"{name.partition(',')[0].upper()},{name.partition(',')[2]}" for name in self.authors]
        authors = f"{names[0]} et al." if self.authors[-1] == "others" else "; ".join(names)
        parts = {"v.": self.volume, "n.": self.number, "p.": self.pages}
        place = ": ".join(filter(None, (self.address, self.publisher)))
        details = [place, *(f"{mark} {value}" for mark, value in parts.items() if value), str(self.year)]
        end = ", ".join(filter(None, details)) + "."
        end += (f" ({self.series})." if self.series else "") + (f" DOI: {self.doi}." if self.doi else "")
        if source := self.journal or self.booktitle:
            title = (f" {self.title}." if self.title else "") + (" In:" if self.booktitle else "")
            return f"{authors}{title} ", source, f", {end}"
        return f"{authors} ", self.title, f". {end}" if self.title else end


@cache
def works() -> dict[str, Work]:
    entries = tomllib.loads(Path(__file__).with_name("references.toml").read_text(encoding="utf-8"))
    return {key: Work(key, **entry) for key, entry in entries.items()}


def in_order(keys: Iterable[str]) -> list[Work]:
    def order(work: Work) -> tuple[str, int]:
        return fold(" ".join(work.authors)), work.year

    return sorted((works()[key] for key in keys), key=order)


def cite(citation: Citation, lang: str) -> str:
    """By author and year; in Portuguese, as ABNT NBR 10520 has it."""
    cited = [works()[key] for key in citation.keys]
    between = " and " if lang == "en" else " e " if citation.is_in_sentence else "; "
    if citation.is_in_sentence:
        return "; ".join(f"{work.label(between)} ({work.year})" for work in cited)
    return "(" + "; ".join(f"{work.label(between)}, {work.year}" for work in cited) + ")"

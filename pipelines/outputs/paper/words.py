"""The paper's phrases and numbers in one language. The phrases are in words.toml, or else in the report's."""

import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import cache
from pathlib import Path

from pipelines.outputs import words as report
from pipelines.outputs.labels import one_line
from pipelines.outputs.paper import bibliography
from pipelines.outputs.paper.document import Cell, Citation, Link, Number, Span, Symbol, Text, joined

_MARKUP = re.compile(r"\{(\w+)\}|\$(.+?)\$|\[@(.+?)\]|@(\w+)")
_SUBSCRIPTS = str.maketrans("", "", "_")


@cache
def phrases() -> dict[str, list[str]]:
    return report.read_phrases(Path(__file__).with_suffix(".toml"))


class Words(report.Words):
    def __call__(self, key: str, /, **values: object) -> str:
        return self.plain(self.text(key, **values)) if key in phrases() else super().__call__(key, **values)

    def text(self, key: str, /, **values: object) -> Text:
        """Markup is read before the values go in, so that no value is ever taken for markup."""
        phrase, spans, end = phrases()[key][report.LANGUAGES.index(self.lang)], list[Span](), 0
        for match in _MARKUP.finditer(phrase):
            name, symbol, cited, author = match.groups()
            spans.append(phrase[end : match.start()])
            end = match.end()
            if symbol:
                spans.append(Symbol(symbol))
            elif cited or author:
                spans.append(Citation(tuple((cited or author).split()), is_in_sentence=not cited))
            elif isinstance(value := values[name], tuple):
                spans += value
            elif isinstance(value, Symbol | Citation | Link):
                spans.append(value)
            else:
                spans.append(self.exact(value) if isinstance(value, int | float) else one_line(str(value)))
        return tuple(span for span in (*spans, phrase[end:]) if span)

    def name(self, table: str, code: str, default: str | None = None) -> str:
        if f"{table}.{code}" in phrases():
            return self(f"{table}.{code}")
        known = super().name(table, code)
        return default if known == code and default is not None else known

    def plain(self, text: Text, numbers: Mapping[str, str] | None = None) -> str:
        """`numbers` are the document's, where the text has links."""

        def of(span: Span) -> str:
            if isinstance(span, Symbol):
                return span.name.translate(_SUBSCRIPTS)
            if isinstance(span, Citation):
                return bibliography.cite(span, self.lang)
            return (numbers or {})[span.label] if isinstance(span, Link) else span

        return "".join(map(of, text))

    def listed(self, items: Iterable[Text | str]) -> Text:
        """Such as "a, b and c"."""
        *first, last = [*items] or [""]
        return joined([joined(first, ", "), last], f" {self('paper.and')} ")

    def exact(self, value: float) -> str:
        """A count or a setting, with the decimals that it has."""
        return self.number(value, decimals(value))

    def cell(self, cell: Cell) -> str:
        if not isinstance(cell, Number):
            return one_line(cell or "")
        if cell.is_probability and cell.value < 10**-cell.digits:
            return f"<\N{NO-BREAK SPACE}{self.number(10**-cell.digits, cell.digits)}"
        values = (cell.value,) if cell.std_error is None else (cell.value, cell.std_error)
        return " ±\N{NO-BREAK SPACE}".join(self.number(value, cell.digits) for value in values)

    def span(self, first: date, last: date, by_month: bool = False) -> str:
        form = self("paper.month" if by_month else "unit.day")
        return self("unit.span", first=first.strftime(form), last=last.strftime(form))

    def translated(self, message: str) -> str:
        """A message that the warehouse keeps in English. What no pattern covers stays as it is."""
        for english, portuguese in _patterns() if self.lang == "pt" else ():
            message = re.sub(english, portuguese, message)
        return message


def decimals(value: float) -> int:
    return len(f"{value:.8f}".rstrip("0").partition(".")[2])


def _patterns() -> Iterator[list[str]]:
    return (pair for key, pair in phrases().items() if key.startswith("message."))

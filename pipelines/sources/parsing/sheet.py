"""A document as lines of text: its header, what stands above it, and what there is to tell the user."""

import csv
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from pipelines.errors import suggestion
from pipelines.sources.parsing import vocabulary
from pipelines.sources.parsing.text import decode, fold
from pipelines.sources.parsing.units import RADIATION_CHOICES
from pipelines.sources.parsing.vocabulary import Meaning, words
from pipelines.sources.reading import Refusal
from pipelines.sources.sidecar import ColumnNote, Sidecar

#: A space stands for any run of blanks.
SEPARATORS = (";", "\t", ",", "|", " ")
#: How far down a header is looked for.
HEAD_LINES = 200
#: A line that is blank, all separators, a rule or a comment.
NO_ROW = re.compile(r'[\s;,|"=_-]*$|[\s"]*#')
_NUMBERED = re.compile(r" ?\(column (\d+)\)$")


@dataclass(frozen=True)
class Header:
    """A table's column names. Its rows start after line `line`."""

    line: int
    separator: str
    names: tuple[str, ...]

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """The names with no case, accents, spaces or punctuation."""
        return tuple("".join(words(name)) for name in self.names)

    @cached_property
    def named(self) -> int:
        """How many columns there are, without the nameless ones that trailing separators make."""
        return max(index for index, name in enumerate(self.names) if name) + 1

    def has(self, *starts: str) -> bool:
        """Whether some key starts with one of these."""
        return any(key.startswith(starts) for key in self.keys)


@dataclass
class Sheet:
    name: str
    #: As `text.plain` returns it.
    data: bytes
    sidecar: Sidecar
    is_workbook: bool = False
    is_cut_off: bool = False
    #: Set by a layout that writes three decimals: the marks that it uses, for when no number shows its own.
    usual_decimal: str | None = None
    #: Set by a logger's layout: what its names mean. Of two names for one variable, the earlier is read.
    known: dict[str, Meaning] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def warn(self, cause: str, line: int | None = None, count: int = 1) -> None:
        more = f" ({count - 1:,} more like it)" if count > 1 else ""
        self.warnings.append(f"line {line}: {cause}{more}" if line else f"{cause}{more}")

    @cached_property
    def head(self) -> list[str]:
        lines = self.data[: 1 << 16].split(b"\n", HEAD_LINES)[:HEAD_LINES]
        return [decode(line) for line in lines]

    def offset(self, lines: int) -> int:
        """Where the text goes on after that many lines."""
        position = 0
        for _ in range(lines):
            position = self.data.find(b"\n", position) + 1 or len(self.data)
        return position

    def line_at(self, position: int) -> tuple[int, str]:
        """The number and text of the line that holds that byte."""
        start, end = self.data.rfind(b"\n", 0, position) + 1, self.data.find(b"\n", position)
        return self.data.count(b"\n", 0, start) + 1, decode(self.data[start : None if end < 0 else end])

    @cached_property
    def header(self) -> Header | None:
        """The table's names. One whose columns the sidecar gives by number may have none."""
        if not any(key.isdecimal() for key in self.sidecar.columns):
            return self._named_header()
        header = self._named_header() or self._above_rows()
        return header and self.numbered(header)

    def numbered(self, header: Header) -> Header:
        """The header with their numbers added to the columns that the sidecar gives by number."""
        names = list(header.names)
        for key in filter(str.isdecimal, self.sidecar.columns):
            index = header.names.index(key) if key in header.names else int(key) - 1
            if not 0 <= index < len(names):
                cause = f"its sidecar names column {key}, but the columns are numbered 1 to {len(names)}."
                raise Refusal(cause, header.line)
            names[index] = f"{plain_name(names[index])} (column {key})".strip()
        return Header(header.line, header.separator, tuple(names))

    def _above_rows(self) -> Header | None:
        """The line above the first row of numbers if it is as wide, else blank names."""
        for number, line in enumerate(self.head):
            for separator in SEPARATORS:
                cells = split(line, separator)
                if len(cells) > 1 and sum(map(starts_as_number, cells)) > max(1, sum(map(bool, cells)) / 2):
                    above = split(self.head[number - 1], separator) if number else ()
                    names = above if len(above) == len(cells) else ("",) * len(cells)
                    return Header(number, separator, names)
        return None

    def _named_header(self) -> Header | None:
        """The first line that names a time and a measurement; failing that, a time and anything else."""
        fallback = None
        for number, line in enumerate(self.head, 1):
            if not (vocabulary.mentions_time(line) or self.sidecar.columns):
                continue
            separator, names = _best_split(line, self.meaning) if self.sidecar.columns else _usual_split(line)
            meanings = [self.meaning(name) for name in names]
            if any(meaning.is_time for meaning in meanings):
                if any(meaning.is_measured for meaning in meanings) and self._fits(number, separator):
                    names = self._rejoined(number, names) if separator == "," else names
                    return _header(number, separator, names)
                if fallback is None and self._heads_rows(number, separator, names):
                    fallback = _header(number, separator, names)
        return fallback

    def _fits(self, number: int, separator: str) -> bool:
        """A title's words can look like names with spaces between them, but no such row follows a title."""
        return separator != " " or bool(re.match(r"\s*[^\s;]*\d[^\s;]*\s[^;]*$", self._row_after(number)))

    def _heads_rows(self, number: int, separator: str, names: tuple[str, ...]) -> bool:
        """Whether a row of numbers as wide as these names is just below them."""
        rows = (split(line, separator) for line in self.head[number : number + 4])
        return (
            separator != " "
            and not any(name[:1].isdigit() for name in names)
            and any(
                len(row) == len(names) and sum(bool(re.match(r"\W?\d", cell)) for cell in row) > 1
                for row in rows
            )
        )

    def _rejoined(self, number: int, names: tuple[str, ...]) -> tuple[str, ...]:
        """INMET's names have commas in them, which split them if they were saved with no quotes."""
        joined = tuple(name.strip() for name in re.split(",(?! )", self.head[number - 1]))
        return joined if len(joined) == len(split(self._row_after(number), ",")) < len(names) else names

    def _row_after(self, number: int) -> str:
        return next((line for line in self.head[number:] if line.strip()), "")

    @cached_property
    def preamble(self) -> list[str]:
        return self.head[: self.header.line - 1] if self.header else self.head

    def fact(self, key: str) -> tuple[str, int] | None:
        """The value and line of `key: value` above the header. `key` is a pattern for the folded text."""
        separator = re.escape(self.header.separator if self.header else ";")
        for number, line in enumerate(self.preamble, 1):
            if re.match(rf"\W*(?:{key})", fold(line)) and (
                found := re.match(rf"\W*[^:{separator}]*(?::\"?\s*?{separator}?|{separator})(.*)", line)
            ):
                return found[1].rstrip(';,|\t "').lstrip('\t "'), number
        return None

    def note(self, name: str) -> ColumnNote | None:
        """What the sidecar says of a column."""
        notes = self.sidecar.columns
        if (numbered := _NUMBERED.search(name)) and numbered[1] in notes:
            return notes[numbered[1]]
        return next((notes[key] for key in notes if not key.isdecimal() and words(key) == words(name)), None)

    def meaning(self, name: str) -> Meaning:
        """What a column holds, by the sidecar, else by the layout, else by its name."""
        note = self.note(name) if self.sidecar.columns else None
        if note is None:
            return self.known.get(name) or vocabulary.meaning(name)
        if note.variable == "ignore":
            return Meaning(None)
        like = vocabulary.resemblance(plain_name(name))
        known = self.known.get(plain_name(name), like)
        return _noted(name, note, Meaning(known.variable or like.variable, known.tags))


def plain_name(name: str) -> str:
    """A column's name without the number that `Sheet.numbered` added."""
    return _NUMBERED.sub("", name)


def starts_as_number(cell: str) -> bool:
    return bool(re.match(r"\W*\d", cell))


def _noted(name: str, note: ColumnNote, like: Meaning) -> Meaning:
    """A note gives a variable, a unit or both. The rest comes from `like`, the meaning of the name."""
    for text in filter(None, (note.variable, note.unit)):
        if not vocabulary.tags_of(text):
            units = f"Radiation's: {RADIATION_CHOICES}."
            hint = suggestion(text, vocabulary.NAMES) if text == note.variable else units
            raise Refusal(
                f"its sidecar says '{text}' for column '{name}', which is no variable or unit. {hint}"
            )
    said = vocabulary.meaning(note.variable or "")
    tags = said.tags | (vocabulary.tags_of(note.unit or "") or frozenset())
    if not note.unit and not vocabulary.names_unit(tags):
        tags |= like.tags
    variable = said.variable or like.variable
    # A layout that has yet to be recognised may know what a numbered column holds.
    if variable is None and not _NUMBERED.search(name):
        raise Refusal(
            f"its sidecar does not say what column '{name}' holds. Add a variable, such as \"global\"."
        )
    return Meaning(variable, tags)


@lru_cache(maxsize=256)
def _header(line: int, separator: str, names: tuple[str, ...]) -> Header:
    """One object for the many files that share a header, so that its keys are worked out once."""
    return Header(line, separator, names)


def _best_split(line: str, meaning: Callable[[str], Meaning]) -> tuple[str, tuple[str, ...]]:
    """The separator that gives the most known names, and those names."""

    def merit(separator: str) -> tuple[bool, bool, int]:
        meanings = [meaning(name) for name in split(line, separator)]
        has_time = len(meanings) > 1 and any(one.is_time for one in meanings)
        # Names have spaces in them, so spaces separate columns only where nothing else does.
        return has_time, separator != " ", sum(one.variable is not None for one in meanings)

    separator = max(SEPARATORS, key=merit)
    return separator, split(line, separator)


@lru_cache(maxsize=1024)
def _usual_split(line: str) -> tuple[str, tuple[str, ...]]:
    return _best_split(line, vocabulary.meaning)


def split(line: str, separator: str, as_written: bool = False) -> tuple[str, ...]:
    """One line's cells."""
    if separator == " ":
        # A unit in brackets belongs to the name before it.
        return tuple(
            cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+(?: ?[(\[][^)\]]{0,60}[)\]])*', line)
        )
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(separator)
    # A spreadsheet that split the line on its commas pads the end with more.
    return tuple(cell.strip() if as_written else cell.strip().rstrip(",") for cell in cells)

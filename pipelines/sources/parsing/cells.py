"""A table's rows as numpy arrays: a polars call for each step would cost more than the parsing."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

#: NaN stands for a missing value.
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
#: Times since 1970, or lengths of time.
Seconds = NDArray[np.int64]


@dataclass(frozen=True)
class Texts:
    """A column of text as its distinct spellings, in order of appearance, so that each is parsed once."""

    spellings: list[str]
    #: Each row's position in `spellings`.
    codes: NDArray[np.integer]

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Texts":
        seen: dict[str, int] = {}
        codes = np.fromiter((seen.setdefault(cell, len(seen)) for cell in cells), np.int32)
        return cls(list(seen), codes)

    def __getitem__(self, row: int) -> str:
        return self.spellings[self.codes[row]]

    def changed(self, change: Callable[[str], str]) -> "Texts":
        new = Texts.of(map(change, self.spellings))
        return Texts(new.spellings, new.codes[self.codes])

    def spread(self, by_spelling: Iterable[float | None]) -> Floats:
        """Each row's value, given each spelling's."""
        return np.array(list(by_spelling), np.float64)[self.codes]

    def first_row(self, spelling: str) -> int:
        return int(np.argmax(self.codes == self.spellings.index(spelling)))


@dataclass(frozen=True)
class Grid:
    """The whole rows of a table, with its columns by position."""

    lines: NDArray[np.integer]
    texts: dict[int, Texts]
    values: dict[int, Floats]

    def line_of(self, texts: Texts, spelling: str) -> int:
        return int(self.lines[texts.first_row(spelling)])

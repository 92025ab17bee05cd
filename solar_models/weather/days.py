"""A station's or a site's days, with no gap in their dates."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solar_models import sun
from solar_models.inputs import Index, Table, month_number
from solar_models.network.sites import Site
from solar_models.sun import Array

_ANGLES = 2 * np.pi * np.arange(367)[:, None] * np.arange(1, 4) / 365.25
#: By day of the year: 1, then the sine and the cosine of each of three harmonics.
HARMONICS = np.column_stack([np.ones(367), np.dstack([np.sin(_ANGLES), np.cos(_ANGLES)]).reshape(367, -1)])


@dataclass(frozen=True)
class Days:
    """Each column has a value, or NaN, for every day from the site's first to its last."""

    site: Site
    columns: Table

    def __len__(self) -> int:
        return self._span[1]

    def __getitem__(self, name: str) -> Array:
        return self.columns[name].astype(float) if name in self.columns else np.full(len(self), np.nan)

    @cached_property
    def _span(self) -> tuple[int, int]:
        """The first day and the count of days, as integers, which are far quicker than numpy's dates."""
        first, last = (
            int(day.astype("datetime64[D]").astype(int)) for day in (self.site.first, self.site.last)
        )
        return first, last - first + 1

    @cached_property
    def dates(self) -> NDArray[Any]:
        return np.arange(self.site.first, self.site.last + 1)

    @cached_property
    def day_of_year(self) -> Index:
        return sun.day_of_year(self.dates)

    @cached_property
    def months(self) -> Index:
        """Counted from January 1970."""
        return month_number(self.dates)

    def aligned(self, other: "Days", values: NDArray[Any]) -> Array:
        """`values`, which are by the other's days, by these days."""
        found, (here, there) = np.full(len(self), np.nan), self.overlap(other)
        found[here] = values[there]
        return found

    def overlap(self, other: "Days") -> tuple[slice, slice]:
        """The days that both have, among these and among the other's."""
        offset = other._span[0] - self._span[0]
        start = max(offset, 0)
        stop = max(min(offset + other._span[1], self._span[1]), start)
        return slice(start, stop), slice(start - offset, stop - offset)


def annual_cycle(values: Array, day_of_year: Index, harmonics: int = 3, penalty: float = 3.0) -> Array:
    """By day of the year, the harmonics fitted to the known values. The penalty, in days, keeps gaps flat."""
    return HARMONICS[:, : 1 + 2 * harmonics] @ cycle_weights(values, day_of_year, harmonics, penalty)


def cycle_weights(values: Array, day_of_year: Index, harmonics: int = 3, penalty: float = 3.0) -> Array:
    """The weights of `HARMONICS` in the `annual_cycle`."""
    known, basis = np.isfinite(values), HARMONICS[:, : 1 + 2 * harmonics]
    days = day_of_year[known]
    gram = basis.T * np.bincount(days, minlength=367) @ basis + _ridge(harmonics, penalty)
    return np.linalg.solve(gram, np.bincount(days, values[known], 367) @ basis)


@cache
def _ridge(harmonics: int, penalty: float) -> Array:
    return np.diag([1e-3, *(penalty * np.repeat(np.arange(1, harmonics + 1), 2) ** 2)])

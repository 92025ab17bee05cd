"""What was fitted to a site's record, so that its later days can be estimated without that record."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from solar_models.inputs import Index, Table
from solar_models.network.sites import Site
from solar_models.sun import Array

Count = int | np.integer


@dataclass(frozen=True)
class SiteFits:
    """Each fit has a name, and is a flat array that starts with the number of days that it rests on."""

    #: Those of the days before the ones at hand.
    earlier: Table = field(default_factory=dict)
    #: Those of the days at hand, as they are made.
    made: Table = field(default_factory=dict)

    def kept(self, name: str, days: Count = 0) -> Array | None:
        """The earlier fit, unless it rests on fewer days than there are at hand."""
        fit = self.earlier.get(name)
        return fit[1:].astype(float) if fit is not None and fit[0] >= days else None

    def note(self, name: str, days: Count, fit: ArrayLike) -> Array:
        """Adds a fit to those made, and returns it flat."""
        self.made[name] = np.append(float(days), np.ravel(fit))
        return self.made[name][1:]

    def choose(self, name: str, days: Count, fit: Callable[[], ArrayLike]) -> Array:
        """The `kept` fit, or else a new one."""
        kept = self.kept(name, days)
        return self.note(name, days, fit()) if kept is None else kept

    def earlier_sums(self, name: str, sums: Array) -> Array:
        """Notes these sums, and returns the same ones of the earlier days, or zeros."""
        self.note(name, 0, sums)
        kept = self.kept(name)
        return np.zeros(sums.shape) if kept is None else kept.reshape(sums.shape)

    def earlier_neighbours(self, sites: Sequence[Site]) -> Index:
        """Notes the neighbours, and returns each earlier one's place among them, or -1."""
        now = self.note("neighbours", 0, [site.position for site in sites]).reshape(-1, 3)
        if (then := self.kept("neighbours")) is None:
            return np.zeros(0, np.int64)
        places = {position.tobytes(): place for place, position in enumerate(now)}
        return np.array([places.get(position.tobytes(), -1) for position in then.reshape(-1, 3)], np.int64)

"""Which sites are around each other, and their records, a region at a time."""

import copy
from collections.abc import Callable, Iterator, Sequence
from typing import Generic, Protocol, Self, TypeVar

import numpy as np

from solar_models.inputs import Index
from solar_models.network.sites import Site, year_of
from solar_models.places import distance_km
from solar_models.sun import Array

#: A day's weather says nothing of a place farther away than this.
REACH_KM = 800
#: In days of record: the sites worked on together, those loaded together, and the most that stay loaded.
_BATCH_DAYS, _REGION_DAYS, _HELD_DAYS = 60_000, 400_000, 1_500_000


class _OfSite(Protocol):
    @property
    def site(self) -> Site: ...

    def __len__(self) -> int: ...


R = TypeVar("R", bound=_OfSite)


class Neighbourhood(Generic[R]):
    """The sites, and their records, which are loaded when needed and dropped when too many are held."""

    #: A year's neighbours are this many of the nearest sites that know anything, and of those with radiation.
    informed_count, sound_count = 16, 10

    def __init__(self, sites: Sequence[Site], load: Callable[[Sequence[Site]], list[R]]) -> None:
        self.sites = list(sites)
        self._load, self._numbers = load, {site: number for number, site in enumerate(sites)}
        self._records: dict[Site, R] = {}
        self._chosen: dict[Site, dict[int, Index]] = {}
        self._around: dict[Site, list[int]] = {}
        self._distances: dict[Site, Array] = {}
        self._places = np.array([(s.latitude, s.longitude, s.altitude_m) for s in sites]).reshape(-1, 3).T
        self._simulated = np.array([site.is_simulated for site in sites], bool)
        self._years = sorted(set().union(*(site.informed_years for site in sites)))
        known = [[(year in s.informed_years, year in s.sound_days) for year in self._years] for s in sites]
        #: Whether a site is informed, and whether it is sound: each by year and site.
        self._known = np.array(known, bool).reshape(len(sites), len(self._years), 2).T.copy()

    def distances(self, site: Site) -> Array:
        if site in self._distances:
            return self._distances[site]
        km = distance_km(site.latitude, site.longitude, self._places[0], self._places[1])
        if site in self._numbers:
            self._distances[site] = km
        return km

    def neighbours(self, site: Site) -> dict[int, Index]:
        """For each year of the site's record, its neighbours' places in `sites`, nearest first."""
        if site not in self._chosen:
            km = self.distances(site)
            order = np.argsort(km, kind="stable")
            # Simulated and real stations say nothing of each other.
            order = order[self._simulated[order] == site.is_simulated]
            order = order[order != self._numbers.get(site, -1)]
            informed, sound = self._known.take(order, axis=2)
            near = informed & (informed.cumsum(axis=1) <= self.informed_count) & (km[order] <= REACH_KM)
            chosen = near | (sound & (sound.cumsum(axis=1) <= self.sound_count))
            span = range(year_of(site.first), year_of(site.last) + 1)
            self._chosen[site] = {y: order[x] for y, x in zip(self._years, chosen, strict=True) if y in span}
        return self._chosen[site]

    def batches(self, sites: Sequence[Site]) -> Iterator[list[Site]]:
        """These sites, a region at a time, with their records and their neighbours' loaded."""
        return (batch for region in self.regions(sites) for batch in region)

    def regions(self, sites: Sequence[Site]) -> Iterator[list[list[Site]]]:
        """The `batches` of each region."""
        ordered = sorted(sites, key=lambda site: (site.latitude // 5, site.longitude, site.stations))
        # A few sites still make several batches, for several cores.
        days = min(max(sum(map(_days, sites)) // 6, _BATCH_DAYS // 10), _BATCH_DAYS)
        for region in _grouped(ordered, _REGION_DAYS):
            self.hold(region)
            yield [*_grouped(region, days)]

    def around(self, site: Site) -> list[int]:
        """The neighbours of any year, nearest first."""
        if site not in self._around:
            found = np.unique(np.concatenate([np.zeros(0, int), *self.neighbours(site).values()]))
            self._around[site] = found[np.argsort(self.distances(site)[found], kind="stable")].tolist()
        return self._around[site]

    def leaned_on(self, site: Site) -> list[int]:
        """The sites whose records a site's estimates read."""
        return self.around(site)

    def hold(self, batch: Sequence[Site]) -> None:
        """Make these sites the current batch."""
        needed = self._needed(batch)
        if sum(map(len, self._records.values())) > _HELD_DAYS:
            self._records = {site: record for site, record in self._records.items() if site in needed}
        if absent := [site for site in needed if site in self._numbers and site not in self._records]:
            absent.sort(key=self._numbers.__getitem__)
            self._records |= {record.site: record for record in self._load(absent)}

    def held(self, site: Site) -> R:
        """The record of a site of the current batch, or of one of its neighbours."""
        return self._records[site]

    def limited_to(self, batch: Sequence[Site]) -> Self:
        """A copy with only the records that a held batch needs. It loads nothing, so it can be pickled."""
        limited = copy.copy(self)
        del limited._load
        limited._records = {site: self._records[site] for site in self._needed(batch)}
        limited._chosen, limited._distances = {site: self.neighbours(site) for site in batch}, {}
        limited._around = {site: self.around(site) for site in batch}
        return limited

    def _needed(self, batch: Sequence[Site]) -> set[Site]:
        own = {site for site in batch if site.stations}
        return own | {self.sites[i] for site in batch for i in self.leaned_on(site)}


def _days(site: Site) -> int:
    """A short record takes nearly as long to work on as one of some years."""
    return max(int((site.last - site.first).astype(int)), 1_500)


def _grouped(sites: Sequence[Site], days: int) -> Iterator[list[Site]]:
    """In order, in groups of about so many days of record."""
    group, total = list[Site](), 0
    for site in sites:
        group.append(site)
        total += _days(site)
        if total > days or site is sites[-1]:
            yield group
            group, total = [], 0

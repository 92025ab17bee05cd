"""Sites: stations that stand together see one sky, so they are estimated, and held out, as one."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from solar_models.inputs import Index, month_number
from solar_models.network.dense import Floats
from solar_models.places import distance_km
from solar_models.sun import Array

FOLDS = 3
#: With fewer sound sites than this, a model cannot learn how sites differ.
FEWEST_SITES = 30
#: Sites this near each other share a fold, since a home's settings may make them one.
_TOGETHER_KM = 15
_SAME_SITE_M, _TYPICAL_ALTITUDE_M = 100, 500.0


@dataclass(frozen=True, eq=False)
class Site:
    """A place, and what its stations know of each year."""

    #: The first gives the site its name and position, and prevails where two measure the same thing.
    stations: tuple[str, ...]
    latitude: float
    longitude: float
    altitude_m: float
    first: np.datetime64
    last: np.datetime64
    is_simulated: bool = False
    #: Days with a sound measurement of radiation, by year.
    sound_days: Mapping[int, int] = field(default_factory=dict)
    #: Years with radiation, sunshine or temperature.
    informed_years: frozenset[int] = frozenset()

    @property
    def name(self) -> str:
        return self.stations[0]

    @property
    def position(self) -> Floats:
        """Latitude, longitude and altitude as a network's inputs: Brazil spans about ±2."""
        height = (self.altitude_m - _TYPICAL_ALTITUDE_M) / 400
        return np.array([(self.latitude + 17) / 8, (self.longitude + 48) / 6, height], np.float32)


def joined(stations: Sequence[Site], within_km: float) -> list[Site]:
    """One-station sites, each joined to the first before it that is near enough and at its height."""
    sites: list[Site] = []
    latitudes, longitudes = np.empty((2, len(stations)))
    for station in stations:
        km = distance_km(
            station.latitude, station.longitude, latitudes[: len(sites)], longitudes[: len(sites)]
        )
        for i in np.flatnonzero(km <= within_km):
            site = sites[i]
            apart = abs(site.altitude_m - station.altitude_m) > _SAME_SITE_M
            if site.is_simulated == station.is_simulated and not apart:
                sites[i] = replace(
                    site,
                    stations=site.stations + station.stations,
                    first=min(site.first, station.first),
                    last=max(site.last, station.last),
                    sound_days=dict(Counter(site.sound_days) | Counter(station.sound_days)),
                    informed_years=site.informed_years | station.informed_years,
                )
                break
        else:
            latitudes[len(sites)], longitudes[len(sites)] = station.latitude, station.longitude
            sites.append(station)
    return sites


def likely_altitude(place: Site, sites: Sequence[Site]) -> float:
    """For a place that gives none: the altitude of the nearest site that does, or else a typical one."""
    known = [site for site in sites if np.isfinite(site.altitude_m)]
    km = distance_km(
        place.latitude, place.longitude, [s.latitude for s in known], [s.longitude for s in known]
    )
    return known[km.argmin()].altitude_m if known else _TYPICAL_ALTITUDE_M


def training_sites(sites: Sequence[Site]) -> list[Site]:
    """The sites to learn from: those with sound radiation, and no simulated one if any is real."""
    sound = [site for site in sites if site.sound_days]
    return [site for site in sound if not site.is_simulated] or sound


@dataclass(frozen=True)
class Folds:
    """Which of a model's fits left out each station or, in a small network, each year or month."""

    by: Literal["station", "year", "month"]
    left_out: dict[str, int]
    #: By station: the latitude, longitude and fold of each site, which another home may know by another code.
    places: Floats = field(default_factory=lambda: np.zeros((0, 3), np.float32))
    #: By station, the years with sound days.
    years: dict[str, list[int]] = field(default_factory=dict)

    @classmethod
    def over(cls, sites: Sequence[Site]) -> "Folds":
        """Folds of about equal numbers of sound days."""
        groups = joined([replace(site, altitude_m=0) for site in sites], _TOGETHER_KM)
        if len(groups) >= FEWEST_SITES:
            of_group = _dealt({group.name: sum(group.sound_days.values()) for group in groups})
            left_out = {name: of_group[group.name] for group in groups for name in group.stations}
            places = [(site.latitude, site.longitude, left_out[site.name]) for site in sites]
            years = {name: sorted(site.sound_days) for site in sites for name in site.stations}
            return cls("station", left_out, np.array(places, np.float32), years)
        by_year = sum((Counter(site.sound_days) for site in sites), Counter[int]())
        if by_year and max(by_year.values()) <= by_year.total() / 2:
            return cls("year", _dealt({str(year): days for year, days in by_year.items()}))
        return cls("month", {})

    def of_site(self, site: Site) -> int:
        """The fit that never saw this site: known by its code, or else the one that left out the nearest."""
        if known := [self.left_out[name] for name in site.stations if name in self.left_out]:
            return known[0]
        return int(self.places[self.distances(site).argmin(), 2]) if len(self.places) else 0

    def distances(self, site: Site) -> Array:
        return distance_km(site.latitude, site.longitude, *self.places.reshape(-1, 3)[:, :2].T)

    def of_days(self, site: Site, dates: NDArray[Any]) -> Index:
        if self.by == "station":
            return np.full(len(dates), self.of_site(site))
        if self.by == "month":
            return month_number(dates) % FOLDS
        years, which = np.unique(year_of(dates), return_inverse=True)
        return np.array([self.left_out.get(str(year), 0) for year in years], np.int64)[which]


def year_of(dates: Any) -> Index:
    return np.asarray(dates).astype("datetime64[Y]").astype(np.int64) + 1970


def _dealt(sizes: Mapping[str, int]) -> dict[str, int]:
    """Each key, largest first, to the fold that has least so far."""
    totals, folds = [0] * FOLDS, {}
    for key in sorted(sizes, key=lambda key: (-sizes[key], key)):
        folds[key] = totals.index(min(totals))
        totals[folds[key]] += sizes[key]
    return folds

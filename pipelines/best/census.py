"""The warehouse's stations as sites, and whether their sound days have changed enough to train again."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from pipelines import sql
from pipelines.database import Database
from pipelines.engine.run import Run
from pipelines.settings.best import BestSettings
from pipelines.warehouse.closing import Years
from solar_models.network.sites import Site, joined, likely_altitude, training_sites

#: A revision that moves a day's Kt by this many thousandths counts as withdrawing that day.
_REVISED = 50


@dataclass(frozen=True)
class Census:
    """The data that a model can learn from."""

    #: By station and year: the number of sound days, and the sum of their Kt in thousandths.
    sound: dict[str, dict[str, list[int]]]
    #: The newest day of the stations that have any, in days from 1970.
    last_day: int

    @property
    def days(self) -> int:
        return sum(count for years in self.sound.values() for count, _ in years.values())

    def outgrows(self, trained: "Census", settings: BestSettings) -> bool:
        """Whether a model of the `trained` data should be trained again on this."""
        if min(self.days, trained.days) < settings.always_retrain_below_days:
            return True
        if trained.sound.keys() - self.sound.keys():
            return True
        lost = revised = 0
        for station, years in trained.sound.items():
            for year, (count, total) in years.items():
                count_now, total_now = self.sound[station].get(year, (0, 0))
                lost += max(count - count_now, 0)
                revised += min(abs(total - total_now) // _REVISED, count) if count == count_now else 0
        has_lingered = self.last_day - trained.last_day >= settings.retrain_withdrawn_days
        return (
            self.days - trained.days + lost > settings.retrain_added_share * trained.days
            or lost + revised > (0 if has_lingered else settings.retrain_withdrawn_share * trained.days)
        )


@dataclass(frozen=True)
class Survey:
    """Every station by itself, the sites that they form, and the census of the training sites."""

    stations: dict[str, Site]
    sites: list[Site]
    census: Census

    def within(self, years: Years) -> "Survey":
        """With only these years' days, and the sites that have any."""
        sites = [site for site in map(years.limit, self.sites) if site.first <= site.last]
        return Survey({name: years.limit(each) for name, each in self.stations.items()}, sites, self.census)


def survey_of(run: Run) -> Survey:
    """Several stages ask for it, and it changes only with the stages up to `sensor_periods`."""
    return _last_survey(run.db, run.settings.best.same_site_km, run.version("sensor_periods"))


@lru_cache(maxsize=1)
def _last_survey(db: Database, same_site_km: float, _version: str) -> Survey:
    return survey(db, same_site_km)


def survey(db: Database, same_site_km: float) -> Survey:
    found, sound = [], {}
    rows = db.rows(sql.step("best_census"))
    for name, latitude, longitude, altitude, first, last, simulated, years, informed in rows:
        place = (latitude, longitude, np.nan if altitude is None else altitude)
        days = {year: count for year, count, _ in years}
        span = np.datetime64(first, "D"), np.datetime64(last, "D")
        found.append(Site((name,), *place, *span, simulated, days, frozenset(informed)))
        sound[name] = {str(year): [count, total] for year, count, total in years}
    stations = {
        s.name: replace(s, altitude_m=likely_altitude(s, found)) if np.isnan(s.altitude_m) else s
        for s in found
    }
    sites = joined(list(stations.values()), same_site_km)
    training = training_sites(sites)
    census = Census(
        {name: sound[name] for site in training for name in site.stations if sound[name]},
        max((int(site.last.astype(int)) for site in training), default=0),
    )
    return Survey(stations, sites, census)

"""Reads the warehouse's sound weather into the records of sites."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from pipelines import sql
from pipelines.best.census import Survey
from pipelines.best.reanalysis import Reanalysis
from pipelines.best.site_fits import earlier_fits
from pipelines.database import Database
from pipelines.warehouse.arrays import by_station, on_every_day
from pipelines.warehouse.closing import ALL_YEARS, Years
from solar_models.evapotranspiration import wind_at_2m
from solar_models.network.neighbourhood import Neighbourhood
from solar_models.network.site_fits import SiteFits
from solar_models.network.sites import Site
from solar_models.weather.days import Days
from solar_models.weather.filling import Filler
from solar_models.weather.record import CIVIL_RAIN, MORNING_RAIN, Record, record_of

_WIND = "wind_speed_m_s"


class Evidence(NamedTuple):
    """The arguments of a `Filler`."""

    record: Record
    neighbours: list[Record]
    hours: Days | None
    rain: str
    reanalysis: Record | None


class WeatherNetwork(Neighbourhood[Record]):
    """The sites of the best series, as neighbours in the years in which they have any weather."""

    informed_count = 24

    def __init__(self, db: Database, survey: Survey, years: Years = ALL_YEARS) -> None:
        """The `survey` is of these `years`."""
        self._db, self._period = db, years
        self.reanalysis = Reanalysis(db)
        facts = db.rows(sql.step("weather_stations"), {"until": years.until})
        informed = {code: each for code, *_, each, _ in facts}
        #: The stations whose rain is of the 24 hours to 12 UTC.
        self.conventional = {code for code, *_, is_conventional in facts if is_conventional}
        heights = db.rows("select station_id, height_m from internal.anemometers")
        #: By station, the wind at 10 m over that at its anemometer, where they differ.
        self.to_10_m = {code: float(wind_at_2m(1, height) / wind_at_2m(1)) for code, height in heights}
        sites = [
            replace(
                s, sound_days={}, informed_years=frozenset(y for x in s.stations for y in informed.get(x, ()))
            )
            for s in survey.sites
        ]
        # Not methods: a cycle would hold every record until garbage is collected, which is seldom.
        self._days = partial(_days, db, survey.stations, self.to_10_m, years)
        self._fits = partial(earlier_fits, db, "best_weather", years)
        super().__init__(sites, partial(_records, self._days, self._fits))

    def evidence(self, site: Site, station: str, hours: Days | None = None) -> Evidence:
        """For one of the stations of a site of the current batch."""
        record = self.held(site)
        if station != site.name:
            days = self._days(sorted(site.stations, key=lambda code: code != station))
            record = record_of(site, days, self._fits([station])[station])
        neighbours = [self.held(self.sites[i]) for i in self.around(site)]
        rain = MORNING_RAIN if station in self.conventional else CIVIL_RAIN
        return Evidence(record, neighbours, hours, rain, self.reanalysis.record(site))

    def filler_at(self, place: Site) -> Filler:
        """For any place, whose `stations`, if it has any, are those of a site that its days span."""
        # Rain is dealt out within whole months.
        first, last = (day.astype("datetime64[M]") for day in (place.first, place.last))
        site = replace(place, stations=(), first=first.astype("M8[D]"), last=(last + 1).astype("M8[D]") - 1)
        self.hold([site])
        others = (self.sites[i] for i in self.around(site))
        neighbours = [self.held(other) for other in others if other.stations != place.stations]
        record = record_of(site, self._days(place.stations) if place.stations else [])
        return Filler(record, neighbours, reanalysis=self.reanalysis.record(site))

    def hours(self, sites: Sequence[Site]) -> dict[str, Days]:
        """By station, what the hours of its incomplete days say, on the days of its site."""
        site_of, found = {code: site for site in sites for code in site.stations}, {}
        tables = by_station(self._db, "weather_partial_days", [*site_of], self._period)
        for code, table in zip(site_of, tables, strict=True):
            for name in (_WIND, f"{_WIND}_error"):
                table[name] = table[name] * np.sqrt(self.to_10_m.get(code, 1.0))
            found[code] = Days(site_of[code], on_every_day(table, site_of[code]))
        return found


def _records(
    days_of: Callable[[Sequence[str]], list[Days]],
    fits_of: Callable[[Sequence[str]], dict[str, SiteFits]],
    sites: Sequence[Site],
) -> list[Record]:
    days = iter(days_of([code for site in sites for code in site.stations]))
    fits = fits_of([site.name for site in sites])
    records = [record_of(site, [next(days) for _ in site.stations], fits[site.name]) for site in sites]
    for record in records:
        # Once, here, and not again in each worker that is sent it as a neighbour.
        _ = record.anomalies, record.normals
    return records


def _days(
    db: Database,
    stations: Mapping[str, Site],
    to_10_m: Mapping[str, float],
    years: Years,
    codes: Sequence[str],
) -> list[Days]:
    found = []
    for code, table in zip(codes, by_station(db, "weather_days", codes, years), strict=True):
        table[_WIND] = np.sqrt(table[_WIND] * to_10_m.get(code, 1.0))
        found.append(Days(stations[code], on_every_day(table, stations[code])))
    return found

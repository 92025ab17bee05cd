"""The best series at any place, from the published file alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import polars as pl
from threadpoolctl import threadpool_limits

from pipelines.best import fits, rows, stored, weather
from pipelines.best.census import survey
from pipelines.best.reanalysis import Reanalysis
from pipelines.best.records import open_network
from pipelines.best.series import trained_model
from pipelines.best.weather_records import WeatherNetwork
from pipelines.concurrency import batches
from pipelines.database import Database
from pipelines.errors import IrradiaError, UsageError
from pipelines.places.brazil import is_in_brazil, why_outside
from pipelines.places.table import Place
from pipelines.warehouse.satellite_fields import SatelliteRadiation
from solar_models.inputs import Table
from solar_models.inputs import rows as rows_of
from solar_models.network import completion
from solar_models.network.intervals import DISTANCE_EDGES_KM, METHODS
from solar_models.network.model import NetworkModel
from solar_models.network.neighbours import Network, Surroundings
from solar_models.network.series import Estimator
from solar_models.network.sites import Site, likely_altitude

FAR_KM = DISTANCE_EDGES_KM[-1]
#: A place this near one of the home's stations is accepted, in Brazil or not.
_BESIDE_KM = 50
_LEAST_WEIGHT = 0.005
_BATCH = 50
_YEARS = range(1900, 2101)


@dataclass(frozen=True)
class Used:
    """A station behind an estimate, with its mean share of the interpolation's weight."""

    station_id: str
    name: str
    distance_km: float
    #: None for a station at the place itself.
    weight: float | None


@dataclass(frozen=True)
class Answer:
    place: Place
    #: The rows of the tables `best_days` and `best_months`.
    days: pl.DataFrame
    months: pl.DataFrame
    stations: list[Used]
    #: What the user must know before relying on it.
    warnings: list[str]
    is_far: bool
    is_simulated: bool
    #: A row per day, as in `best_weather`; None if it was not asked for, or the home has none yet.
    weather: pl.DataFrame | None
    #: The products behind any of the days.
    satellites: list[str]
    #: That of the nearest station, which tells the place's time zone.
    nearest_state: str | None


class Atlas:
    """Estimates places from one published warehouse."""

    def __init__(self, db: Database) -> None:
        self._satellites, self._reanalysis = SatelliteRadiation(db), Reanalysis(db)
        self._names = dict(db.rows("select station_id, name from stations"))
        if not stored.version(db, NetworkModel) or not (self._names or self._satellites):
            raise IrradiaError(
                "This home has no best series yet. Run 'irradia refresh' on some station's files, or "
                "'irradia download --satellite --place NAME --refresh'."
            )
        self._db, self._model = db, trained_model(db)
        found = survey(db, self._model.same_site_km)
        self._weather = WeatherNetwork(db, found) if weather.is_filled(db) else None
        self._sites = [site for site in found.sites if not site.is_simulated] or found.sites
        self._network, self._fits = open_network(db, self._sites), fits.chosen_fits(db)
        self._states = dict(db.rows("select station_id, state from stations"))
        ends = [end for site in self._sites for end in (site.first, site.last)]
        self._spans = [(min(ends), max(ends))] if ends else []

    def period(self, start: date | None, end: date | None, places: Sequence[Place] = ()) -> tuple[date, date]:
        """With no end, up to the last day with data for the places; with no start, a year."""
        _check(start, end)
        last: date = self._span(places)[1].astype(date)
        end = end or (start + timedelta(364) if start and start > last else last)
        start = start or end - timedelta(364)
        return start, end

    def answers(
        self, places: Sequence[Place], start: date | None, end: date | None, with_weather: bool = True
    ) -> Iterator[Answer]:
        """Every place is checked before the first is estimated. An open end is that of its evidence."""
        _check(start, end)
        sites = [self._site(place, start, end) for place in places]
        is_open = start is None, end is None

        def each() -> Iterator[Answer]:
            for batch in batches(list(zip(places, sites, strict=True)), _BATCH):
                # One query for many places' neighbours is far quicker than one for each.
                self._network.hold([site for _, site in batch])
                with threadpool_limits(1, "blas"):
                    answers = [self._answer(*pair, is_open, with_weather) for pair in batch]
                yield from answers

        return each()

    def _span(self, places: Sequence[Place | Site]) -> tuple[np.datetime64, np.datetime64]:
        """Of the stations, and of the satellites around these places."""
        seen = (self._satellites.span((place.latitude, place.longitude)) for place in places)
        if not (spans := [*self._spans, *filter(None, seen)]):
            raise UsageError(
                "This home has no station, and no satellite's days within 100 km of the place. "
                "'irradia download --satellite' fetches them."
            )
        return min(first for first, _ in spans), max(last for _, last in spans)

    def _site(self, place: Place, start: date | None, end: date | None) -> Site:
        first, last = self._span([place])
        first = np.datetime64(start or min(first, np.datetime64(end or first)))
        last = np.datetime64(end or max(last, np.datetime64(start or last)))
        site = Site(
            (), place.latitude, place.longitude, np.nan, first, last, any(s.is_simulated for s in self._sites)
        )
        is_real = abs(place.latitude) <= 90 and abs(place.longitude) <= 180
        is_beside = is_real and self._network.distances(site).min(initial=np.inf) <= _BESIDE_KM
        if not (is_beside or (is_real and is_in_brazil(place.latitude, place.longitude))):
            raise UsageError(place.origin + why_outside(place.latitude, place.longitude))
        altitudes = (place.altitude_m, None if is_beside else self._reanalysis.altitude_m(site))
        return replace(
            site, altitude_m=next((x for x in altitudes if x is not None), likely_altitude(site, self._sites))
        )

    def _answer(self, place: Place, asked: Site, is_open: tuple[bool, bool], with_weather: bool) -> Answer:
        km = self._network.distances(asked)
        nearest, distance = self._sites[km.argmin()] if len(km) else None, float(km.min(initial=np.inf))
        is_there = distance <= self._model.same_site_km
        site, network, (first, last) = asked, self._network, self._span([asked])
        if nearest and is_there:
            site = replace(nearest, first=min(asked.first, nearest.first), last=max(asked.last, nearest.last))
            network = open_network(self._db, [site if each is nearest else each for each in self._sites])
        days, estimator = self._days(network, site)
        is_blind = days["method"] == METHODS.index("climatology")
        if len(
            known := days["date"][~is_blind & (days["date"] >= asked.first) & (days["date"] <= asked.last)]
        ):
            asked = replace(
                asked,
                first=known[0] if is_open[0] else asked.first,
                last=known[-1] if is_open[1] else asked.last,
            )
        if not is_there and is_blind.any() and (first < site.first or last > site.last):
            # The place's climate is the mean of all the days that can be estimated.
            site = replace(site, first=min(site.first, first), last=max(site.last, last))
            days, estimator = self._days(network, site)
        completion.use_own_climate(days)
        days = rows_of(days, (days["date"] >= asked.first) & (days["date"] <= asked.last))
        values = rows.amounts(site, days)
        filled = self._weather_at(site if is_there else asked, asked) if with_weather else None
        own = [Used(site.name, self._name(site), round(distance, 1), None)] if is_there else []
        is_far = (days["method"] == METHODS.index("neighbours")) & ~(days["nearest_km"] <= FAR_KM)
        warnings = self._warnings(days, float(is_far.mean()), nearest, distance, (first, last))
        satellites = [
            name
            for name, each in estimator.record.satellites.items()
            if np.isfinite(each.anomaly[days["day"]]).any()
        ]
        if filled is not None and (drawn := (filled["rain_method"] == "simulated").sum()):
            warnings.append(
                f"Rain is SIMULATED on {drawn:,} days: no gauge in reach reported, so it is a draw."
            )
        return Answer(
            replace(place, altitude_m=site.altitude_m),
            rows.as_frame([rows.daily_rows(days, values)]),
            rows.as_frame([rows.monthly_rows(days, values)]),
            own + self._used(estimator.around, days),
            warnings,
            distance > FAR_KM or bool(is_far.mean() > 0.5),
            site.is_simulated,
            filled,
            satellites,
            self._states[nearest.name] if nearest and distance <= FAR_KM else None,
        )

    def _weather_at(self, site: Site, asked: Site) -> pl.DataFrame | None:
        if self._weather is None:
            return None
        days = weather.columns(self._weather.filler_at(site))
        frame = weather.as_frame(
            [rows_of(days, (days["date"] >= asked.first) & (days["date"] <= asked.last))]
        )
        return frame.with_columns(pl.col(pl.String).replace("measured", "same_site"))

    def _days(self, network: Network, site: Site) -> tuple[Table, Estimator]:
        network.hold([site])
        estimator = Estimator(self._model, network, site, fits.borrowed(site, self._fits))
        days = estimator.series()
        completion.use_site(days)
        return days, estimator

    def _used(self, around: Surroundings, days: Table) -> list[Used]:
        estimated = days["day"][days["method"] < METHODS.index("climatology")]
        weights = np.abs(around.weights[estimated]).sum(axis=0, dtype=float)
        shares = weights / max(weights.sum(), 1e-9)
        return [
            Used(site.name, self._name(site), round(km, 1), round(share, 3))
            for (site, km), share in zip(around.sites, shares.tolist(), strict=True)
            if share >= _LEAST_WEIGHT
        ]

    def _name(self, site: Site) -> str:
        others = f" (with {', '.join(site.stations[1:])})" if site.stations[1:] else ""
        return (self._names[site.name] or "") + others

    def _warnings(
        self,
        days: Table,
        far_share: float,
        nearest: Site | None,
        distance: float,
        span: tuple[np.datetime64, np.datetime64],
    ) -> list[str]:
        outside = (days["date"] < span[0]) | (days["date"] > span[1])
        blind = ~outside & (days["method"] == METHODS.index("climatology"))
        total, advice = f"of {len(outside):,} days", "Rely on the interval, not the value."
        far = f"the nearest, {nearest.name}, is {distance:,.0f} km away" if nearest else "this home has none"
        has_satellite = np.mean(days["method"] == METHODS.index("satellite")) > 0.5
        remedy = "No pyranometer checks the satellite here." if has_satellite else advice
        warnings = {
            "SIMULATED: this home's stations are simulated, so these values describe no real place.": (
                nearest and nearest.is_simulated
            ),
            f"Far from any station: {far}. {remedy}": distance > FAR_KM,
            f"Far from any sound pyranometer (over {FAR_KM} km) on {far_share:.0%} of the days. {advice}": (
                distance <= FAR_KM and far_share >= 0.1
            ),
            f"Outside the data's period ({span[0]} to {span[1]}): {outside.sum():,} {total} are "
            "climatology, not that day's weather.": outside.any(),
            f"No station in reach reported on {blind.sum():,} {total}: they are climatology.": blind.any(),
        }
        return [warning for warning, applies in warnings.items() if applies]


def _check(start: date | None, end: date | None) -> None:
    if any(day.year not in _YEARS for day in (start, end) if day):
        raise UsageError(f"Give dates from {_YEARS[0]} to {_YEARS[-1]}.")
    if start and end and end < start:
        raise UsageError(f"The period ends ({end}) before it starts ({start}).")

"""One download: the station lists, then each year's archive, then SONDA's files, then POWER's."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from pathlib import Path
from typing import Literal

from filelock import FileLock

from pipelines.errors import IrradiaError, UsageError
from pipelines.home import Home
from pipelines.settings import Settings
from pipelines.settings.download import FIRST_SATELLITE_YEAR, DownloadSettings, years_of
from pipelines.sources.download.delivery import deliver, deliver_archive
from pipelines.sources.download.power import Fetched, Order, points_for
from pipelines.sources.download.selection import ListedStation, matching, resolve
from pipelines.sources.download.transfer import Failure, Fetcher, NotFound, Progress
from pipelines.sources.download.verify import ZIP_ERRORS, discard_if_damaged, verify_station_list, verify_zip
from pipelines.sources.known import SONDA_STATIONS
from pipelines.sources.parsing.numbers import number

Status = Literal["chosen", "new", "unchanged", "not published", "failed"]

_LISTS = {"stations_automatic.json": "T", "stations_conventional.json": "M"}
#: With no years asked for: this year and this many before it, which gives the fits two whole years.
_PAST_YEARS = 2
#: POWER takes a request for each cell, and a server that is down would be asked for all of them.
_MOST_FAILURES = 4
Position = tuple[float, float]


@dataclass(frozen=True)
class Result:
    """What became of one file or station."""

    name: str
    status: Status
    message: str = ""
    #: How to get by hand a file that did not arrive.
    remedy: str = ""

    def __str__(self) -> str:
        return f"{self.name}: {self.status}" + (f": {self.message}" if self.message else "")


def failures(results: Iterable[Result]) -> str:
    """Each cause of failure, with its files and how to get them by hand; empty if none failed."""
    by_cause = defaultdict(list)
    for result in results:
        if result.status == "failed":
            by_cause[result.message].append(result)
    lines = []
    for cause, failed in by_cause.items():
        lines.append(f"{', '.join(result.name for result in failed)}: {cause}")
        lines += [f"  {result.remedy}" for result in failed if result.remedy]
    return "\n".join(lines)


def download(
    home: Home, settings: Settings, progress: Progress = lambda *_: None, positions: Sequence[Position] = ()
) -> Iterator[Result]:
    """Fetches what `settings.download` asks for, with POWER at `positions` and at the stations asked for.

    A file that fails does not stop the others.
    """
    asked = settings.download
    for term in asked.stations:
        if term.isdecimal():
            raise UsageError(
                f"{term} is the code of a conventional station, and those cannot be downloaded. "
                f"Order its data at bdmep.inmet.gov.br and put the zip in {home.inbox}."
            )
    sonda = sorted({term.upper() for term in asked.stations} & SONDA_STATIONS.keys())
    terms = [term for term in asked.stations if term.upper() not in sonda]
    today = date.today()
    spans = asked.years or (f"{today.year - _PAST_YEARS}-",)
    years = sorted({year for span in spans for year in years_of(span, today.year)})

    session = _Session(home, Fetcher(asked, int(settings.limits.zip_mb * 1e6), progress))
    try:
        session.store.mkdir(parents=True, exist_ok=True)
        with FileLock(session.store / "lock"):
            if terms or asked.states or not (sonda or (asked.asks_for_satellite and not asked.years)):
                for name, kind in _LISTS.items():
                    yield session.get(name, f"{asked.station_list_url.rstrip('/')}/{kind}")
            if terms or asked.states or (asked.years and not sonda):
                yield from session.archives(asked.inmet_url.rstrip("/"), years, terms, asked.states)
            for code in sonda:
                yield from session.sonda(asked.sonda_url.rstrip("/"), years, code)
            if asked.asks_for_satellite:
                chosen = session.positions(terms, asked.states, sonda) if asked.satellite else []
                yield from session.power(asked, [*positions, *chosen], today)
    except OSError as error:
        raise IrradiaError(f"cannot download into {home.root}: {error.strerror or error}") from error


@dataclass
class _Session:
    home: Home
    fetcher: Fetcher
    #: The stations in the archives that were opened.
    seen: set[ListedStation] = field(default_factory=set)

    @property
    def store(self) -> Path:
        return self.home.state / "downloads"

    def get(
        self, name: str, url: str, may_lack: bool = False, give: Callable[[Path, Path], bool] = deliver
    ) -> Result:
        """Fetches a file into the store and gives it to the inbox. If that fails, the copy at hand serves."""
        kept, result = self.store / name, None
        remedy = _remedy(url, self.home.inbox / name)
        try:
            discard_if_damaged(kept)
            try:
                self.fetcher.fetch(url, kept, verify_zip if kept.suffix == ".zip" else verify_station_list)
            except NotFound as error:
                is_awaited = may_lack and not kept.exists()
                result = Result(name, "not published" if is_awaited else "failed", str(error), remedy)
            except Failure as error:
                result = Result(name, "failed", str(error), remedy)
            is_new = kept.exists() and give(kept, self.home.inbox / "downloads" / name)
        except ZIP_ERRORS as error:
            kept.unlink()
            return Result(name, "failed", f"the copy at hand was damaged ({error}); download it again")
        except OSError as error:
            return Result(name, "failed", f"cannot write it in {self.home.root}: {error.strerror or error}")
        return result or Result(name, "new" if is_new else "unchanged")

    def archives(
        self, base: str, years: list[int], terms: list[str], states: tuple[str, ...]
    ) -> Iterator[Result]:
        listed = self._listed()
        terms = resolve(terms, listed)
        yield from (Result(str(station), "chosen") for station in listed if station.code in terms)
        give = partial(self._give_stations, terms=terms, states=states)
        results = []
        for year in years:
            results.append(self.get(f"{year}.zip", f"{base}/{year}.zip", year >= date.today().year, give))
            yield results[-1]
        if any(result.status == "failed" for result in results):
            return
        absent = [term for term in terms if not matching(term, self.seen)]
        absent += [state for state in states if all(station.state != state for station in self.seen)]
        for name in absent if terms or states or self.seen else ["INMET"]:
            yield Result(name, "failed", f"no archive of {_span(years)} has it")

    def sonda(self, base: str, years: list[int], code: str) -> Iterator[Result]:
        statuses = set()
        for year in years:
            name = f"{code}_{year}_SD.zip"
            result = self.get(name, f"{base}/{code}/{year}/{name}", may_lack=True)
            statuses.add(result.status)
            yield result
        if statuses == {"not published"}:
            yield Result(code, "failed", f"SONDA has no file of it for {_span(years)}; try other years")

    def positions(self, terms: list[str], states: tuple[str, ...], sonda: list[str]) -> list[Position]:
        """Of the stations asked for, which no refresh may have loaded yet."""
        listed = self._listed()
        codes = {*resolve(terms, listed), *(station.code for station in listed if station.state in states)}
        rows = [row for row in self._list() if row.get("CD_ESTACAO") in codes]
        found = [(number(str(row.get("VL_LATITUDE"))), number(str(row.get("VL_LONGITUDE")))) for row in rows]
        found += [(SONDA_STATIONS[code].latitude, SONDA_STATIONS[code].longitude) for code in sonda]
        return [(north, east) for north, east in found if north is not None and east is not None]

    def power(self, asked: DownloadSettings, positions: Sequence[Position], today: date) -> Iterator[Result]:
        """One request at a time, of the five at once that POWER allows."""
        if not positions:
            cause = "this home has no station yet. Refresh some station's files first, or name a place"
            yield Result("POWER", "failed", cause)
        spans = (years_of(span, today.year, FIRST_SATELLITE_YEAR) for span in asked.satellite_years)
        years = sorted({year for span in spans for year in span if year <= today.year})
        fetched = Fetched(self.store / "power.json")
        (self.store / "power").mkdir(exist_ok=True)
        failed = 0
        for point in points_for(positions):
            for order in fetched.orders(point, years, today, asked.satellite_every_days):
                result = self._order(order, order.url(asked.power_url, today))
                yield result
                if result.status == "failed":
                    failed += 1
                else:
                    failed = 0
                    fetched.note(order, today)
                if failed == _MOST_FAILURES:
                    cause = "so many requests failed in a row that the rest were left"
                    yield Result("POWER", "failed", cause)
                    return

    def _order(self, order: Order, url: str) -> Result:
        kept, target = self.store / order.name, self.home.inbox / "downloads" / order.name
        try:
            self.fetcher.fetch(url, kept, order.verify, is_file=False)
        except Failure as error:
            return Result(order.name, "failed", str(error), _remedy(url, self.home.inbox / kept.name))
        return Result(order.name, "new" if deliver(kept, target) else "unchanged")

    def _give_stations(self, archive: Path, target: Path, terms: list[str], states: tuple[str, ...]) -> bool:
        changed, present = deliver_archive(archive, target, terms, states)
        self.seen |= present
        return changed

    def _list(self) -> list[dict[str, object]]:
        path = self.store / "stations_automatic.json"
        return json.loads(path.read_bytes()) if path.exists() else []

    def _listed(self) -> list[ListedStation]:
        return [
            ListedStation(*(str(row.get(key) or "") for key in ("CD_ESTACAO", "DC_NOME", "SG_ESTADO")))
            for row in self._list()
        ]


def _remedy(url: str, target: Path) -> str:
    # An address may hold a password.
    return f"Open {re.sub('//[^/]*@', '//', url)} in a browser, and save it as {target}"


def _span(years: list[int]) -> str:
    return str(years[0]) if len(years) == 1 else f"{years[0]} to {years[-1]}"

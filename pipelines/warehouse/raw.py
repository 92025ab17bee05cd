"""The raw stages: each station's stored files, merged into one table per grain."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import cache

import numpy as np
import polars as pl

from pipelines.database import Database
from pipelines.engine.parts import batches_by, update_parts
from pipelines.engine.run import Run
from pipelines.engine.stage import Outcome
from pipelines.settings.corrections import Correction
from pipelines.sources.reading import TIME_COLUMN
from pipelines.variables import AT, Grain
from pipelines.warehouse import correcting, geometry
from pipelines.warehouse.history import within
from pipelines.warehouse.merging import Tables, merge
from pipelines.warehouse.parts import PARTS_PER_BATCH, Part, as_frame
from pipelines.warehouse.registry import Station, stored_stations
from pipelines.warehouse.revisions import Period
from pipelines.warehouse.store import Store

_MINUTES = "the station's minute files"
# These stay in `hours_from_minutes`: an empty column takes as long to store as a full one.
_ONLY_OF_MINUTES = ("global_share", "diffuse_share", "direct_normal_share", "tracker_minutes")


@dataclass(frozen=True)
class _Source:
    rows_key: str
    path: str
    is_local: bool
    #: None if no later version replaces any of it.
    kept: tuple[Period, ...] | None
    # Out of the fingerprint: any new file shifts the ranks, and only their order matters.
    rank: int = field(repr=False)
    first_year: int = field(repr=False)


def update_raw(run: Run) -> Outcome:
    return Merger(run, next(grain for grain in AT if run.stage.name == f"raw_{grain}s")).update()


class Merger:
    """The stage of one grain."""

    def __init__(self, run: Run, grain: Grain) -> None:
        self.run, self.grain, self.time = run, grain, TIME_COLUMN[grain]
        #: A minute is in the year of its hour.
        self.to_hour_end = timedelta(minutes=59 if grain == "minute" else 0)
        self.store = Store(run.home)
        self.stations = stored_stations(run.db)
        self.corrections: defaultdict[str, list[Correction]] = defaultdict(list)
        for correction in run.corrections:
            if correction.action in ("scale", "shift_clock"):
                self.corrections[correction.station].append(correction)
        self.sources = self._sources()
        #: A station's years come in different batches, and have the same sun.
        self.hourly_sun = cache(geometry.hourly_sun)
        #: Hours summed from minutes outrank any hourly file.
        self.summed = run.fingerprints("minutely") if grain == "hour" else {}
        self.parts = self.sources.keys() | self.summed.keys()
        #: The parts that keep their rows before a day, as `update_parts` takes them.
        self.since: dict[Part, date] = {}
        self._written = 0

    def read(self, db: Database, parts: Sequence[Part]) -> dict[str, pl.DataFrame]:
        """What `write` takes."""
        return dict(zip(("rows", "disagreements"), self._merge(db, parts), strict=True))

    def write(self, merged: dict[str, pl.DataFrame]) -> None:
        self.run.db.insert(f"raw_{self.grain}s", merged["rows"].drop(_ONLY_OF_MINUTES, strict=False))
        self.run.db.insert("disagreements", merged["disagreements"])
        self._written += merged["rows"].height

    def update(self) -> Outcome:
        inputs = {part: self._inputs(part) for part in self.parts}
        counting = "select count(*) from internal.disagreements where level = ?"
        before = self.run.db.value(counting, [self.grain])
        redone = update_parts(self.run, inputs, self.write, self._batches, self.read, since=self.since)
        more = self.run.db.value(counting, [self.grain]) - before
        return Outcome(
            f'{more:,} more values differ between files: irradia sql "from disagreements"'
            if more > 0
            else "",
            {"rows_written": self._written, "station_years_redone": redone},
        )

    def _batches(self, parts: Sequence[Part]) -> Iterable[Sequence[Part]]:
        """A file of many years is loaded once, so all its years go with its first."""

        def first_year(part: Part) -> int:
            return min((source.first_year for source in self.sources.get(part, ())), default=part[1])

        size = PARTS_PER_BATCH[self.grain]
        return batches_by(first_year, parts, size) if len(parts) > size else [parts]

    def _inputs(self, part: Part) -> object:
        corrections = [c.model_dump(exclude={"reason"}) for c in self.corrections[part[0]]]
        return self.stations[part[0]].site, self.sources.get(part), self.summed.get(part), corrections

    def _sources(self) -> dict[Part, list[_Source]]:
        sources: defaultdict[Part, list[_Source]] = defaultdict(list)
        in_use: set[Part] = set()
        query = (
            "select station_id, first, last, rows_key, path, is_local, kept, rank "
            "from internal.sources where grain = ? order by rank"
        )
        for station, first, last, key, path, is_local, kept, rank in self.run.db.rows(query, [self.grain]):
            # A stamp that is moved may cross into another year.
            slack = timedelta(days=2 if is_local or self.corrections[station] else 0)
            periods = None if kept == [[first, last]] else tuple(map(tuple, kept))
            source = _Source(key, path, is_local, periods, rank, first.year)
            in_use |= {(station, year) for start, end in kept for year in self._years(start, end, slack)}
            for year in self._years(first, last, slack):
                sources[station, year].append(source)
        return {part: found for part, found in sources.items() if part in in_use}

    def _years(self, first: datetime, last: datetime, slack: timedelta) -> range:
        return range((first - slack).year, (last + self.to_hour_end + slack).year + 1)

    def _merge(self, db: Database, parts: Sequence[Part]) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The rows of these parts, and their disagreements."""
        query = "from internal.hours_from_minutes semi join parts using (station_id, year) order by end_utc"
        summed = db.frame(query, parts=as_frame(parts)) if self.summed.keys() & parts else None
        rows, codes, lost = [], [], []
        for code, group in itertools.groupby(parts, key=lambda part: part[0]):
            station, years = self.stations[code], [year for _, year in group]
            tables, replaced = self._tables(station, years, summed)
            if tables:
                merged, disagreements = merge(tables, self.time, replaced)
                rows.append(self._finish(merged, station))
                codes.append(code)
                if disagreements is not None:
                    keys = {"station_id": pl.lit(code), "year": self._year()}
                    lost.append(self._dated(disagreements.with_columns(**keys), station))
        if not rows:
            return pl.DataFrame(), pl.DataFrame()
        owner = pl.Series(codes).gather(np.arange(len(codes)).repeat([frame.height for frame in rows]))
        stacked = pl.concat(rows, how="diagonal", rechunk=True).with_columns(
            station_id=owner, year=self._year()
        )
        return stacked, pl.concat(lost) if lost else pl.DataFrame()

    def _tables(
        self, station: Station, years: Sequence[int], summed: pl.DataFrame | None
    ) -> tuple[Tables, Tables]:
        """The rows of these years from each source, winners first: those in use, and those replaced."""
        code = station.station_id
        tables: Tables = []
        replaced: Tables = []
        if summed is not None:
            tables.append((_MINUTES, summed.filter(station_id=code).drop("station_id", "year")))
        wanted = {source for year in years for source in self.sources.get((code, year), ())}
        for source in sorted(wanted, key=lambda source: source.rank):
            table = self.store.load(source.rows_key, self.grain, source.path)
            if source.kept == ():
                replaced.append((source.path, self._in_years(table, source, station, years)))
                continue
            if source.kept is not None:
                is_kept = within(table, source.kept)
                replaced.append((source.path, self._in_years(table.filter(~is_kept), source, station, years)))
                table = table.filter(is_kept)
            tables.append((source.path, self._in_years(table, source, station, years)))
        return [pair for pair in tables if pair[1].height], [pair for pair in replaced if pair[1].height]

    def _in_years(
        self, table: pl.DataFrame, source: _Source, station: Station, years: Sequence[int]
    ) -> pl.DataFrame:
        if source.is_local:
            utc = pl.col("end_local") - timedelta(hours=station.utc_offset_h)
            table = table.with_columns(end_utc=utc).drop("end_local")
        table = correcting.shift_clock(table, station, self.corrections[station.station_id])
        times = table[self.time]
        if len(times) and not {*range(times[0].year, (times[-1] + self.to_hour_end).year + 1)} <= {*years}:
            table = table.filter(self._year().is_in(years))
        return table

    def _year(self) -> pl.Expr:
        return (pl.col(self.time) + self.to_hour_end).dt.year().cast(pl.Int16)

    def _finish(self, rows: pl.DataFrame, station: Station) -> pl.DataFrame:
        if self.grain == "minute":
            rows = geometry.with_minutely_sun(rows, station)
        elif self.grain == "hour":
            rows = geometry.with_hourly_sun(rows, station, self.hourly_sun)
        return correcting.scale(rows, self.corrections[station.station_id])

    def _dated(self, rows: pl.DataFrame, station: Station) -> pl.DataFrame:
        interval = {"minute": timedelta(minutes=1), "hour": timedelta(hours=1)}.get(self.grain)
        rows = rows.with_columns(level=pl.lit(self.grain))
        return (
            rows.with_columns(geometry.local_date(station, interval))
            if interval
            else rows.rename({self.time: "date"})
        )

"""What `irradia inspect` prints."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from pathlib import Path

import polars as pl

from pipelines.cli.printing import printable
from pipelines.errors import UsageError
from pipelines.home import Home
from pipelines.settings import load_settings
from pipelines.sources.documents import Unreadable, open_documents
from pipelines.sources.known import SONDA_STATIONS
from pipelines.sources.naming import station_in_name
from pipelines.sources.readers import read
from pipelines.sources.reading import POINT, Kind, Reading, Refusal, StationFacts
from pipelines.sources.sidecar import template
from pipelines.warehouse.publishing import open_published
from pipelines.warehouse.scanning import check_paths, files_under

_LABEL_WIDTH = 9
_CLOCKS = {"end_utc": " UTC, by the end of each", "end_local": " station time, by the end of each"}


def inspect(home: Home, paths: Sequence[Path], rows: int) -> bool:
    """Describes every file and zip member. Returns whether all of them can be read."""
    check_paths(paths)
    files = [file for path in paths for file in sorted(files_under(path, home))]
    if not files:
        raise UsageError("No data file there: sidecars, hidden files and unfinished downloads are not read.")
    limits, known = load_settings(home).limits, _known_stations(home)
    all_read, shown = True, None
    for document in (opener() for file in files for opener in open_documents(file, limits)):
        print(printable(document.path))
        if isinstance(document, Unreadable):
            _show("skipped" if document.skipped else "refused", document.message)
            all_read &= document.skipped
            continue
        try:
            reading = read(document, limits)
        except Refusal as refusal:
            _show("layout", refusal.layout or "unknown")
            _show("refused", str(refusal))
            all_read = False
            continue
        for label, text in _facts(document.path, reading, known):
            _show(label, text)
        _show("columns", "as in the file before" if reading.columns == shown else _columns(reading))
        shown = reading.columns
        for table in reading.tables.values() if rows else ():
            _show("rows", table.head(rows).write_csv(datetime_format="%Y-%m-%d %H:%M").rstrip())
    return all_read


def _known_stations(home: Home) -> dict[str, StationFacts]:
    if not home.published.exists():
        return SONDA_STATIONS
    with open_published(home) as db:
        stations = db.frame("from station_catalogue")
    facts = stations.select(field.name for field in fields(StationFacts) if field.name in stations.columns)
    return SONDA_STATIONS | {row["station_id"]: StationFacts(**row) for row in facts.to_dicts()}


def _show(label: str, text: str) -> None:
    if text:
        indented = textwrap.indent(printable(text), " " * (_LABEL_WIDTH + 2))
        print(f"  {label:{_LABEL_WIDTH}}{indented.lstrip()}")


def _facts(path: str, reading: Reading, known: Mapping[str, StationFacts]) -> Iterator[tuple[str, str]]:
    yield "layout", reading.layout
    if reading.catalogue:
        yield "stations", f"{len(reading.catalogue):,} listed"
    elif (days := reading.tables.get("satellite")) is not None:
        points, north, east = days.n_unique(POINT), days["latitude"][0], days["longitude"][0]
        where = f"at {north:.4f}, {east:.4f}" if points == 1 else f"at {points:,} points"
        yield "source", f"{days['source'][0]} {where}; evidence, not measurements"
    else:
        yield "station", _station(path, reading.station, known)
    for grain, table in reading.tables.items():
        yield "period", _period(grain, table)
    for warning in reading.warnings:
        yield "warning", warning


def _station(path: str, named: StationFacts | None, known: Mapping[str, StationFacts]) -> str:
    code = named.station_id if named else station_in_name(path, known)
    station = named if named and named.latitude is not None else known.get(code or "")
    if station is None:
        lacks, remedy = "not named, and no known code is in the file's name", "this sidecar"
        if code:
            lacks = f"{code}, whose position is not known yet"
            remedy = "a catalogue or another of its files, or this sidecar"
        return f"{lacks}.\nTo load, it needs {remedy}:\n{template(path, code)}"
    title = " ".join(filter(None, (station.station_id, station.name, station.state and f"({station.state})")))
    altitude = "" if station.altitude_m is None else f", {station.altitude_m:g} m"
    origin = "" if station is named else "; already known" if named else "; by the code in the file's name"
    return f"{title} at {station.latitude:.4f}, {station.longitude:.4f}{altitude}{origin}"


def _period(grain: Kind, table: pl.DataFrame) -> str:
    times = table.to_series()
    if grain == "satellite":
        return f"{times[0]} to {times[-1]}; {times.n_unique():,} days"
    form = {"day": "%Y-%m-%d", "month": "%Y-%m"}.get(grain, "%Y-%m-%d %H:%M")
    filled = table.drop(times.name).select(pl.any_horizontal(pl.all().is_not_null()).sum()).item()
    clock = f"{_CLOCKS[times.name]} {grain}" if times.name in _CLOCKS else ""
    return f"{times[0]:{form}} to {times[-1]:{form}}{clock}; {len(times):,} {grain}s, {filled:,} with values"


def _columns(reading: Reading) -> str:
    width = max((len(name) for name, _, _ in reading.columns), default=0)
    return "\n".join(
        f"{name:{width}}  {variable or 'not read'}{f', from {unit}' if unit else ''}"
        for name, variable, unit in reading.columns
    )

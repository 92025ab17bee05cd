"""What a later version of a file takes away from the earlier ones."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from pipelines.sources.layouts import EDITABLE
from pipelines.sources.reading import Kind
from pipelines.warehouse.ledger import Entry

#: Both ends are included.
Period = tuple[datetime, datetime]
#: The periods that later versions speak for, by grain and by their variables; None stands for all.
Covered = defaultdict[tuple[Kind, tuple[str, ...] | None], list[Period]]
_TICK = timedelta(seconds=1)


@dataclass(frozen=True)
class Replacement:
    #: The next version that is not cut off.
    by: Entry
    #: By grain, the periods in which the earlier version still holds.
    kept: Mapping[Kind, tuple[Period, ...]]

    @property
    def is_whole(self) -> bool:
        return not any(self.kept.values())


def replacements(stations: Mapping[Entry, str | None]) -> dict[Entry, Replacement]:
    """For each reading that later versions replace, in whole or in part. `stations` has winners first."""
    found: dict[Entry, Replacement] = {}
    for versions in _histories(stations):
        cut, successor = cut_off(versions), None
        covered: Covered = defaultdict(list)
        for entry in versions:
            if successor:
                kept = found[entry].kept if entry in found else _spans(entry)
                left = dict.fromkeys(kept, ()) if _is_edit(successor, entry) else _left(entry, kept, covered)
                if left != kept:
                    found[entry] = Replacement(successor, left)
            if entry not in cut:
                successor = entry
                for grain, span in entry.reading.spans.items():
                    # A provider's file with fewer columns is another order, and says nothing of the rest.
                    key = grain, None if entry.layout in EDITABLE else span.variables
                    covered[key] = _joined([*covered[key], (span.first, span.last)])
    return found


def by_path(entries: Iterable[Entry]) -> Iterator[list[Entry]]:
    """The versions at each path, newest first."""
    in_order = sorted(entries, key=lambda entry: (entry.path, -entry.revision))
    return (list(versions) for _, versions in itertools.groupby(in_order, key=lambda entry: entry.path))


def cut_off(versions: Sequence[Entry]) -> set[Entry]:
    """Of versions given newest first: those that say so, and those that stop short in mid-line."""
    return {entry for entry in versions if entry.is_cut_off} | {
        newer
        for newer, older in itertools.pairwise(versions)
        if older.reading.ends_its_line and not newer.reading.ends_its_line and newer.last < older.last
    }


def _histories(stations: Mapping[Entry, str | None]) -> Iterator[list[Entry]]:
    """The versions at each path, and the issues of each station-year of INMET's archive; newest first."""
    own: defaultdict[object, list[Entry]] = defaultdict(list)
    issues: defaultdict[tuple[str | None, int], list[Entry]] = defaultdict(list)
    for entry, code in stations.items():
        # A provider gives the same name to its files of other places.
        is_by_place = entry.is_satellite and entry.layout not in EDITABLE
        own[entry.reading.spans["satellite"].tiles if is_by_place else (code, entry.is_satellite)].append(
            entry
        )
        if _is_issue(entry):
            issues[code, entry.first.year].append(entry)
    for entries in own.values():
        yield from by_path(entries)
    yield from issues.values()


def _is_issue(entry: Entry) -> bool:
    """Each issue of INMET's archive names its members anew, after their last day."""
    return entry.layout == "inmet_portal" and bool(re.search(r"!|(^|/)INMET_[^/]*$", entry.path))


def zipped_issues(entries: Iterable[Entry]) -> list[list[Entry]]:
    """The issues of each station-year that came in one zip as it was overwritten, oldest first."""
    issues: defaultdict[object, list[Entry]] = defaultdict(list)
    for entry in entries:
        if entry.outcome == "read" and "!" in entry.path and _is_issue(entry) and entry.reading.station:
            issues[entry.container, entry.reading.station.station_id, entry.first.year].append(entry)
    return [sorted(found, key=lambda e: (e.last, e.arrived, e.revision)) for found in issues.values()]


def _spans(entry: Entry) -> dict[Kind, tuple[Period, ...]]:
    return {grain: ((span.first, span.last),) for grain, span in entry.reading.spans.items()}


def _is_edit(newer: Entry, older: Entry) -> bool:
    """If both ends moved the same way, it is a window on a longer record, as a logger's file is."""
    is_later = newer.first > older.first and newer.last > older.last
    is_earlier = newer.first < older.first and newer.last < older.last
    return newer.layout in EDITABLE and not (is_later or is_earlier)


def _left(
    entry: Entry, kept: Mapping[Kind, tuple[Period, ...]], covered: Covered
) -> dict[Kind, tuple[Period, ...]]:
    left = dict(kept)
    for (grain, variables), periods in covered.items():
        if grain in left and (variables is None or {*entry.reading.spans[grain].variables} <= {*variables}):
            for first, last in periods:
                left[grain] = tuple(_outside(left[grain], first, last))
    return left


def _joined(periods: Sequence[Period]) -> list[Period]:
    joined: list[Period] = []
    for first, last in sorted(periods):
        if joined and first <= joined[-1][1]:
            first, last = joined[-1][0], max(last, joined.pop()[1])
        joined.append((first, last))
    return joined


def _outside(periods: Sequence[Period], first: datetime, last: datetime) -> Iterator[Period]:
    for start, end in periods:
        if start < first:
            yield start, min(end, first - _TICK)
        if end > last:
            yield max(start, last + _TICK), end

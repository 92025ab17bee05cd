"""The `stations` stage: gives each file its station and its status, from the ledger alone.

So a file that waited for its station loads, unread, once any other file makes that station known.
"""

import json
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict
from datetime import date, timedelta
from typing import Any

import polars as pl

from pipelines import sql
from pipelines.concurrency import ahead
from pipelines.engine.run import Run
from pipelines.engine.stage import Check, Outcome
from pipelines.sources.known import SONDA_STATIONS
from pipelines.sources.naming import station_in_name
from pipelines.sources.reading import StationFacts
from pipelines.sources.sidecar import template
from pipelines.warehouse import ledger
from pipelines.warehouse.history import values_removed
from pipelines.warehouse.identity import claims
from pipelines.warehouse.ledger import Entry
from pipelines.warehouse.precedence import ranked
from pipelines.warehouse.registry import Station, describe
from pipelines.warehouse.revisions import Replacement, by_path, cut_off, replacements
from pipelines.warehouse.store import Store

Row = dict[str, Any]
NOT_READ_AGAIN = "read by an earlier release, and not at hand to be read again"
_SEEMS_CUT = (
    "it stops before its earlier version did, in mid-line, so it seems cut off and erases nothing. "
    "If you deleted its last rows, end it with a line break"
)


def update_stations(run: Run) -> Outcome:
    entries = ledger.entries(run.db)
    readings = ranked(entry for entry in entries if entry.outcome == "read")
    said, refused = claims(readings)
    catalogues = [facts for entry in readings for facts in entry.reading.catalogue]
    known = {*SONDA_STATIONS, *(facts.station_id for facts in (*said.values(), *catalogues))}
    known |= {correction.station for correction in run.corrections if correction.action == "position"}
    codes = {entry: _code(entry, said, known) for entry in readings if entry not in refused}
    replaced = replacements(codes)
    in_use = [entry for entry in codes if not (entry in replaced and replaced[entry].is_whole)]
    newest_first = sorted(in_use, key=lambda entry: entry.last, reverse=True)
    stations = describe((said[e] for e in newest_first if e in said), catalogues, run.corrections)
    files, sources = _place(codes, said, stations, replaced, _remarks(run, readings))
    files += [_file(entry) for entry in entries if entry.outcome != "read"]
    files += [_file(entry) | {"status": "refused", "message": cause} for entry, cause in refused.items()]
    run.db.replace("files", _frame(sorted(files, key=lambda file: (file["path"], file["revision"]))))
    run.db.replace("sources", _frame(sources))
    run.db.replace("stations", _frame([asdict(station) for station in stations.values()]))
    run.db.execute(sql.step("date_stations"))
    # A message is news only once, even when an upgrade makes the table of files anew.
    messages = {(f["path"], f["content_hash"], f["status"], f["message"]): f for f in files if f["message"]}
    reported = set(map(tuple, json.loads(run.db.note("reported_files") or "[]")))
    run.db.set_note("reported_files", json.dumps(list(messages)))
    news = [file for message, file in messages.items() if message not in reported]
    unknown = sorted({correction.station for correction in run.corrections} - stations.keys())
    with_data = len({source["station_id"] for source in sources if source["kept"]})
    return _outcome(
        files, news, _refusals(run, entries, files, news), with_data, unknown, _removed(run, replaced)
    )


def _code(entry: Entry, said: Mapping[Entry, StationFacts], known: Collection[str]) -> str | None:
    if entry in said:
        return said[entry].station_id
    return station_in_name(entry.path, known) if entry.reading.spans and not entry.is_satellite else None


def _remarks(run: Run, readings: Sequence[Entry]) -> dict[Entry, list[str]]:
    """What there is to say of each reading beyond its reader's warnings."""
    readers = ledger.reader_versions(run.db)
    remarks = {entry: [NOT_READ_AGAIN] if entry.is_outdated(readers) else [] for entry in readings}
    for versions in by_path(readings):
        for entry in cut_off(versions):
            remarks[entry] += [] if entry.is_cut_off else [_SEEMS_CUT]
    return remarks


def _removed(run: Run, replaced: Mapping[Entry, Replacement]) -> Counter[str]:
    """By file on disk: the values that its new version took away, since this was last reported."""
    reported, store = int(run.db.note("reported_arrival") or -1), Store(run.home)
    removed: Counter[str] = Counter()
    news = [
        (entry, replacement) for entry, replacement in replaced.items() if replacement.by.arrived > reported
    ]
    for (_, replacement), count in zip(
        news, ahead(lambda each: values_removed(store, *each), news), strict=True
    ):
        removed[replacement.by.container] += count
    latest = max((replacement.by.arrived for replacement in replaced.values()), default=reported)
    run.db.set_note("reported_arrival", str(max(latest, reported)))
    return +removed


def _place(
    codes: Mapping[Entry, str | None],
    said: Mapping[Entry, StationFacts],
    stations: Mapping[str, Station],
    replaced: Mapping[Entry, Replacement],
    remarks: Mapping[Entry, Sequence[str]],
) -> tuple[list[Row], list[Row]]:
    """The rows of `files` and of `sources`, for readings in their order of precedence."""
    files: list[Row] = []
    sources: list[Row] = []
    first_copy: dict[tuple[str, str | None], str] = {}
    for rank, (entry, code) in enumerate(codes.items()):
        spans = {grain: span for grain, span in entry.reading.spans.items() if span.rows}
        if entry.reading.is_trimmed and not spans:
            continue
        file, replacement = _file(entry) | {"station_id": code}, replaced.get(entry)
        files.append(file)
        if replacement and replacement.is_whole:
            by = "a later version" if replacement.by.path == entry.path else replacement.by.path
            file |= {"status": "skipped", "message": f"replaced by {by}"}
        elif spans and code not in stations and not entry.is_satellite:
            file |= {"status": "refused", "message": _needs_station(entry, code)}
            continue
        elif original := first_copy.get((entry.reading_key, code)):
            file |= {"status": "skipped", "message": f"the same content as {original}"}
            continue
        else:
            if not replacement:
                first_copy[entry.reading_key, code] = entry.path
            message = filter(None, (entry.message, *remarks[entry]))
            file |= {"status": "loaded", "message": "; ".join(message) or None} | _extent(
                entry, said.get(entry)
            )
        source = {"station_id": code, "rank": rank, "rows_key": entry.rows_key, "path": entry.path}
        for grain, span in () if entry.is_satellite else spans.items():
            kept = replacement.kept[grain] if replacement else [(span.first, span.last)]
            extent = {"first": span.first, "last": span.last, "is_local": span.is_local}
            sources.append(source | extent | {"grain": grain, "kept": [[*period] for period in kept]})
    return files, sources


def _file(entry: Entry) -> Row:
    return {
        "path": entry.path,
        "revision": entry.revision,
        "content_hash": entry.content_hash or None,
        "layout": entry.layout,
        "status": "refused" if entry.outcome == "refused" else "skipped",
        "row_count": 0,
        "message": entry.message,
    }


def _extent(entry: Entry, facts: StationFacts | None) -> Row:
    spans = entry.reading.spans
    rows = sum(span.rows for span in spans.values())
    if not rows:
        return {"row_count": len(entry.reading.catalogue)}
    last = entry.last.date()
    if "month" in spans:
        last = date(last.year + last.month // 12, last.month % 12 + 1, 1) - timedelta(days=1)
    return {
        "row_count": rows,
        "filled_share": min(round(sum(span.filled for span in spans.values()) / rows, 4), 1.0),
        "first_date": min(span.first for span in spans.values()).date(),
        "last_date": last,
    } | {fact: getattr(facts, fact, None) for fact in ("latitude", "longitude", "altitude_m")}


def _needs_station(entry: Entry, code: str | None) -> str:
    cause = (
        f"station {code} has no usable position, here or in any other file or catalogue"
        if code
        else "the file does not name its station, and its name holds no known station's code"
    )
    cause = "; ".join(filter(None, (entry.message, cause)))
    return f"{cause}. Write this sidecar:\n{template(entry.path, code)}"


def _frame(rows: Sequence[Row]) -> pl.DataFrame:
    kept = {"kept": pl.List(pl.List(pl.Datetime("us")))} if rows and "kept" in rows[0] else None
    return pl.DataFrame(rows, schema_overrides=kept, infer_schema_length=None)


def _refusals(run: Run, entries: Sequence[Entry], files: Sequence[Row], news: Sequence[Row]) -> Check:
    """Of the files that are still on disk, as they are now."""
    latest = {file["path"]: file for file in sorted(files, key=lambda file: file["revision"])}
    refused = {path: file for path, file in latest.items() if file["status"] == "refused"}
    waiting = {e.path: e.container for e in entries if e.path in refused and e.outcome == "read"}
    run.db.set_note("refused_files", json.dumps(sorted({*waiting.values()})))
    deleted = json.loads(run.db.note("deleted_files") or "[]")
    new = {file["path"] for file in news}
    rows = [
        {"path": path, "message": f"{'NEW' if path in new else 'Known'}: {file['message']}"}
        for path, file in sorted(refused.items(), key=lambda item: (item[0] not in new, item[0]))
        if waiting.get(path) not in deleted
    ]
    count = sum(row["path"] in new for row in rows)
    summary = f"Refused files: {count} new in the last load, {len(rows) - count} known."
    return Check("new_files_load", not rows, summary, rows, is_urgent=count > 0)


def _outcome(
    files: Sequence[Row],
    news: Sequence[Row],
    check: Check,
    stations: int,
    unknown: Sequence[str],
    removed: Counter[str],
) -> Outcome:
    counts = Counter(file["status"] for file in files)
    refused = [file for file in news if file["status"] == "refused"]
    told = [file for file in news if file["status"] != "skipped"]
    told.sort(key=lambda file: file["status"] != "refused")
    return Outcome(
        f"{stations:,} with data, from {counts['loaded']:,} files; "
        f"{counts['refused']:,} refused, {counts['skipped']:,} skipped"
        + (f"; {removed.total():,} values went with earlier versions of files" if removed else ""),
        {"stations": stations, "newly_refused": len(refused), "values_removed": removed.total()}
        | {f"files_{k}": n for k, n in counts.items()},
        [check],
        notes=[
            *(
                f"{name}: {count:,} values of its earlier version are gone. "
                f'To bring them back: irradia forget --latest "{name}"'
                for name, count in removed.items()
            ),
            *(f"{file['path']}: {file['status']}: {file['message']}" for file in told),
            *(
                f"corrections.toml: no station '{code}' is known, so its entries do nothing"
                for code in unknown
            ),
        ],
    )

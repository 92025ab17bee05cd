"""Reads new and changed files into the store and the ledger."""

import hashlib
import itertools
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from pipelines.engine.run import Run
from pipelines.settings.limits import LimitsSettings
from pipelines.sources.documents import Document, Unreadable, open_documents
from pipelines.sources.readers import read
from pipelines.sources.reading import ReaderError, Refusal
from pipelines.warehouse import ledger
from pipelines.warehouse.history import trimmed, with_station_of, with_trimmed_issues
from pipelines.warehouse.ledger import Entry, as_unicode
from pipelines.warehouse.scanning import Found, retry_key, signature
from pipelines.warehouse.store import Encoded, Store, encode

# Entries per commit: a commit for each loose file would take longer than reading it.
_COMMIT_EVERY = 500
# The documents that a worker parses at once, and the least that they take on disk if they are zipped.
_BATCH_BYTES, _ZIPPED_BATCH_BYTES = 16_000_000, 4_000_000


class _Member(NamedTuple):
    """A file, or a member of it, on its way to the ledger."""

    found: Found
    #: None in the mark that begins each file, so that a zip with nothing in it is recorded as seen.
    entry: Entry | None = None
    #: Until it is parsed. None if it need not be.
    document: Document | None = None
    #: After it is parsed.
    is_parsed: bool = False
    encoded: Encoded | None = None


def ingest(run: Run, files: Sequence[Found]) -> tuple[int, list[Found]]:
    """Read the files. Returns how many documents were parsed, and the files that changed meanwhile."""
    before, readers, store = ledger.by_container(run.db), ledger.reader_versions(run.db), Store(run.home)
    known = {} if run.request.full else ledger.current_readings(run.home, run.db)
    sizes = {file.name: _size(file.path) for file in files}
    total, done, parsed = sum(sizes.values()), 0, 0
    moving: list[Found] = []
    pending: dict[Found, list[Entry]] = {}
    batches = _batches(_members(files, run.settings.limits, known))
    parse = partial(_parse, run.settings.limits, readers)
    results = itertools.chain.from_iterable(run.workers.map(parse, batches, total / _ZIPPED_BATCH_BYTES))
    for found, group in itertools.groupby(results, key=lambda member: member.found):
        members = []
        for member in group:
            if member.encoded:
                store.save(member.encoded)
            members += [member.entry] if member.entry else []
            parsed += member.is_parsed
        if signature(found.path) != found.signature:
            moving.append(found)
            continue
        pending[found] = _revise(store, readers, before[found.name], members, found.is_named)
        if sum(map(len, pending.values())) >= _COMMIT_EVERY:
            _commit(run, pending)
        done += sizes[found.name]
        run.progress(done, total)
    _commit(run, pending)
    return parsed, moving


def _members(files: Sequence[Found], limits: LimitsSettings, known: Mapping[str, Entry]) -> Iterator[_Member]:
    """`known` has the entries whose stored rows can serve any file with the same content, by reading key."""
    arrived = time.time_ns()
    for found in files:
        yield _Member(found)
        for document in (opener() for opener in open_documents(found.path, limits)):
            path = found.name + document.path.removeprefix(found.path.name)
            entry = Entry(as_unicode(path), found.name, 0, "", "", None, "refused", arrived=arrived)
            if isinstance(document, Unreadable):
                entry = replace(entry, outcome="skipped" if document.skipped else "refused")
                yield _Member(found, replace(entry, message=as_unicode(document.message)))
                continue
            content = hashlib.sha256(document.data).hexdigest()
            key = hashlib.sha256(content.encode() + (document.sidecar or b"")).hexdigest()[:32]
            entry = replace(entry, content_hash=content, reading_key=key, modified=document.modified)
            yield (
                _Member(found, entry.read_as(known[key])) if key in known else _Member(found, entry, document)
            )


def _batches(members: Iterable[_Member]) -> Iterator[list[_Member]]:
    batch, size = list[_Member](), 0
    for member in members:
        batch.append(member)
        if (size := size + len(member.document.data if member.document else b"")) > _BATCH_BYTES:
            yield batch
            batch, size = [], 0
    yield batch


def _parse(limits: LimitsSettings, readers: Mapping[str, str], batch: Sequence[_Member]) -> list[_Member]:
    def parsed(found: Found, entry: Entry, document: Document) -> _Member:
        try:
            reading = read(document, limits)
        except Refusal as refusal:
            entry = replace(entry, layout=refusal.layout, message=as_unicode(str(refusal)))
            is_own_fault = isinstance(refusal, ReaderError)
            return _Member(found, replace(entry, reading_key="") if is_own_fault else entry, is_parsed=True)
        encoded, ends_its_line = encode(reading), document.data.rstrip(b"\0").endswith((b"\n", b"\r"))
        entry = replace(
            entry,
            outcome="read",
            layout=reading.layout,
            reader_version=readers[reading.layout],
            message=as_unicode("; ".join(reading.warnings)) or None,
            summary=replace(encoded.summary, ends_its_line=ends_its_line).to_json(),
            rows_key=encoded.key,
        )
        return _Member(found, entry, is_parsed=True, encoded=encoded)

    return [parsed(m.found, m.entry, m.document) if m.entry and m.document else m for m in batch]


def _revise(
    store: Store, readers: Mapping[str, str], old: Sequence[Entry], new: Sequence[Entry], recall: bool
) -> list[Entry]:
    """A container's entries after it was read again. Its earlier versions stay."""
    kept: defaultdict[str, list[Entry]] = defaultdict(list)
    for entry in old:
        if entry.outcome == "read":
            kept[entry.path].append(entry)
    forgotten = {(e.path, e.content_hash): e for e in old if e.outcome == "forgotten" and not recall}
    for entry in (forgotten.get((entry.path, entry.content_hash), entry) for entry in new):
        older = kept[entry.path]
        if entry.outcome == "read":
            if older and older[-1].content_hash == entry.content_hash:
                # To copy a file, or to read it again, does not make it newer.
                entry = replace(
                    entry, modified=older[-1].modified or entry.modified, arrived=older[-1].arrived
                )
            # The same bytes replace their earlier reading, which was under another sidecar or reader.
            older = [e for e in with_station_of(store, entry, older) if e.content_hash != entry.content_hash]
        elif entry.outcome == "refused":
            # What a corrected reader refuses, its earlier self should not have read.
            older = [e for e in older if not (e.reading_key == entry.reading_key and e.is_outdated(readers))]
        versions = [*older, replace(entry, revision=max((e.revision for e in older), default=0) + 1)]
        kept[entry.path] = trimmed(store, versions) if entry.outcome == "read" else versions
    return with_trimmed_issues(store, [entry for versions in kept.values() for entry in versions])


def _commit(run: Run, pending: dict[Found, list[Entry]]) -> None:
    if not pending:
        return
    readers, stored = ledger.reader_versions(run.db), ledger.stored_keys(run.home)
    names = [found.name for found in pending]
    retry_keys = [retry_key(group, readers, run.settings.limits, stored) for group in pending.values()]
    with run.db.transaction():
        ledger.rewrite(run.db, names, itertools.chain.from_iterable(pending.values()))
        run.db.execute("delete from internal.scans where container in (select unnest(?::varchar[]))", [names])
        run.db.execute(
            "insert into internal.scans select unnest(?), unnest(?), unnest(?)",
            [names, [found.signature for found in pending], retry_keys],
        )
    pending.clear()


def _size(path: Path) -> int:
    return path.stat().st_size + 1 if path.exists() else 1

"""Takes files out of the ledger. The next stages then rebuild whatever they had touched."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pipelines.database import Database
from pipelines.errors import UsageError, suggestion
from pipelines.home import Home
from pipelines.warehouse import ledger
from pipelines.warehouse.ledger import Entry, ledger_name
from pipelines.warehouse.revisions import zipped_issues


def forget(home: Home, db: Database, names: Sequence[str], latest_only: bool = False) -> list[str]:
    """Drop files, zips, members or folders, and return the paths dropped.

    With `latest_only`, the versions that were at a path before stay.
    """
    entries = ledger.entries(db)
    paths = sorted({entry.path for entry in entries})
    doomed = {path for name in names for path in _matches(home, name, paths)}
    if latest_only:
        doomed = _last_to_arrive([entry for entry in entries if entry.path in doomed])
    kept = [entry for entry in entries if entry.path not in doomed]
    for path in doomed:
        *older, latest = (entry for entry in entries if entry.path == path)
        if latest_only and older and older[-1].reading.is_trimmed:
            raise UsageError(f"{path} cannot go back further: its earlier versions were kept only in part.")
        kept += older if latest_only else []
        if (home.root / latest.container).exists():
            kept.append(_mark(latest))
    remaining = set(kept)
    for issues in zipped_issues(entries):
        left = [entry for entry in issues if entry in remaining]
        if left and left[-1].reading.is_trimmed and left[-1] != issues[-1]:
            raise UsageError(
                f"{issues[-1].path} cannot go back so far: its earlier issues were kept only in part. "
                f"To drop them all, forget {issues[-1].container}."
            )
    containers = sorted({entry.container for entry in entries if entry.path in doomed})
    with db.transaction():
        ledger.rewrite(db, containers, (entry for entry in kept if entry.container in containers))
        gone = [name for name in containers if not (home.root / name).exists()]
        db.execute("delete from internal.scans where container in (select unnest(?::varchar[]))", [gone])
    return sorted(doomed)


def forget_lost(home: Home, db: Database) -> list[str]:
    """Drop the readings whose rows are not on disk, and return their paths."""
    stored, entries = ledger.stored_keys(home), ledger.entries(db)
    with db.transaction():
        ledger.rewrite(db, [e.container for e in entries], (e for e in entries if e.rows_key in stored))
    return [entry.path for entry in entries if entry.rows_key not in stored]


def _last_to_arrive(entries: Sequence[Entry]) -> set[str]:
    """Of each zip, only the members that its newest version brought. A reissue gives them new names."""
    newest = {e.container: e.arrived for e in sorted(entries, key=lambda entry: entry.arrived)}
    return {entry.path for entry in entries if entry.arrived == newest[entry.container]}


def _mark(entry: Entry) -> Entry:
    """Without this mark, the next refresh would find the file and load it again."""
    message = "forgotten; name the file in 'irradia refresh' to load it again"
    return replace(entry, outcome="forgotten", summary=None, rows_key="", message=message)


def _matches(home: Home, name: str, paths: Sequence[str]) -> list[str]:
    given = Path(name).expanduser().absolute()
    on_disk = (ledger_name(home, path) for path in (given.parent.resolve() / given.name, given.resolve()))
    for spelling in (name, *on_disk):
        if found := [
            path for path in paths if path == spelling or path.startswith((f"{spelling}!", f"{spelling}/"))
        ]:
            return found
    # A bare name will do when only one file has it.
    endings = {
        whole
        for path in paths
        for whole in (path, path.partition("!")[0])
        if whole.endswith((f"/{name}", f"!{name}"))
    }
    if len(endings) > 1:
        raise UsageError(f"'{name}' could be any of: {', '.join(sorted(endings))}. Give the whole path.")
    if not endings:
        raise UsageError(f"No file '{name}' was read. {suggestion(name, paths)}")
    return _matches(home, endings.pop(), paths)

"""Puts downloads into the inbox, whole or not at all."""

import filecmp
import shutil
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from copy import copy
from pathlib import Path

from pydantic import BaseModel, ValidationError

from pipelines.sources.download.selection import ListedStation, matching


class _Asked(BaseModel):
    """All that was ever asked of one year's archive."""

    everything: bool = False
    terms: set[str] = set()
    states: set[str] = set()


def deliver(source: Path, target: Path) -> bool:
    """Makes `target` the same as `source`, and says whether that changed it."""
    if target.exists() and filecmp.cmp(source, target):
        return False
    with _replacing(target) as part:
        try:
            part.hardlink_to(source)  # A year's archive then takes its room once.
        except OSError:
            shutil.copy2(source, part)
    return True


def deliver_archive(
    archive: Path, target: Path, terms: Collection[str], states: Collection[str]
) -> tuple[bool, set[ListedStation]]:
    """Delivers the stations asked for, now or earlier; all of them if none is named.

    Returns whether `target` changed, and the stations that the archive has.
    """
    record = archive.with_name(archive.name + ".asked")
    try:
        asked = _Asked.model_validate_json(record.read_bytes())
    except (FileNotFoundError, ValidationError):
        # If the record is lost, the stations that were delivered before must stay.
        delivered = map(ListedStation.of_member, (member.filename for member in _members(target)))
        asked = _Asked(terms={station.code for station in delivered if station})
    asked.everything |= not (terms or states)
    asked.terms |= set(terms)
    asked.states |= set(states)
    with _replacing(record) as part:
        part.write_text(asked.model_dump_json(), encoding="utf-8")

    with zipfile.ZipFile(archive) as source:
        owners = {member: ListedStation.of_member(member.filename) for member in source.infolist()}
        present = set(filter(None, owners.values()))
        if asked.everything:
            return deliver(archive, target), present
        codes = {station.code for term in asked.terms for station in matching(term, present)}
        members = [m for m, s in owners.items() if s and (s.code in codes or s.state in asked.states)]
        if not members or _holds(target, members):
            return False, present
        with _replacing(target) as part, zipfile.ZipFile(part, "w") as subset:
            for member in members:
                # The member keeps its timestamp, which takes part in precedence.
                with source.open(member) as content, subset.open(copy(member), "w") as kept:
                    shutil.copyfileobj(content, kept)
    return True, present


def _holds(target: Path, members: list[zipfile.ZipInfo]) -> bool:
    return [(m.filename, m.CRC) for m in _members(target)] == [(m.filename, m.CRC) for m in members]


def _members(path: Path) -> list[zipfile.ZipInfo]:
    """Empty for a file that is absent or damaged."""
    with suppress(FileNotFoundError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return archive.infolist()
    return []


@contextmanager
def _replacing(target: Path) -> Iterator[Path]:
    """A temporary name that a refresh ignores, which becomes `target` if all goes well."""
    target.parent.mkdir(parents=True, exist_ok=True)
    part = target.with_name(target.name + ".part")
    part.unlink(missing_ok=True)
    try:
        yield part
        part.replace(target)
    finally:
        part.unlink(missing_ok=True)

"""Opens a path as documents: a loose file, or each member of a zip. Nothing is ever written to disk."""

import io
import posixpath
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path

from pipelines.settings.limits import LimitsSettings
from pipelines.sources import zips

FOLDER_SIDECAR = "station.toml"
_SIDECAR_BYTES = 1_000_000
_UNFINISHED = (".part", ".partial", ".crdownload", ".download", ".tmp")
_SYSTEM_FILES = ("thumbs.db", "desktop.ini")
_READ_ME = ("readme", "leiame", "leia-me", "leia_me", "license", "licence")
_NOT_DATA = (
    ".md", ".pdf", ".png", ".jpg", ".jpeg", ".gif", ".svg", ".pptx", ".lnk", ".url",
    ".py", ".r", ".ipynb", ".sh", ".bat", ".duckdb",
)  # fmt: skip
# Office files are zips, and have one of these members.
_OFFICE_MEMBERS = {"[Content_Types].xml", "xl/workbook.xml", "META-INF/manifest.xml"}


class FolderSidecar(bytes):
    """The bytes of a `station.toml`."""


@dataclass(frozen=True)
class Document:
    """A file's bytes, with those of the sidecar that applies to it."""

    #: The file's own name, or "2024.zip!2024/INMET_x.CSV" for a member.
    path: str
    data: bytes
    sidecar: bytes | None = None
    #: When it was saved, on the local clock.
    modified: datetime | None = None
    #: Its zip was cut off inside it, so the last line is not whole.
    is_cut_off: bool = False


@dataclass(frozen=True)
class Unreadable:
    """A file that cannot be opened or is past a limit; `skipped` if it is plainly no data."""

    path: str
    message: str
    skipped: bool = False


#: Reads one document when it is called.
Loader = Callable[[], Document | Unreadable]


def is_candidate(path: Path) -> bool:
    """False for sidecars, hidden files, lock files and unfinished downloads."""
    name = path.name.lower()
    return not name.startswith((".", "~$")) and not name.endswith((".toml", *_UNFINISHED))


def sidecar_bytes(path: Path) -> bytes | None:
    """The file's own sidecar, else its folder's."""
    for sidecar in (path.with_name(f"{path.name}.toml"), path.with_name(FOLDER_SIDECAR)):
        try:
            with sidecar.open("rb") as file:
                return _marked(file.read(_SIDECAR_BYTES), sidecar.name)
        except OSError:
            continue
    return None


def _marked(data: bytes, name: str) -> bytes:
    return FolderSidecar(data) if name == FOLDER_SIDECAR else data


def open_documents(path: Path, limits: LimitsSettings) -> Iterator[Loader]:
    """A function for each loose file or member, which reads it. They may be called later, from any thread."""
    try:
        if _is_plainly_no_data(path.name):
            yield partial(_skipped, path.name)
            return
        if not path.is_file():
            path.stat()  # Raises the right error if it is missing.
            yield partial(Unreadable, path.name, "it is not an ordinary file.")
            return
        with path.open("rb") as file:
            is_zip = file.read(4) in (zips.SIGNATURE, zips.EMPTY_SIGNATURE)
        loose = partial(_read_loose, path, limits)
        if not is_zip:
            yield loose
        elif excess := limits.excess("zip_mb", path.stat().st_size):
            yield partial(Unreadable, path.name, excess)
        else:
            yield from _Unpacking(limits).open(
                path.name, lambda: path.open("rb"), sidecar_bytes(path), loose, 1
            )
    except OSError as error:
        yield partial(_failed, path.name, error)


def _is_plainly_no_data(name: str) -> bool:
    base = posixpath.basename(name).lower()
    is_system_file = "__MACOSX/" in name or base in _SYSTEM_FILES
    return is_system_file or base.startswith(_READ_ME) or base.endswith(_NOT_DATA)


def _skipped(path: str) -> Unreadable:
    return Unreadable(path, "not a data file", skipped=True)


def _failed(path: str, error: OSError) -> Unreadable:
    return Unreadable(path, f"it cannot be read: {error.strerror or error}.")


def _read_loose(path: Path, limits: LimitsSettings) -> Document | Unreadable:
    try:
        if excess := limits.excess("file_mb", path.stat().st_size):
            return Unreadable(path.name, excess)
        # Windows cannot convert a time near 1970.
        saved = datetime.fromtimestamp(max(path.stat().st_mtime, 1e5))
        return Document(path.name, path.read_bytes(), sidecar_bytes(path), saved)
    except OSError as error:
        return _failed(path.name, error)


@dataclass
class _Unpacking:
    """One zip on disk. The zips inside it count towards the same limits."""

    limits: LimitsSettings
    size: int = 0
    members: int = 0

    def open(
        self, path: str, opener: zips.Opener, sidecar: bytes | None, as_document: Loader, depth: int
    ) -> Iterator[Loader]:
        members, whole = zips.list_members(opener, int(self.limits.file_mb * 1e6))
        by_name = {member.name: member for member in members}
        if _OFFICE_MEMBERS & by_name.keys():
            yield as_document
            return
        self.size += sum(member.size for member in members)
        self.members += len(members)
        if excess := self.limits.excess("zip_depth", depth) or self._excess():
            yield partial(Unreadable, path, excess)
            return
        if not whole:
            found = f"{len(members)} of its members could be found"
            yield partial(Unreadable, path, f"the zip is cut off or damaged: {found}. Get it again.")
        elif not members:
            yield partial(Unreadable, path, "the zip is empty.")
        with opener() as file:
            for name, member in _distinctly_named(members):
                inner = f"{path}!{name}"
                if _is_plainly_no_data(member.name):
                    yield partial(_skipped, inner)
                elif is_candidate(Path(member.name)):
                    own = _inner_sidecar(opener, by_name, member.name) or sidecar
                    read = partial(self._read, inner, opener, member, own)
                    yield from self._nested(read, depth) if zips.is_zip(file, member) else [read]

    def _excess(self) -> str | None:
        return self.limits.excess("unpacked_mb", self.size) or self.limits.excess("zip_members", self.members)

    def _nested(self, read: Callable[[], Document | Unreadable], depth: int) -> Iterator[Loader]:
        found = read()
        if isinstance(found, Unreadable):
            yield lambda: found
        else:
            yield from self.open(
                found.path, partial(io.BytesIO, found.data), found.sidecar, lambda: found, depth + 1
            )

    def _read(
        self, path: str, opener: zips.Opener, member: zips.Member, sidecar: bytes | None
    ) -> Document | Unreadable:
        if excess := self.limits.excess("file_mb", member.size):
            return Unreadable(path, excess)
        try:
            return Document(path, zips.unpack(opener, member), sidecar, member.modified, member.crc is None)
        except zips.DamagedMember as error:
            return Unreadable(path, str(error))
        except OSError as error:
            return _failed(path, error)


def _distinctly_named(members: list[zips.Member]) -> Iterator[tuple[str, zips.Member]]:
    """A zip may hold one name twice; the later copy goes in a folder of its own, as "(2)/name"."""
    seen: dict[str, int] = {}
    for member in members:
        copy = seen[member.name] = seen.get(member.name, 0) + 1
        yield (member.name if copy == 1 else f"({copy})/{member.name}"), member


def _inner_sidecar(opener: zips.Opener, members: dict[str, zips.Member], name: str) -> bytes | None:
    for sidecar in (f"{name}.toml", posixpath.join(posixpath.dirname(name), FOLDER_SIDECAR)):
        if sidecar in members and members[sidecar].size <= _SIDECAR_BYTES:
            try:
                return _marked(zips.unpack(opener, members[sidecar]), posixpath.basename(sidecar))
            except zips.DamagedMember:
                # This is not TOML, so the file is refused, and does not take another sidecar's station.
                return b"damaged sidecar"
    return None

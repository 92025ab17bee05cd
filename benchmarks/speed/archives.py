"""The benchmark's inputs: annual zips of the network, and the changes that arrive later."""

import re
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from pathlib import Path

Member = tuple[str, bytes]
YEARS = range(2020, 2025)
SIMULATED_STATIONS = 575


def read_year(network: Path, year: int) -> Iterator[Member]:
    """A year's files, from `<year>/` or `<year>.zip`."""
    if (network / str(year)).is_dir():
        yield from ((path.name, path.read_bytes()) for path in sorted((network / str(year)).iterdir()))
    else:
        with zipfile.ZipFile(network / f"{year}.zip") as archive:
            files = (member for member in archive.infolist() if not member.is_dir())
            yield from ((Path(member.filename).name, archive.read(member)) for member in files)


def write_zip(path: Path, members: Iterable[Member], level: int = 6) -> Path:
    """Written once; a later run with the same working folder reuses it."""
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(".part")
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=level) as archive:
            for name, data in members:
                archive.writestr(name, data)
        draft.replace(path)
    return path


def issued_on(members: Iterable[Member], last: date) -> Iterator[Member]:
    """A year's files as they were when this was their last day."""
    for name, data in members:
        end = data.find(f"\n{last + timedelta(days=1):%Y/%m/%d}".encode())
        yield name.replace(f"31-12-{last.year}", f"{last:%d-%m-%Y}"), data[: end + 1] if end > 0 else data


def shifted(members: Iterable[Member], year: int, to: int) -> Iterator[Member]:
    """The same measurements under another year, which must be a leap year if this one is."""
    for name, data in members:
        yield name.replace(str(year), str(to)), data.replace(f"\n{year}/".encode(), f"\n{to}/".encode())


def shifted_minutes(folder: Path, to: int) -> Iterator[Member]:
    """A year of SONDA's monthly files, from the zips in `folder`, under another year."""
    for path in sorted(folder.glob("*.zip")):
        with zipfile.ZipFile(path) as archive:
            for name in archive.namelist():
                data = re.sub(rb"(?m)^(\d+);\d{4};", rb"\1;%d;" % to, archive.read(name))
                yield f"{name[:3]}{to % 100:02}{name[5:]}", data


def simulated(folder: Path) -> Path:
    """A network of the real one's size."""
    from pipelines.demo.network import write_archives

    if not (folder / f"{YEARS[-1]}.zip").exists():
        write_archives(folder, SIMULATED_STATIONS, YEARS)
    return folder

"""What a download must be before it may replace the copy at hand."""

import json
import zipfile
import zlib
from pathlib import Path

from pipelines.sources.download.transfer import Failure, TransientFailure

ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError)


def discard_if_damaged(path: Path) -> None:
    """A copy that was cut must not pass for the server's issue. To be quick, a zip is not unpacked."""
    try:
        if path.suffix == ".zip":
            zipfile.ZipFile(path).close()
        else:
            verify_station_list(path)
    except (*ZIP_ERRORS, Failure, FileNotFoundError):
        path.unlink(missing_ok=True)


def verify_zip(path: Path) -> None:
    """Every member unpacks to its checksum."""
    _refuse_web_page(path)
    try:
        with zipfile.ZipFile(path) as archive:
            if not archive.namelist():
                raise Failure("the server sent a zip with nothing in it")
            if damaged := archive.testzip():
                raise TransientFailure(f"the zip arrived damaged, in {damaged}")
    except (*ZIP_ERRORS, OSError, RuntimeError, ValueError) as error:
        raise TransientFailure(f"what arrived is not a whole zip ({error})") from error


def verify_station_list(path: Path) -> None:
    """A JSON array of stations. The API answers its errors with status 200 too."""
    _refuse_web_page(path)
    content = path.read_bytes()
    try:
        stations = json.loads(content)
    except ValueError:
        stations = None
    listed = isinstance(stations, list) and all(isinstance(s, dict) and "CD_ESTACAO" in s for s in stations)
    if not (stations and listed):
        raise Failure(f"the server sent no list of stations, but {content[:80].decode(errors='replace')!r}")


def _refuse_web_page(path: Path) -> None:
    with path.open("rb") as file:
        if file.read(512).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
            raise Failure("the server sent a web page (HTML, with status 200) in place of the file")

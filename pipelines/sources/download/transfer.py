"""Keeps a local copy of one remote file, from a server that is slow, breaks off and may lack Range."""

import errno
import filecmp
import json
import os
import re
import socket
import ssl
import time
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path

import httpx
import truststore

from pipelines.settings.download import DownloadSettings

#: Takes (the file's name, bytes held, bytes in all if known).
Progress = Callable[[str, int, int | None], None]
#: What tells one issue of a file from the next: any ETag, Last-Modified and length that the server gives.
Issue = dict[str, str]

_LONGEST_WAIT_S = 120
_NO_NETWORK = (errno.ENETUNREACH, errno.ENETDOWN, errno.EHOSTUNREACH, errno.ECONNREFUSED)


class Failure(Exception):
    """A file could not be fetched. The message gives the cause."""

    #: How long the server asked the client to wait.
    wait_s: float = 0


class NotFound(Failure):
    """The server answered 404."""


class TransientFailure(Failure):
    """A failure after which another attempt may succeed."""

    def __init__(self, cause: str, wait_s: float = 0) -> None:
        super().__init__(cause)
        self.wait_s = wait_s


def user_agent() -> str:
    """INMET's server drops clients that name themselves as a library."""
    return f"Mozilla/5.0 (compatible; irradia/{version('irradia')}; solar radiation warehouse)"


class Fetcher:
    """One session of downloads. Proxies come from the environment."""

    def __init__(self, settings: DownloadSettings, max_bytes: int, progress: Progress) -> None:
        self._settings, self._max_bytes, self._progress = settings, max_bytes, progress
        self._answered: set[str] = set()
        self._unreachable: dict[str, str] = {}

    def fetch(self, url: str, target: Path, verify: Callable[[Path], None], is_file: bool = True) -> bool:
        """Brings `target` up to date, and says whether it changed.

        `verify` raises a `Failure` for content that must not replace the old copy. Without `is_file`, it is
        a reply made on request, which cannot be resumed or asked about.
        """
        server = re.sub(r"^\w+://(?:[^/]*@)?([^/]*).*", r"\1", url)
        if server in self._unreachable:
            raise Failure(self._unreachable[server])
        part = _beside(target, ".part")
        failures, furthest = 0, _size(part)
        while True:
            try:
                with self._client(server) as client:
                    return self._attempt(client, url, target, verify, is_file)
            except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
                trouble = _connection_failure(server, error)
                if server not in self._answered and not isinstance(trouble, TransientFailure):
                    self._unreachable[server] = str(trouble)
                    raise trouble from error
            except httpx.TimeoutException:
                trouble = TransientFailure(f"{server} sent nothing for {self._settings.timeout_s:g} s")
            except httpx.TransportError as error:
                trouble = TransientFailure(f"{server} broke off ({error})")
            except (httpx.HTTPError, httpx.InvalidURL) as error:
                raise Failure(f"{server}: {error}") from error
            except TransientFailure as error:
                trouble = error
            # A transfer that gets further each time is worth any number of attempts.
            failures = 1 if _size(part) > furthest else failures + 1
            furthest = max(furthest, _size(part))
            if failures >= self._settings.attempts:
                cause = f"{trouble}; gave up after {failures} attempt{'s' * (failures > 1)}"
                # A server that has never answered would cost every year as many attempts.
                if server not in self._answered:
                    self._unreachable[server] = cause
                raise Failure(cause)
            wait_s = max(trouble.wait_s, self._settings.backoff_s * 2 ** (failures - 1))
            time.sleep(min(wait_s, _LONGEST_WAIT_S))

    def _client(self, server: str) -> httpx.Client:
        try:
            return httpx.Client(
                # Ranges count the bytes as sent, so they must not be encoded.
                headers={
                    "User-Agent": self._settings.user_agent or user_agent(),
                    "Accept-Encoding": "identity",
                },
                timeout=httpx.Timeout(self._settings.timeout_s, connect=self._settings.connect_timeout_s),
                follow_redirects=True,
                verify=_certificates(os.environ.get("SSL_CERT_FILE"), os.environ.get("SSL_CERT_DIR")),
                event_hooks={"response": [lambda _: self._answered.add(server)]},
            )
        except (ImportError, ValueError, OSError, httpx.InvalidURL) as error:
            raise Failure(f"the environment's proxy or certificates cannot be used: {error}") from error

    def _attempt(
        self, client: httpx.Client, url: str, target: Path, verify: Callable[[Path], None], is_file: bool
    ) -> bool:
        part = _beside(target, ".part")
        if not is_file:
            _discard(part)
        announced = _announced(client, url) if is_file else {}
        if target.exists() and announced.keys() - {"length"} and announced == _saved_issue(target):
            return False
        issue = self._receive(client, url, part, announced)
        try:
            verify(part)
            changed = not (target.exists() and filecmp.cmp(part, target, shallow=False))
            if changed:
                part.replace(target)
            _save_issue(target, announced or issue)
        finally:
            _discard(part)
        return changed

    def _receive(self, client: httpx.Client, url: str, part: Path, announced: Issue) -> Issue:
        """Completes `part`, from where it ends if the server can and still has the same issue."""
        held, headers = _size(part), {}
        if held:
            headers["Range"] = f"bytes={held}-"
        with client.stream("GET", url, headers=headers) as response:
            issue = announced | _issue(response)
            if response.status_code in (206, 416):
                continues = response.headers.get("Content-Range", "").startswith(f"bytes {held}-")
                if not continues or issue != _saved_issue(part):
                    _discard(part)
                    if held:
                        return self._receive(client, url, part, announced)
                    raise TransientFailure("the server sent a part of the file that was not asked for")
            else:
                _require_success(response)
                held = 0
            total = int(issue["length"]) if "length" in issue else None
            with part.open("ab" if held else "wb") as file:
                _save_issue(part, issue)
                for chunk in response.iter_bytes():
                    held += file.write(chunk)
                    if max(held, total or 0) > self._max_bytes:
                        break
                    self._progress(part.stem, held, total)
        if max(held, total or 0) > self._max_bytes:
            _discard(part)
            raise Failure(f"it is over {self._max_bytes / 1e6:g} MB, the setting zip_mb under [limits]")
        return issue


@cache  # Loading them takes longer than a small request.
def _certificates(file: str | None, folder: str | None) -> ssl.SSLContext:
    """The system's, as a browser has them, unless the environment names others."""
    if file or folder:
        return ssl.create_default_context(cafile=file, capath=folder)
    return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def _connection_failure(server: str, error: BaseException) -> Failure:
    """A reset or a slow handshake is worth another attempt. No network, or a bad certificate, is not."""
    cause: BaseException | None = error
    while cause and not isinstance(cause, OSError):
        cause = cause.__cause__ or cause.__context__
    if isinstance(cause, ssl.SSLCertVerificationError):
        return Failure(f"this system does not trust the certificate of {server} ({error})")
    is_offline = isinstance(cause, socket.gaierror) or getattr(cause, "errno", None) in _NO_NETWORK
    message = f"cannot reach {server} ({error}); check the network, or HTTPS_PROXY"
    return Failure(message) if is_offline else TransientFailure(message)


def _announced(client: httpx.Client, url: str) -> Issue:
    """What HEAD says, if anything: the answer that counts is GET's."""
    try:
        response = client.head(url)
    except (httpx.RemoteProtocolError, httpx.ReadError):
        return {}
    return _issue(response) if response.status_code == 200 else {}


def _issue(response: httpx.Response) -> Issue:
    headers = response.headers
    issue = {name: headers[name] for name in ("etag", "last-modified") if name in headers}
    length = headers.get("content-range", headers.get("content-length", "")).rpartition("/")[2]
    return issue | ({"length": length} if length.isdecimal() else {})


def _require_success(response: httpx.Response) -> None:
    status = response.status_code
    answer = f"the server answered {status} {httpx.codes.get_reason_phrase(status)}".rstrip()
    if status == 404:
        raise NotFound(answer)
    if status >= 500 or status in (408, 429):
        wait = response.headers.get("Retry-After", "")
        raise TransientFailure(answer, int(wait) if wait.isdecimal() else 0)
    if status == 422:
        # An API says there what it did not accept.
        said = next(response.iter_bytes(2000), b"").decode(errors="replace")
        found = re.search(r'"(?:messages|detail)"\s*:\s*(.*)', said, re.DOTALL)
        raise Failure(f"{answer}: {' '.join((found[1] if found else said).split()).strip('{}[] ')[:300]}")
    if status != 200:
        raise Failure(answer)


def _beside(path: Path, suffix: str) -> Path:
    return path.with_name(path.name + suffix)


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _save_issue(path: Path, issue: Issue) -> None:
    _beside(path, ".issue").write_text(json.dumps(issue))


def _saved_issue(path: Path) -> Issue | None:
    try:
        return json.loads(_beside(path, ".issue").read_text())
    except (FileNotFoundError, ValueError):
        return None


def _discard(part: Path) -> None:
    part.unlink(missing_ok=True)
    _beside(part, ".issue").unlink(missing_ok=True)

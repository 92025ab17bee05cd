"""A loopback stand-in for INMET, SONDA, POWER, a proxy and a webhook, which misbehaves when told to."""

import json
import socket
import threading
import time
import zlib
from collections import defaultdict
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

_PROXY_VARIABLES = [
    case(f"{kind}_proxy") for kind in ("http", "https", "all", "no") for case in (str, str.upper)
]


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        #: By path: bytes, or a function of the query.
        self.files = {}
        #: For each path, what its next requests meet: a status, bytes with status 200, both, or a mishap.
        self.mishaps = defaultdict(list)
        self.offers = {"head", "range", "last-modified"}
        #: (method, target as sent, Range header)
        self.requests = []
        self.posts = []

    def gets(self, path):
        return [asked for method, target, asked in self.requests if method == "GET" and target.endswith(path)]


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        status = (self.server.mishaps[self.path] or [204]).pop(0)
        if status == 204:
            self.server.posts.append(body)
        self._answer(status)

    def do_HEAD(self):
        self.do_GET()

    def do_GET(self):
        server, path = self.server, urlsplit(self.path).path
        server.requests.append((self.command, self.path, self.headers["Range"]))
        if not self.headers["User-Agent"].startswith("Mozilla/5.0 (compatible; "):
            return None
        if self.command == "HEAD" and "head" not in server.offers:
            return self._answer(405)
        mishap = server.mishaps[path].pop(0) if self.command == "GET" and server.mishaps[path] else None
        if mishap == "drop":
            return None
        if isinstance(mishap, int):
            return self._answer(mishap, headers={"Retry-After": 7} if mishap == 429 else {})
        if isinstance(mishap, bytes):
            return self._answer(200, mishap)
        if isinstance(mishap, tuple):
            return self._answer(*mishap)
        if path not in server.files:
            return self._answer(404, b"<html>Not found</html>")
        body, status, headers = server.files[path], 200, {}
        if callable(body):
            body = body(urlsplit(self.path).query)
        if "last-modified" in server.offers:
            headers["Last-Modified"] = self.date_time_string(zlib.crc32(body) // 4)
        if "etag" in server.offers:
            headers["ETag"] = f'"{zlib.crc32(body)}"'
        if self.headers["Range"] and "range" in server.offers:
            start = int(self.headers["Range"].removeprefix("bytes=").removesuffix("-"))
            if start >= len(body):
                return self._answer(416)
            headers["Content-Range"] = f"bytes {start}-{len(body) - 1}/{len(body)}"
            body, status = body[start:], 206
        if mishap == "damage":
            body = body[:500] + bytes(20) + body[520:]
        self._answer(status, body, headers, 1000 if mishap in ("cut", "stall") else None)
        return time.sleep(0.6) if mishap == "stall" else None

    def _answer(self, status, body=b"", headers=None, only=None):
        with suppress(ConnectionError):
            self.send_response(status)
            for name, value in {"Content-Length": len(body), **(headers or {})}.items():
                self.send_header(name, str(value))
            self.end_headers()
            if self.command != "HEAD":
                self.wfile.write(body[:only])


@contextmanager
def serving(monkeypatch):
    """A running server, which no proxy of the environment stands in front of."""
    for name in _PROXY_VARIABLES:
        monkeypatch.delenv(name, raising=False)
    with Server() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@contextmanager
def closed_port():
    """The address of a loopback port that is held, so nothing else takes it, but refuses connections."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


def addresses(url):
    """The download settings that point everything at `url`."""
    return {
        "inmet_url": f"{url}/inmet",
        "station_list_url": f"{url}/lists",
        "sonda_url": f"{url}/sonda",
        "power_url": f"{url}/power",
    }


def write_settings(home, **tables):
    home.root.mkdir(parents=True, exist_ok=True)
    lines = []
    for name, table in tables.items():
        lines += [f"[{name}]", *(f"{key} = {json.dumps(value)}" for key, value in table.items())]
    home.settings_file.write_text("\n".join(lines), encoding="utf-8")

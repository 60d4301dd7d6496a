"""An ordinary static host on a free port of 127.0.0.1: files under a sub-path, sent with gzip."""

import contextlib
import functools
import gzip
import mimetypes
import threading
from collections.abc import Iterator
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

_PREFIX = "/teaching/winter/"
_USUAL_LEVEL = 6  # Of compression.


class Host(NamedTuple):
    url: str
    sent: list[tuple[str, int]]  # Each file's path, and the bytes that went out for it.


@contextlib.contextmanager
def hosting(folder: Path) -> Iterator[Host]:
    files = {_PREFIX + path.relative_to(folder).as_posix(): path for path in folder.rglob("*.*")}
    files[_PREFIX] = folder / "index.html"
    sent: list[tuple[str, int]] = []

    @functools.cache
    def compressed(path: Path) -> bytes:
        return gzip.compress(path.read_bytes(), _USUAL_LEVEL)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            path = files.get(urlsplit(self.path).path)
            if path is None:
                self.send_error(404)
                return
            content = compressed(path)
            sent.append((path.name, len(content)))
            self.send_response(200)
            self.send_header("Content-Type", mimetypes.guess_type(path)[0] or "text/plain")
            self.send_header("Content-Encoding", "gzip")
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(content)

        def log_message(self, *_: object) -> None:
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield Host(f"http://127.0.0.1:{server.server_port}{_PREFIX}", sent)
        finally:
            server.shutdown()

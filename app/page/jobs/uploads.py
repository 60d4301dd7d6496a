"""A visitor's files for the Check tab. They come in pieces, into a private temporary folder."""

import secrets
import tempfile
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from app.page.connection.job_messages import UploadsView
from sampler.frontend import InputError

MAX_FILES = 64
MAX_VISIT_BYTES = 200 * 2**20
MAX_SERVER_BYTES = 2 * 2**30
PIECE_BYTES = 2**19  # On a slow line, a larger one would look like a lost connection.
_LONGEST_NAME = 120


@dataclass
class Upload:
    name: str  # Only ever a label. The path's own name is random.
    size: int
    path: Path
    received: int = 0


def _declared(entry: Any) -> tuple[str, int]:
    match entry:
        case [str(name), int(size)] if size >= 0:
            shown = "".join(letter if letter.isprintable() else " " for letter in name)
            return shown[:_LONGEST_NAME], size
    raise InputError("a file is announced by its name and size")


def _stored_name(name: str) -> str:
    """It is random. Only GetDist's list of names is known by its suffix, so that is kept."""
    return secrets.token_hex(8) + (".paramnames" if name.endswith(".paramnames") else "")


class Uploads:
    """`view` is replaced with each change, and tells the browser which piece to send next."""

    _all: ClassVar[weakref.WeakSet["Uploads"]] = weakref.WeakSet()

    def __init__(self) -> None:
        self.files: list[Upload] = []
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._all.add(self)
        self._describe()

    def _describe(self) -> None:
        self.view: UploadsView = {
            "files": [
                {"key": f.path.name, "name": f.name, "size": f.size, "received": f.received}
                for f in self.files
            ],
            "piece": PIECE_BYTES,
            "limits": f"The page takes up to {MAX_FILES} files and {MAX_VISIT_BYTES // 2**20} MiB.",
        }

    @property
    def size(self) -> int:
        return sum(file.size for file in self.files)

    def _excess(self, size: int) -> int:
        """The bytes by which the server would be too full, if this visitor had so many."""
        return size + sum(each.size for each in self._all if each is not self) - MAX_SERVER_BYTES

    def _check_room(self, sizes: list[int], free_disk: Callable[[int], None] | None) -> None:
        advice = "to check more, run Ergoscope on your own machine"
        if len(sizes) > MAX_FILES:
            raise InputError(f"the page takes {MAX_FILES} files, not {len(sizes)}; {advice}")
        if sum(sizes) > MAX_VISIT_BYTES:
            raise InputError(
                f"these files have {sum(sizes) / 2**20:,.1f} MiB, and the page takes "
                f"{MAX_VISIT_BYTES // 2**20} MiB; {advice}"
            )
        if free_disk:
            free_disk(self._excess(sum(sizes)))
        if self._excess(sum(sizes)) > 0:
            raise InputError("the server is full of other visitors' files; try again later")

    def announce(
        self, entries: Any, add: bool, free_disk: Callable[[int], None] | None = None
    ) -> list[str]:
        """Make room for files, and return their keys. If they are refused, the old ones stay."""
        new = list(map(_declared, entries if isinstance(entries, list) else [None]))
        kept = self.files if add else []
        self._check_room([file.size for file in kept] + [size for _, size in new], free_disk)
        if not add:
            self.clear()
        self._folder = self._folder or tempfile.TemporaryDirectory(prefix="ergoscope-upload-")
        folder = Path(self._folder.name)
        added = [Upload(name, size, folder / _stored_name(name)) for name, size in new]
        for file in added:
            file.path.touch()
        self.files += added
        self._describe()
        return [file.path.name for file in added]

    def receive(self, key: str, offset: int, piece: bytes) -> None:
        """A piece of a file that is gone, or one that came before, is dropped."""
        for file in [f for f in self.files if (f.path.name, f.received) == (key, offset)]:
            try:
                if not 0 < len(piece) <= min(PIECE_BYTES, file.size - file.received):
                    raise OSError("it is not of the size that was announced")
                with file.path.open("ab") as stored:
                    stored.write(piece)
            except OSError as error:
                self.remove(key)
                raise InputError(f"cannot take {file.name}: {error.strerror or error}") from None
            file.received += len(piece)
        self._describe()

    def remove(self, *keys: str) -> None:
        for file in [file for file in self.files if file.path.name in keys]:
            file.path.unlink(missing_ok=True)
            self.files.remove(file)
        self._describe()

    def drop_unfinished(self) -> str:
        """A page that was loaded anew cannot read the files that were chosen before. Says so."""
        unfinished = [file for file in self.files if file.received < file.size]
        if not unfinished:
            return ""
        self.remove(*(file.path.name for file in unfinished))
        names = ", ".join(file.name for file in unfinished)
        return f"The upload to Check was cut off. Add these files again: {names}."

    def clear(self) -> None:
        if self._folder:
            self._folder.cleanup()
        self.files = []
        self._folder = None
        self._describe()

    def complete(self) -> list[Upload]:
        for file in self.files:
            if file.received < file.size:
                raise InputError(f"{file.name} has not arrived in full yet")
        return list(self.files)

"""Checksums of a file that only grows, one for each block."""

import zlib
from dataclasses import dataclass, field
from typing import IO

_BLOCK_BYTES = 2**20  # It is part of the format.


@dataclass
class Checksums:
    size: int = 0  # They cover so many bytes at the file's start.
    blocks: list[int] = field(default_factory=list)  # The last block may still be growing.

    def add(self, content: bytes) -> None:
        rest = memoryview(content)
        while rest:
            filled = self.size % _BLOCK_BYTES
            if not filled:
                self.blocks.append(0)
            piece = rest[: _BLOCK_BYTES - filled]
            self.blocks[-1] = zlib.crc32(piece, self.blocks[-1])
            self.size += len(piece)
            rest = rest[len(piece) :]

    @classmethod
    def of(cls, file: IO[bytes], size: int) -> "Checksums":
        """Of the file's first `size` bytes, or of as many as it has."""
        checksums = cls()
        file.seek(0)
        while content := file.read(min(_BLOCK_BYTES, size - checksums.size)):
            checksums.add(content)
        return checksums

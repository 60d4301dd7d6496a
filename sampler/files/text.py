"""Text files as people save them: any common encoding and line ending, up to a stated size."""

import codecs
import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path

from sampler.errors import InputError, quote

MAX_FILE_BYTES = 2**20
PathLike = str | os.PathLike[str]

_LONGEST_PLACE = 120  # Characters of a file's name or a key in a message.
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROLS = [chr(code) for code in (*range(9), *range(14, 32))]  # Other than white space.
SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NV\b|[A-Z/0]+[!?])")  # #DIV/0! is no comment.
_ALL_BUT_QUOTES_AND_BREAKS = bytes(code for code in range(256) if code not in b'"\n')
# The last quote on its first line opens a cell, which a later line closes.
_BROKEN_ROW = re.compile(
    r'^(?!#)(?:[^"\n]*+"[^"\n]*+")*+[^"\n]*+(?<![^,;|\t \n])"[^"\n]*+\n'
    r'(?:[^"]{0,500}+"[^"\n]*+")*?[^"]{0,500}+"(?=[,;|\t]|$)(?:[^"\n]*+"[^"\n]*+")*+[^"\n]*+$',
    re.MULTILINE,
)


def read_file(path: PathLike) -> tuple[bytes, str]:
    """A file's first bytes, enough to tell that it is too large, and its name."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file is given by its path, not by {quote(path)}")
    try:
        with Path(path).open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1), Path(path).name
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {quote(str(path), 200)}: {cause}") from None


def check_size(content: bytes, limit: int = MAX_FILE_BYTES) -> None:
    if len(content) > limit:
        raise InputError(f"the file is larger than the limit of {limit // 2**20} MiB")


def _encoding_of(content: bytes) -> str:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    if content[:2].count(0) == 1:  # UTF-16 without its mark: one byte of an ASCII letter is 0.
        return "utf-16-le" if content[0] else "utf-16-be"
    return "utf-8"


def decode(content: bytes, limit: int = MAX_FILE_BYTES) -> str:
    check_size(content, limit)
    try:
        text = content.decode(_encoding_of(content))
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")  # As older Windows programs write.
    text = text.replace("\ufeff", "")  # Byte order marks, which joined files have in the middle.
    text = text.replace("\xa0", " ")  # Non-breaking spaces.
    if "\r" in text:  # Plain searches are far faster than patterns, which tells in a large file.
        text = re.sub("\r+\n", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n")
        text = text.replace("\r", "\n")
    text = text.rstrip("\x1a")  # The end-of-file mark of DOS.
    if any(control in text for control in _CONTROLS):
        raise InputError("the file is not text")
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text


def with_whole_rows(text: str) -> str:
    """A line break within a quoted cell becomes a space. The other lines keep their numbers."""

    def joined(row: re.Match[str]) -> str:
        return re.sub(r" *\n\s*", " ", row[0]) + "\n" * row[0].count("\n")

    if '"' not in text:
        return text
    # The pattern is slow, and is needed only if some line has an odd number of quotes.
    unpaired = text.encode().translate(None, _ALL_BUT_QUOTES_AND_BREAKS).replace(b'""', b"")
    return _BROKEN_ROW.sub(joined, text) if b'"' in unpaired else text


@contextlib.contextmanager
def located(place: str) -> Iterator[None]:
    """Say where bad input stands: in which file, on which line or under which key."""
    try:
        yield
    except InputError as error:
        one_line = " ".join(place.split())[:_LONGEST_PLACE]
        raise type(error)(f"{one_line}: {error}") from None

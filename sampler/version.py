"""The versions that every written file carries, and the build that a cluster must share."""

import hashlib
from pathlib import Path

__version__ = "0.2.0"

#: Of the files that are only written. Those that are read again have theirs in `saving/migrations`.
FORMAT_VERSION = 1


def _source_digest() -> str:
    package = Path(__file__).parent
    digest = hashlib.sha256()
    modules = (path.relative_to(package).with_suffix("").parts for path in package.rglob("*.py"))
    for parts in sorted(modules):
        if all(part.isidentifier() for part in parts):  # Editors leave other files.
            source = package.joinpath(*parts).with_suffix(".py").read_bytes()
            digest.update(source.replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


#: Two checkouts share a version number. Taken on import, since the files may change afterwards.
BUILD = f"{__version__} (source {_source_digest()})"

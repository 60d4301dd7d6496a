"""Arrays travel to the browser as base64 of 32-bit floats, and folders as ZIP files."""

import base64
import io
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from app.page.connection.messages import Packed


class PackedText(str):
    """Its own kind, so that a recording can find the arrays in a frame and store them tightly."""


def packed(values: Any) -> Packed:
    with np.errstate(over="ignore"):
        return PackedText(base64.b64encode(np.asarray(values, "<f4").tobytes()).decode())


def zipped(folder: Path) -> bytes:
    """All files within it, with their permissions."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(folder.rglob("*")):
            if path.is_file():
                archive.write(path, path.relative_to(folder))
    return content.getvalue()

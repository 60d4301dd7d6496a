"""Arrays travel to the browser as base64 of 32-bit floats."""

import base64
from typing import Any

import numpy as np

from app.page.connection.messages import Packed


class PackedText(str):
    """Its own kind, so that a recording can find the arrays in a frame and store them tightly."""


def packed(values: Any) -> Packed:
    with np.errstate(over="ignore"):
        return PackedText(base64.b64encode(np.asarray(values, "<f4").tobytes()).decode())

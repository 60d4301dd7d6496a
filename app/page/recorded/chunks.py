"""A site's data as scripts, since a page that is opened from a disk may fetch nothing else.

A chunk is the base64 of a gzip stream. That holds the length of a JSON text, the text, and all the
floats of its packed arrays. app/web/recorded/chunks.js reads it.
"""

import base64
import gzip
import json
import struct
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from app.page.connection.packing import PackedText

_MANTISSA_BITS = 23


def _rounded(floats: bytes, bits: int) -> bytes:
    """To so many bits of the mantissa. The others become zeros, which take no room."""
    dropped = _MANTISSA_BITS - min(bits, _MANTISSA_BITS)
    if not dropped:
        return floats
    values = np.frombuffer(floats, "<f4")
    words = (values.view("<u4") + (1 << (dropped - 1))) >> dropped << dropped
    return np.where(np.isfinite(values), words.astype("<u4").view("<f4"), values).tobytes()


def _taken_out(value: Any, place: tuple[str, ...], pools: dict[Any, list[Any]]) -> Any:
    """The value with a slot for each packed array. Arrays from the same place share a pool."""
    if isinstance(value, PackedText):
        slot: dict[str, Any] = {}
        pools[place].append((slot, base64.b64decode(value)))
        return slot
    if isinstance(value, Mapping):
        return {key: _taken_out(item, (*place, key), pools) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_taken_out(item, place, pools) for item in value]
    return value


def chunk(name: str, value: Any, bits: Mapping[str, int] | None = None) -> bytes:
    """The arrays under the keys of `bits` are rounded. All else comes back exactly."""
    pools: dict[tuple[str, ...], list[Any]] = defaultdict(list)
    skeleton = _taken_out(value, ("",), pools)
    floats = bytearray()
    for place, pool in pools.items():
        for slot, array in pool:
            slot["$floats"] = len(floats) // 4, len(array) // 4
            floats += _rounded(array, (bits or {}).get(place[-1], _MANTISSA_BITS))
    # The first bytes of all floats, then the second ones, and so on: alike bytes compress better.
    planes = np.frombuffer(floats, np.uint8).reshape(-1, 4).T.tobytes()
    text = json.dumps(skeleton, allow_nan=False, ensure_ascii=False, separators=(",", ":")).encode()
    packed = gzip.compress(struct.pack("<I", len(text)) + text + planes, mtime=0)
    return f'ergoscopeChunk("{name}","{base64.b64encode(packed).decode()}")\n'.encode()

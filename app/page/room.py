"""What the visitors of one server share: its seats and its lessons."""

import contextlib
import ctypes
import functools
import weakref
from typing import Protocol

import segno

from app.page.learn.lessons import BUILT_IN, Lesson, read_lessons
from app.seats import USUAL_SEATS

_FRAME_MS = 50
_PATIENCE_SECONDS = 0.04  # All visitors share it, since nobody else is answered meanwhile.
_MS_PER_VISITOR = 4.0  # With a full room, frames slow down rather than queue up.


def _return_free_memory() -> None:
    """glibc keeps what the visitors' threads have freed, unless it is asked."""
    with contextlib.suppress(AttributeError, OSError, TypeError):  # Other systems lack the call.
        ctypes.CDLL(None).malloc_trim(0)


@functools.cache
def qr_code(url: str) -> str:
    """As the address of a picture."""
    return segno.make(url, micro=False).svg_data_uri(light="white", omitsize=True)


class Guest(Protocol):
    def is_connected(self) -> bool: ...

    def leave(self) -> None: ...


class Room:
    def __init__(self) -> None:
        self.seats = USUAL_SEATS
        self.address: str | None = None  # The link to give to a class.
        self._guests: weakref.WeakSet[Guest] = weakref.WeakSet()

    @functools.cached_property
    def lessons(self) -> dict[str, Lesson]:
        return read_lessons(BUILT_IN)

    def admit(self, guest: Guest) -> bool:
        """Panel reports a closed tab half a minute late, so look at the connections."""
        for gone in [other for other in self._guests if not other.is_connected()]:
            gone.leave()
        if len(self._guests) < self.seats:
            self._guests.add(guest)
        return guest in self._guests

    def release(self, guest: Guest) -> None:
        self._guests.discard(guest)
        if not self._guests:
            _return_free_memory()

    @property
    def frame_ms(self) -> int:
        return max(_FRAME_MS, round(_MS_PER_VISITOR * len(self._guests)))

    @property
    def patience_seconds(self) -> float:
        """How long an answer may wait for the draws of new settings. That saves a second one."""
        return _PATIENCE_SECONDS / max(len(self._guests), 1)


ROOM = Room()
